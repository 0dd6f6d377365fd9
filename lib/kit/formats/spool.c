// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "kit/scope.h"
#include "spool.h"

#define TILE_VALUES (1U << 19)
#define CHUNK_VALUES 4096

struct spool {
	const char *folder;
	FILE *file;
	uint64_t values, rows, columns;
	/* The tile is @height rows of @width values, from @row and @column on. */
	uint64_t row, column;
	size_t height, width, given;
	float tile[TILE_VALUES][2];
};

static int fail_spool(const struct spool *spool)
{
	return kit_fail_system(
		"cannot keep a temporary file in %s: %m; set TMPDIR to another folder",
		spool->folder);
}

static int create(struct spool *spool)
{
	const char *folder = getenv("TMPDIR");
	char path[PATH_MAX];
	sigset_t before;
	int fd;

	/* /tmp is often memory. */
	spool->folder = folder && *folder ? folder : access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
	snprintf(path, sizeof(path), "%s/crest-XXXXXX", spool->folder);
	signals_hold(&before);
	fd = mkostemp(path, O_CLOEXEC);
	if (fd >= 0)
		unlink(path);
	signals_release(&before);
	if (fd < 0)
		return fail_spool(spool);
	spool->file = fdopen(fd, "w+");
	if (spool->file)
		return 0;
	close(fd);
	return kit_fail_memory();
}

int spool_write(struct spool **spool, const void *data, size_t size)
{
	if (!*spool) {
		int ret;

		*spool = calloc(1, sizeof(**spool));
		ret = *spool ? create(*spool) : kit_fail_memory();
		if (ret)
			return ret;
	}
	(*spool)->values += size / COMPLEX_SIZE;
	return fwrite(data, 1, size, (*spool)->file) == size ? 0 : fail_spool(*spool);
}

int spool_rewind(struct spool *spool, uint64_t rows)
{
	spool->row = spool->column = spool->height = spool->width = spool->given = 0;
	spool->rows = rows;
	spool->columns = spool->values / rows;
	return fflush(spool->file) ? fail_spool(spool) : 0;
}

/* A tile is whole columns, or part of one that is taller than a tile. */
static int load_tile(struct spool *spool)
{
	spool->row += spool->height;
	if (spool->row == spool->rows) {
		spool->row = 0;
		spool->column += spool->width;
	}
	spool->given = 0;
	spool->height = MIN(spool->rows - spool->row, TILE_VALUES);
	spool->width = MIN(spool->columns - spool->column, MAX(TILE_VALUES / spool->rows, 1));
	for (size_t i = 0; spool->width && i < spool->height; i++) {
		uint64_t first = (spool->row + i) * spool->columns + spool->column;
		ssize_t size = spool->width * COMPLEX_SIZE;

		if (pread(fileno(spool->file), spool->tile[i * spool->width], size,
			  first * COMPLEX_SIZE) != size)
			return fail_spool(spool);
	}
	return 0;
}

int spool_read(struct spool *spool, void *data, size_t size, size_t *got)
{
	int ret = spool->given == spool->height * spool->width ? load_tile(spool) : 0;
	size_t count = ret ? 0 :
			     MIN(size / COMPLEX_SIZE, spool->height * spool->width - spool->given);

	for (size_t i = 0; i < count; i++, spool->given++) {
		size_t row = spool->given % spool->height, column = spool->given / spool->height;

		memcpy((char *)data + i * COMPLEX_SIZE, spool->tile[row * spool->width + column],
		       COMPLEX_SIZE);
	}
	*got = count * COMPLEX_SIZE;
	return ret;
}

int spool_drain(struct spool *spool, struct sink *sink,
		int (*put)(struct sink *sink, const void *data, size_t size))
{
	float chunk[CHUNK_VALUES][2];
	size_t got;
	int ret;

	do
		ret = spool_read(spool, chunk, sizeof(chunk), &got) ?: put(sink, chunk, got);
	while (!ret && got);
	return ret;
}

void spool_free(struct spool *spool)
{
	if (spool && spool->file)
		fclose(spool->file);
	free(spool);
}

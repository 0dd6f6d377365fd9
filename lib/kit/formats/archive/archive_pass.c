// SPDX-License-Identifier: MIT
#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "archive_pass.h"
#include "kit/scope.h"

#ifdef ARCHIVE_SONAME

/* zlib's, which comes with a libarchive that reads gzip. */
typedef unsigned long crc_function(unsigned long crc, const void *data, unsigned int size);

static int read_below(struct pass *pass, size_t *got)
{
	la_ssize_t count = LA(read_data)(pass->below->handle, pass->chunk, ARCHIVE_CHUNK);
	crc_function *crc = library_symbol(LIB_ARCHIVE, "crc32");
	uint64_t skip = pass->crc_from - MIN(pass->crc_from, pass->position);

	*got = MAX(count, 0);
	if (crc && skip < *got)
		pass->crc = crc(pass->crc, pass->chunk + skip, *got - skip);
	return count < 0 ? pass_fail(pass->below, pass->file->name) : 0;
}

static la_ssize_t on_read(struct archive *handle __attribute__((unused)), void *context,
			  const void **data)
{
	struct pass *pass = context;
	size_t got;

	*data = pass->chunk;
	pass->failure = pass->below ? read_below(pass, &got) :
				      input_read_at(pass->file, pass->chunk, ARCHIVE_CHUNK,
						    pass->position, &got);
	pass->position += got;
	return pass->failure ? ARCHIVE_FATAL : (la_ssize_t)got;
}

/* Never past the end, where libarchive would not see that the file is cut short. */
static la_int64_t on_seek(struct archive *handle __attribute__((unused)), void *context,
			  la_int64_t offset, int whence)
{
	struct pass *pass = context;
	uint64_t size = pass->file->size;
	uint64_t to = (whence == SEEK_SET ? 0 :
		       whence == SEEK_CUR ? pass->position :
					    size) +
		      offset;

	if (to > size)
		return ARCHIVE_FATAL;
	pass->position = to;
	return to;
}

int pass_fail(const struct pass *pass, const char *name)
{
	const char *why = LA(error_string)(pass->handle) ?: "bad data";

	return pass->failure ?:
		       kit_fail("%s: %.*s; is it a whole and undamaged tar or zip archive?", name,
				(int)strcspn(why, "\n"), why);
}

void pass_end(struct pass *pass)
{
	if (pass->handle)
		LA(read_free)(pass->handle);
	if (pass->below)
		pass_end(pass->below);
	free(pass->below);
	pass->handle = NULL;
	pass->below = NULL;
}

static int start(struct pass *pass, const struct input *file, bool decompress_only)
{
	if (pass->handle)
		LA(read_free)(pass->handle);
	pass->file = file;
	pass->position = 0;
	pass->handle = LA(read_new)();
	if (!pass->handle)
		return kit_fail_memory();
	LA(read_support_filter_gzip)(pass->handle);
	LA(read_support_filter_xz)(pass->handle);
	if (decompress_only) {
		LA(read_support_format_raw)(pass->handle);
	} else {
		LA(read_support_format_tar)(pass->handle);
		LA(read_support_format_zip_seekable)(pass->handle);
	}
	LA(read_set_read_callback)(pass->handle, on_read);
	if (!pass->below)
		LA(read_set_seek_callback)(pass->handle, on_seek);
	LA(read_set_callback_data)(pass->handle, pass);
	return LA(read_open1)(pass->handle) ? pass_fail(pass, file->name) : 0;
}

int pass_start(struct pass *pass, const struct input *file)
{
	return start(pass, file, false);
}

int pass_next(struct pass *pass)
{
	int status = IN_UTF8(LA(read_next_header)(pass->handle, &pass->entry));

	if (status == ARCHIVE_EOF)
		pass->entry = NULL;
	else if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
		return pass_fail(pass, pass->file->name);
	return 0;
}

static int start_below(struct pass *pass, uint64_t crc_from)
{
	pass->position = pass->crc = 0;
	pass->crc_from = crc_from;
	return start(pass->below, pass->file, true) ?: pass_next(pass->below);
}

/* libarchive checks no CRC of gzip, and that of xz only if it is read beyond the tar's end. */
int pass_start_checked(struct pass *pass, const struct input *file)
{
	int ret = pass_start(pass, file);

	if (ret || LA(filter_code)(pass->handle, 0) == ARCHIVE_FILTER_NONE)
		return ret;
	pass->below = calloc(1, sizeof(*pass->below));
	if (!pass->below)
		return kit_fail_memory();
	return start_below(pass, 0) ?: pass_start(pass, file);
}

static int drain(struct pass *pass)
{
	const void *data;

	while (on_read(NULL, pass, &data) > 0)
		;
	return pass->failure;
}

int pass_check(struct pass *pass)
{
	uint32_t trailer[2] = { 0 }, size;
	size_t got;
	int ret;

	if (!pass->below)
		return 0;
	ret = drain(pass);
	if (ret || LA(filter_code)(pass->below->handle, 0) != ARCHIVE_FILTER_GZIP ||
	    !library_symbol(LIB_ARCHIVE, "crc32"))
		return ret;
	ret = input_read_at(pass->file, trailer, sizeof(trailer),
			    LA(filter_bytes)(pass->below->handle, 1) - sizeof(trailer), &got);
	size = le32toh(trailer[1]);
	/* Of several gzip streams in a row, the trailer tells only of the last. */
	if (!ret && size != (uint32_t)pass->position && size < pass->position)
		ret = start_below(pass, pass->position - size) ?: drain(pass);
	if (!ret && pass->crc != le32toh(trailer[0]))
		return kit_fail("%s fails the CRC check of gzip; it is damaged, so copy it again",
				pass->file->name);
	return ret;
}

#endif

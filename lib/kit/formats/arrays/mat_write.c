// SPDX-License-Identifier: MIT
/* Level 5 by hand: libmatio writes only to a file that it opens, from an array that is in memory. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/formats/spool.h"
#include "kit/scope.h"
#include "mat.h"
#include "variables.h"

#define TITLE "MATLAB 5.0 MAT-file, written by Crest"
#define CHUNK_VALUES 4096
#define MAX_VALUES 268000000 /* MATLAB takes no variable of 2^31 bytes at this level */

struct writer {
	struct spool *spool; /* every real part comes before the first imaginary one */
	uint32_t count;
};

struct matrix_header {
	struct mat_tag matrix, flags_tag;
	uint32_t flags[2];
	struct mat_tag shape_tag;
	uint32_t shape[2];
	struct mat_tag name_tag;
	char name[MAT_ALIGNMENT];
};

int mat_start_writing(struct sink *sink)
{
	sink->state = calloc(1, sizeof(struct writer));
	return sink->state ? 0 : kit_fail_memory();
}

int mat_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	if (size / COMPLEX_SIZE > MAX_VALUES - writer->count)
		return kit_fail("%s: a MAT file holds at most %d values; write .npy or SigMF",
				sink->output.name, MAX_VALUES);
	writer->count += size / COMPLEX_SIZE;
	return spool_write(&writer->spool, data, size);
}

/* Its parts take @size bytes, with their tags. */
static int begin_matrix(struct sink *sink, const char *name, uint32_t flags, uint32_t rows,
			uint32_t columns, uint32_t size)
{
	struct matrix_header header = {
		.matrix = { MI_MATRIX, sizeof(header) - sizeof(header.matrix) + size },
		.flags_tag = { MI_UINT32, sizeof(header.flags) },
		.flags = { flags },
		.shape_tag = { MI_INT32, sizeof(header.shape) },
		.shape = { rows, columns },
		.name_tag = { MI_INT8, strnlen(name, sizeof(header.name)) },
	};

	memcpy(header.name, name, header.name_tag.size);
	return output_write(&sink->output, &header, sizeof(header));
}

static int put_scalar(struct sink *sink, const char *name, double value)
{
	const struct {
		struct mat_tag tag;
		double value;
	} part = { { MI_DOUBLE, sizeof(value) }, value };

	if (!value)
		return 0;
	return begin_matrix(sink, name, MX_DOUBLE, 1, 1, sizeof(part)) ?:
		       output_write(&sink->output, &part, sizeof(part));
}

static int put_part(struct sink *sink, uint32_t spool_rows, unsigned int part)
{
	struct writer *writer = sink->state;
	const struct mat_tag tag = { MI_SINGLE, writer->count * sizeof(float) };
	float values[CHUNK_VALUES][2], parts[CHUNK_VALUES];
	size_t got = writer->count;
	int ret = output_write(&sink->output, &tag, sizeof(tag));

	if (!ret && got)
		ret = spool_rewind(writer->spool, spool_rows);
	while (!ret && got) {
		ret = spool_read(writer->spool, values, sizeof(values), &got);
		for (size_t i = 0; i < got / COMPLEX_SIZE; i++)
			parts[i] = values[i][part];
		ret = ret ?: output_write(&sink->output, parts, got / 2);
	}
	return ret ?: output_write(&sink->output, &(float){ 0 }, tag.size % MAT_ALIGNMENT);
}

int mat_finish_writing(struct sink *sink)
{
	struct mat_header header = { .version = MAT_VERSION_5, .order = { 'I', 'M' } };
	const struct writer *writer = sink->state;
	uint32_t count = writer->count, symbols = sink->grid.symbols;
	bool is_grid = symbols && count && !(count % symbols);
	bool by_rows = is_grid && sink->grid.layout == LAYOUT_BLOCKS_BY_TONES;
	uint32_t rows = by_rows ? count / symbols : is_grid ? symbols : count;
	uint32_t part_size = sizeof(struct mat_tag) + roundup(count * sizeof(float), MAT_ALIGNMENT);
	int ret;

	memset(header.text, ' ', sizeof(header.text));
	memcpy(header.text, TITLE, strlen(TITLE));
	ret = output_write(&sink->output, &header, sizeof(header));
	ret = ret   ?:
		      begin_matrix(sink, variable_written(sink), MX_SINGLE | MX_COMPLEX, rows,
				   is_grid ? count / rows : 1, 2 * part_size);
	for (unsigned int part = 0; !ret && part < 2; part++)
		ret = put_part(sink, by_rows ? rows : 1, part);
	ret = ret ?: put_scalar(sink, VARIABLE_RATE, sink->recording.rate);
	return ret ?: put_scalar(sink, VARIABLE_CARRIER, sink->recording.carrier);
}

void mat_free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	spool_free(writer->spool);
	free(writer);
}

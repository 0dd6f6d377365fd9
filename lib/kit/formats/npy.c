// SPDX-License-Identifier: MIT
/* NumPy arrays of complex values, of Booleans for a mask, or of real numbers for a map. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "layout.h"
#include "kit/scope.h"
#include "npy_header.h"
#include "raw.h"
#include "spool.h"

#define CHUNK_VALUES 4096

struct reader {
	struct npy_header header;
	uint64_t count, next; /* values, in the file's order */
	bool transposed;
	struct spool *spool;
	unsigned char stored[CHUNK_VALUES * sizeof(double[2])];
};

struct writer {
	uint64_t count;
	struct spool *spool; /* where the output cannot go back to its header */
};

/* The @index-th I or Q. */
static double decode(const struct npy_header *header, const unsigned char *stored, size_t index)
{
	bool real = header->kind != 'c';
	struct sample_type type = { .kind = real ? header->kind : 'f',
				    .width = header->value_size / (real ? 1 : 2),
				    .real = real,
				    .big_endian = header->big_endian };

	if (real && index % 2)
		return 0;
	stored += (real ? index / 2 : index) * type.width;
	return header->kind == 'b' ? !!*stored : raw_number(&type, stored);
}

static int refuse_value(const struct source *source, uint64_t index, double value)
{
	const struct npy_header *header = &((const struct reader *)source->state)->header;
	bool fortran = header->fortran_order;
	char place[48];

	if (header->dimensions == 1)
		snprintf(place, sizeof(place), "%" PRIu64, index);
	else
		snprintf(place, sizeof(place), "%" PRIu64 ", %" PRIu64,
			 fortran ? index % header->rows : index / header->columns,
			 fortran ? index / header->rows : index % header->columns);
	return kit_fail("%s: element [%s] is %s; use finite values", source->input.name, place,
			isnan(value) ? "NaN" :
			isinf(value) ? "infinite" :
				       "too large for complex64");
}

static int refuse_cut(const struct source *source, uint64_t bytes)
{
	const struct reader *reader = source->state;

	return kit_fail("%s ends after %" PRIu64 " of the %" PRIu64
			" values that its header gives; is it cut short?",
			source->input.name, bytes / reader->header.value_size, reader->count);
}

static int check_end(struct source *source)
{
	uint64_t end = source->input.position;
	size_t got;
	char byte;
	int ret = input_read(&source->input, &byte, 1, 1, &got);

	if (!ret && got)
		return kit_fail("%s goes on after its array, at byte %" PRIu64
				"; save one array to a file",
				source->input.name, end);
	return ret;
}

static int read_in_order(struct source *source, float *parts, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	size_t unit = reader->header.value_size, bytes;
	size_t count = MIN(MIN(size / COMPLEX_SIZE, CHUNK_VALUES), reader->count - reader->next);
	int ret;

	*got = 0;
	if (reader->next == reader->count)
		return check_end(source);
	ret = input_read(&source->input, reader->stored, count * unit, unit, &bytes);
	if (ret)
		return ret;
	if (!bytes || bytes % unit)
		return refuse_cut(source, reader->next * unit + bytes);
	for (size_t i = 0; i < bytes / unit * 2; i++) {
		double value = decode(&reader->header, reader->stored, i);

		parts[i] = (float)value;
		if (!isfinite(parts[i]) && source->grid.holds != HOLDS_LIMITS)
			return refuse_value(source, reader->next + i / 2, value);
	}
	reader->next += bytes / unit;
	*got = bytes / unit * COMPLEX_SIZE;
	return 0;
}

static int spool_all(struct source *source)
{
	struct reader *reader = source->state;
	const struct npy_header *header = &reader->header;
	float parts[2 * CHUNK_VALUES];
	size_t got;
	int ret;

	do {
		ret = read_in_order(source, parts, sizeof(parts), &got);
		ret = ret ?: spool_write(&reader->spool, parts, got);
	} while (!ret && got);
	return ret   ?:
		       spool_rewind(reader->spool,
				    header->fortran_order ? header->columns : header->rows);
}

static int npy_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	const struct input *input = &source->input;
	struct npy_header *header;
	bool by_columns;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	header = &reader->header;
	ret = npy_header_read(&source->input, source->grid.holds, header);
	if (ret)
		return ret;
	reader->count = header->rows * header->columns;
	source->size = reader->count * COMPLEX_SIZE;
	if (input->size >= input->position &&
	    input->size - input->position < reader->count * header->value_size)
		return refuse_cut(source, input->size - input->position);
	if (header->rows <= 1 || header->columns <= 1)
		return 0;
	ret = grid_orient(source, header->rows, header->columns, &by_columns);
	reader->transposed = !ret && by_columns != header->fortran_order;
	return ret;
}

static int npy_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	int ret;

	if (!reader->transposed)
		return read_in_order(source, data, size, got);
	ret = reader->spool ? 0 : spool_all(source);
	return ret ?: spool_read(reader->spool, data, size, got);
}

static void npy_free_source(struct source *source)
{
	struct reader *reader = source->state;

	spool_free(reader->spool);
	free(reader);
}

static int write_header(struct sink *sink)
{
	const struct writer *writer = sink->state;
	struct npy_header header = { .dimensions = 1, .rows = writer->count };
	unsigned int symbols = sink->grid.symbols;
	char text[NPY_WRITTEN_HEADER_SIZE];

	/* Either way round, the values stay in the order of time. */
	if (symbols && !(writer->count % symbols)) {
		header.dimensions = 2;
		header.fortran_order = sink->grid.layout == LAYOUT_TONES_BY_BLOCKS;
		header.rows = header.fortran_order ? symbols : writer->count / symbols;
		header.columns = header.fortran_order ? writer->count / symbols : symbols;
	}
	npy_header_make(text, &header);
	return output_write(&sink->output, text, sizeof(text));
}

static int npy_start_writing(struct sink *sink)
{
	sink->state = calloc(1, sizeof(struct writer));
	if (!sink->state)
		return kit_fail_memory();
	return sink->output.in_place ? 0 : write_header(sink);
}

static int npy_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	writer->count += size / COMPLEX_SIZE;
	if (sink->output.in_place)
		return spool_write(&writer->spool, data, size);
	return output_write(&sink->output, data, size);
}

static int npy_finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;
	struct output *output = &sink->output;
	int ret = output_flush(output);

	if (!ret && !output->in_place && fseek(output->file, 0, SEEK_SET))
		return kit_fail_system("%s: cannot go back to its header: %m", output->name);
	ret = ret ?: write_header(sink);
	if (ret || !writer->spool)
		return ret;
	return spool_rewind(writer->spool, 1) ?: spool_drain(writer->spool, sink, sink_write_raw);
}

static void npy_free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	spool_free(writer->spool);
	free(writer);
}

const struct format npy_format = {
	.name = "npy",
	.extensions = (const char *const[]){ ".npy", NULL },
	.layout = "cf32",
	.start_reading = npy_start_reading,
	.read = npy_read,
	.free_source = npy_free_source,
	.start_writing = npy_start_writing,
	.write = npy_write,
	.finish_writing = npy_finish_writing,
	.free_sink = npy_free_sink,
};

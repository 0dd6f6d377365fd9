// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "kit/formats/spool.h"
#include "kit/scope.h"
#include "npy.h"

struct reader {
	struct array array;
	struct array_reader values;
};

struct writer {
	uint64_t count;
	struct spool *spool; /* where the output cannot go back to its header */
};

static int refuse_cut(const struct input *input, const struct array *array, uint64_t bytes)
{
	return kit_fail("%s ends after %" PRIu64 " of the %" PRIu64
			" values that its header gives; is it cut short?",
			input->name, bytes / array_element_size(array), array->count);
}

static int check_end(struct input *input)
{
	uint64_t end = input->position;
	size_t got;
	char byte;
	int ret = input_read(input, &byte, 1, 1, &got);

	if (!ret && got)
		return kit_fail("%s goes on after its array, at byte %" PRIu64
				"; save one array to a file",
				input->name, end);
	return ret;
}

int npy_open(struct input *input, struct array *array)
{
	int ret = npy_header_read(input, array);

	if (ret || !array->kind)
		return ret;
	if (input->size >= input->position &&
	    input->size - input->position < array->count * array_element_size(array))
		return refuse_cut(input, array, input->size - input->position);
	return array->count ? 0 : check_end(input);
}

int npy_fetch(struct input *input, const struct array *array, uint64_t first, size_t count,
	      double *numbers, size_t *got)
{
	size_t unit = array_element_size(array), bytes;
	uint8_t stored[ARRAY_CHUNK * sizeof(double)];
	int ret = input_read(input, stored, MIN(count * unit, sizeof(stored)), unit, &bytes);

	if (ret)
		return ret;
	if (!bytes || bytes % unit)
		return refuse_cut(input, array, first * unit + bytes);
	array_decode(array, stored, bytes / array->width, numbers, 1);
	*got = bytes / unit;
	return first + *got == array->count ? check_end(input) : 0;
}

static int fetch(struct source *source, const struct array *array, uint64_t first, size_t count,
		 double *numbers, size_t *got)
{
	return npy_fetch(&source->input, array, first, count, numbers, got);
}

static int npy_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	return npy_open(&source->input, &reader->array) ?:
		       array_start(&reader->values, source, fetch, &reader->array, NULL);
}

static int npy_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;

	return array_read(&reader->values, source, data, size, got);
}

static void npy_free_source(struct source *source)
{
	struct reader *reader = source->state;

	array_end(&reader->values);
	free(reader);
}

static int write_header(struct sink *sink)
{
	const struct writer *writer = sink->state;
	char text[NPY_WRITTEN_HEADER_SIZE];

	npy_header_make(text, &sink->grid, writer->count);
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

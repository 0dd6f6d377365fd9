// SPDX-License-Identifier: MIT
/* What numpy.savez writes: a zip of .npy files. */
#include <stdlib.h>
#include <string.h>

#include "kit/formats/archive/archive.h"
#include "kit/formats/path.h"
#include "kit/formats/spool.h"
#include "kit/scope.h"
#include "npy.h"
#include "variables.h"

#define SUFFIX ".npy"
#define MAX_ARRAYS 1000 /* each is found from the archive's start */

struct reader {
	struct variables variables;
	struct array_reader values;
	struct input member;
};

struct writer {
	struct archive_writer *archive;
	struct spool *spool; /* the header comes first, and holds the count */
	uint64_t size;
};

static int list_member(void *context, const struct archive_member *member)
{
	struct source *source = context;
	struct reader *reader = source->state;
	struct array array;
	struct input input;
	size_t got;
	int ret;

	if (!path_ends_in(member->name, SUFFIX))
		return 0;
	if (reader->variables.count == MAX_ARRAYS)
		return kit_fail("%s has more than %d arrays; save the one to read alone",
				source->input.name, MAX_ARRAYS);
	ret = archive_open_member(&input, &source->input, member) ?: npy_open(&input, &array);
	if (!ret) {
		snprintf(array.name, sizeof(array.name), "%.*s",
			 (int)(strlen(member->name) - strlen(SUFFIX)), member->name);
		array.place = member->index;
		array.stored_size = member->size;
		if (variable_is_fact(&array))
			ret = npy_fetch(&input, &array, 0, 1, &array.scalar, &got);
	}
	input_close(&input);
	return ret ?: variables_add(&reader->variables, source, &array);
}

static int open_array(struct source *source, const struct array *array)
{
	struct archive_member member = { .index = array->place, .size = array->stored_size };
	struct reader *reader = source->state;
	struct array again;

	snprintf(member.name, sizeof(member.name), "%s" SUFFIX, array->name);
	input_close(&reader->member);
	return archive_open_member(&reader->member, &source->input, &member) ?:
		       npy_open(&reader->member, &again);
}

static int fetch(struct source *source, const struct array *array, uint64_t first, size_t count,
		 double *numbers, size_t *got)
{
	struct reader *reader = source->state;
	int ret = first ? 0 : open_array(source, array);

	return ret ?: npy_fetch(&reader->member, array, first, count, numbers, got);
}

static int npz_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	struct variables *variables;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	variables = &reader->variables;
	ret = archive_each(&source->input, list_member, source);
	ret = ret ?: variables_choose(variables, source);
	return ret ?: array_start(&reader->values, source, fetch, variables->chosen, variables->q);
}

static int npz_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;

	return array_read(&reader->values, source, data, size, got);
}

static void npz_free_source(struct source *source)
{
	struct reader *reader = source->state;

	array_end(&reader->values);
	input_close(&reader->member);
	free(reader->variables.all);
	free(reader);
}

static int npz_start_writing(struct sink *sink)
{
	struct writer *writer = calloc(1, sizeof(*writer));

	if (!writer)
		return kit_fail_memory();
	sink->state = writer;
	return archive_create(&writer->archive, &sink->output, PACK_ZIP_STORED);
}

static int npz_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	writer->size += size;
	return spool_write(&writer->spool, data, size);
}

static int put(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	return size ? archive_put(writer->archive, data, size) : 0;
}

static int begin(struct sink *sink, const char *name, const char *header, uint64_t size)
{
	struct writer *writer = sink->state;
	char file[ARRAY_MAX_NAME];

	snprintf(file, sizeof(file), "%s" SUFFIX, name);
	return archive_begin(writer->archive, file, NPY_WRITTEN_HEADER_SIZE + size) ?:
		       put(sink, header, NPY_WRITTEN_HEADER_SIZE);
}

static int put_scalar(struct sink *sink, const char *name, double value)
{
	char header[NPY_WRITTEN_HEADER_SIZE];

	if (!value)
		return 0;
	npy_header_make_scalar(header);
	return begin(sink, name, header, sizeof(value)) ?: put(sink, &value, sizeof(value));
}

static int npz_finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;
	char header[NPY_WRITTEN_HEADER_SIZE];
	int ret;

	npy_header_make(header, &sink->grid, writer->size / COMPLEX_SIZE);
	ret = begin(sink, variable_written(sink), header, writer->size);
	if (!ret && writer->spool)
		ret = spool_rewind(writer->spool, 1) ?: spool_drain(writer->spool, sink, put);
	ret = ret ?: put_scalar(sink, VARIABLE_RATE, sink->recording.rate);
	ret = ret ?: put_scalar(sink, VARIABLE_CARRIER, sink->recording.carrier);
	return ret ?: archive_finish(writer->archive);
}

static void npz_free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	archive_writer_free(writer->archive);
	spool_free(writer->spool);
	free(writer);
}

const struct format npz_format = {
	.name = "npz",
	.later_extensions = (const char *const[]){ ".npz", NULL },
	.layout = "cf32",
	.has_variables = true,
	.start_reading = npz_start_reading,
	.read = npz_read,
	.free_source = npz_free_source,
	.start_writing = npz_start_writing,
	.write = npz_write,
	.finish_writing = npz_finish_writing,
	.free_sink = npz_free_sink,
};

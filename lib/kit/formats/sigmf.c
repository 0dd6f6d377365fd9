// SPDX-License-Identifier: MIT
/* A SigMF recording: a file of samples, and one of metadata. Either name stands for both. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "kit/scope.h"
#include "path.h"
#include "sigmf_meta.h"
#include "sigmf_write.h"

#define META ".sigmf-meta"
#define DATA ".sigmf-data"
#define EXTENSION_LENGTH (sizeof(META) - 1)

struct names {
	char meta[PATH_MAX], data[PATH_MAX];
};

struct reader {
	struct names names;
	struct sigmf_meta meta;
	size_t next_header;
};

static bool exists(const char *path)
{
	return !access(path, F_OK);
}

/* The other file's extension gets the letter case of the one that was named. */
static void make_name(char *name, const char *path, const char *extension)
{
	size_t length = strlen(path);
	bool named = path_ends_in(path, META) || path_ends_in(path, DATA);
	size_t stem = named ? length - EXTENSION_LENGTH : length;

	snprintf(name, PATH_MAX, "%.*s%s", (int)stem, path, extension);
	for (size_t i = stem; i < length; i++)
		if (isupper((unsigned char)path[i]))
			name[i] = toupper((unsigned char)name[i]);
}

static int make_names(struct names *names, const char *path)
{
	if (!*path || !strcmp(path, "-"))
		return kit_refuse(
			"a SigMF recording is two files, and cannot be '%s'; name NAME" META
			", or pipe raw samples",
			path);
	if (strlen(path) + EXTENSION_LENGTH >= PATH_MAX)
		return kit_fail("%.60s...: the name is too long", path);
	make_name(names->meta, path, META);
	make_name(names->data, path, DATA);
	return 0;
}

/* If there is no file @name, look for its extension in small letters, and in capitals. */
static void find_case(char *name)
{
	char other[PATH_MAX];
	size_t length = strlen(name);

	memcpy(other, name, length + 1);
	for (int upper = 0; upper < 2 && !exists(name); upper++) {
		for (size_t i = length - EXTENSION_LENGTH; i < length; i++)
			other[i] = upper ? toupper(other[i]) : tolower(other[i]);
		if (exists(other))
			memcpy(name, other, length + 1);
	}
}

/* It lies beside the metadata, whatever folder the field names. */
static void find_dataset(struct names *names, const char *dataset)
{
	int folder = path_folder_length(names->meta);
	char path[PATH_MAX];

	dataset = basename(dataset);
	if (strrchr(dataset, '\\'))
		dataset = strrchr(dataset, '\\') + 1;
	if (!*dataset ||
	    snprintf(path, sizeof(path), "%.*s%s", folder, names->meta, dataset) >= PATH_MAX)
		return;
	if (exists(path) || !exists(names->data))
		memcpy(names->data, path, strlen(path) + 1);
	else
		kit_warn("%s: the file in " SIGMF_DATASET " is missing; reading %s instead",
			 names->meta, names->data);
}

static int sigmf_open_source(struct source *source, const char *path)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	struct names *names;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	names = &reader->names;
	ret = make_names(names, path);
	if (ret)
		return ret;
	if (path_ends_in(path, META) ||
	    (!path_ends_in(path, DATA) && !exists(names->meta) && exists(path)))
		memcpy(names->meta, path, strlen(path) + 1);
	else
		find_case(names->meta);
	if (!path_ends_in(path, DATA))
		find_case(names->data);

	ret = input_open(&source->metadata, names->meta);
	if (!ret && !S_ISREG(source->metadata.status.st_mode))
		return kit_fail("%s is a pipe or a device; save the metadata to a file",
				names->meta);
	ret = ret ?: sigmf_meta_read(&reader->meta, &source->metadata);
	if (ret)
		return ret;
	source->recording = reader->meta.recording;
	if (reader->meta.dataset && !path_ends_in(path, DATA))
		find_dataset(names, reader->meta.dataset);
	return input_open(&source->input, names->data);
}

static int sigmf_start_reading(struct source *source)
{
	struct reader *reader = source->state;
	const struct sigmf_meta *meta = &reader->meta;
	uint64_t other = meta->trailing_bytes, size = source->input.size;

	for (size_t i = 0; i < meta->header_count && other <= size; i++)
		other += meta->headers[i].bytes;
	if (other > size)
		return kit_fail("%s has %" PRIu64 " bytes, fewer than the core:header_bytes and "
				"core:trailing_bytes of %s; is it cut short, or a pipe?",
				source->input.name, size, source->metadata.name);
	source->size = (size - other) / raw_stride(&meta->type) * COMPLEX_SIZE;
	reader->next_header = 0;
	return sigmf_json_rewind(&reader->meta.json);
}

static int sigmf_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	const struct sigmf_meta *meta = &reader->meta;
	uint64_t sample = source->given / COMPLEX_SIZE, count = size / COMPLEX_SIZE;
	struct input *input = &source->input;
	int ret;

	*got = 0;
	for (; reader->next_header < meta->header_count; reader->next_header++) {
		const struct sigmf_header *header = &meta->headers[reader->next_header];

		if (header->sample > sample) {
			count = MIN(count, header->sample - sample);
			break;
		}
		ret = input_seek(input, input->position + header->bytes);
		if (ret)
			return ret;
	}
	if (meta->header_count || meta->trailing_bytes) {
		uint64_t left = source->size / COMPLEX_SIZE - sample;

		if (!left && input->position + meta->trailing_bytes != input->size)
			return kit_fail("%s ends inside sample %" PRIu64
					", or before a capture; is it cut short?",
					input->name, sample);
		count = MIN(count, left);
	}
	return raw_read(input, &meta->type, sample, data, count, got);
}

static int sigmf_read_choices(struct source *source, struct crest_block *records, size_t count,
			      uint64_t candidates)
{
	struct reader *reader = source->state;
	int ret = 0;

	for (size_t i = 0; !ret && i < count; i++) {
		records[i] = (struct crest_block){ 0 };
		ret = sigmf_json_choice(&reader->meta.json, candidates, &records[i].choice);
	}
	return ret;
}

struct sigmf_meta *sigmf_meta_of(struct source *source)
{
	return source && source->format == &sigmf_format ? &((struct reader *)source->state)->meta :
							   NULL;
}

static void sigmf_free_source(struct source *source)
{
	struct reader *reader = source->state;

	sigmf_meta_free(&reader->meta);
	free(reader);
}

static int sigmf_open_sink(struct sink *sink, const char *path)
{
	struct names *names = malloc(sizeof(*names));
	int ret;

	if (!names)
		return kit_fail_memory();
	sink->state = names;
	sink->type = sink->type ?: cf32_format.type;
	ret = make_names(names, path);
	ret = ret ?: output_open(&sink->output, names->data);
	ret = ret ?: output_open(&sink->metadata, names->meta);
	return ret ?: output_check_other(&sink->output, &sink->metadata);
}

static void sigmf_free_sink(struct sink *sink)
{
	free(sink->state);
}

const struct format sigmf_format = {
	.name = "sigmf",
	.extensions = (const char *const[]){ META, DATA, NULL },
	.layout = "cf32",
	.open_source = sigmf_open_source,
	.start_reading = sigmf_start_reading,
	.read = sigmf_read,
	.read_choices = sigmf_read_choices,
	.free_source = sigmf_free_source,
	.open_sink = sigmf_open_sink,
	.start_writing = sigmf_start_writing,
	.write = raw_write,
	.write_choices = sigmf_write_choices,
	.finish_writing = sigmf_finish_writing,
	.free_sink = sigmf_free_sink,
};

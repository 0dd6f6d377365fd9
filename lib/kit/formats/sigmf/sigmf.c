// SPDX-License-Identifier: MIT
/* A SigMF recording: a file of samples, and one of metadata. Either name stands for both. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kit/formats/path.h"
#include "kit/scope.h"
#include "sigmf_read.h"
#include "sigmf_write.h"

#define META SIGMF_META
#define DATA SIGMF_DATA
#define EXTENSION_LENGTH (sizeof(META) - 1)

struct names {
	char meta[PATH_MAX], data[PATH_MAX];
};

struct reader {
	struct sigmf_reader common;
	struct names names;
};

struct writer {
	struct sigmf_writer common;
	struct names names;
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

/* It lies beside the metadata. */
static void find_dataset(struct names *names, const char *dataset)
{
	int folder = path_folder_length(names->meta);
	char path[PATH_MAX];

	if (!dataset ||
	    snprintf(path, sizeof(path), "%.*s%s", folder, names->meta, dataset) >= PATH_MAX)
		return;
	if (exists(path) || !exists(names->data))
		memcpy(names->data, path, strlen(path) + 1);
	else
		kit_warn("%s: the file in " SIGMF_DATASET " is missing; reading %s instead",
			 names->meta, names->data);
}

static int open_pair(struct source *source, const char *path)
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
	ret = ret ?: sigmf_meta_read(&reader->common.meta, &source->metadata);
	if (ret)
		return ret;
	if (!path_ends_in(path, DATA))
		find_dataset(names, sigmf_dataset(&reader->common.meta));
	return input_open(&source->input, names->data) ?: sigmf_open_samples(source);
}

static int sigmf_open_source(struct source *source, const char *path)
{
	if (!sigmf_names_archive(path) || !exists(path))
		return open_pair(source, path);
	source->format = &sigmf_archive_format;
	return source->format->open_source(source, path);
}

static int sigmf_open_sink(struct sink *sink, const char *path)
{
	struct writer *writer;
	struct names *names;
	int ret;

	if (sigmf_names_archive(path)) {
		sink->format = &sigmf_archive_format;
		return sink->format->open_sink(sink, path);
	}
	writer = malloc(sizeof(*writer));
	if (!writer)
		return kit_fail_memory();
	sink->state = writer;
	writer->common.metadata = &sink->metadata;
	names = &writer->names;
	ret = sigmf_take_type(sink, path) ?: make_names(names, path);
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

// SPDX-License-Identifier: MIT
/* SigMF recordings in a tar; or, as SigMF's Python package also has them, compressed or in a zip. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/formats/archive/archive_spool.h"
#include "kit/formats/path.h"
#include "kit/scope.h"
#include "sigmf_read.h"
#include "sigmf_write.h"

#define CHUNK_SIZE 65536
#define LIST_SIZE 120

static const char *const extensions[] = {
	[PACK_TAR] = ".sigmf",
	[PACK_TAR_GZIP] = ".sigmf.gz",
	[PACK_TAR_XZ] = ".sigmf.xz",
	[PACK_ZIP_DEFLATED] = ".sigmf.zip",
	NULL,
};

struct search {
	const char *wanted; /* or NULL */
	struct archive_member meta, data; /* without a name until one is found */
	bool several;
	char list[LIST_SIZE + sizeof(", ...")];
	char data_name[PATH_MAX];
};

struct writer {
	struct sigmf_writer common;
	struct archive_writer *archive;
	struct archive_spool samples, text;
	struct output metadata; /* into @text */
	char stem[NAME_MAX + 1];
};

/* An enum archive_kind, or -1. */
static int kind_of(const char *path)
{
	for (int i = 0; extensions[i]; i++)
		if (path_ends_in(path, extensions[i]))
			return i;
	return -1;
}

bool sigmf_names_archive(const char *path)
{
	return kind_of(path) >= 0;
}

static const char *plain(const char *name)
{
	return strncmp(name, "./", 2) ? name : name + 2;
}

static int stem_length(const char *name)
{
	return strlen(name) - strlen(SIGMF_META);
}

static bool is_called(const char *name, const char *wanted)
{
	size_t stem = stem_length(name);

	return !strncmp(name, wanted, stem) &&
	       (!wanted[stem] || !strcasecmp(wanted + stem, SIGMF_META));
}

static void add_to_list(char *list, const char *name)
{
	size_t length = strlen(list);
	const char *comma = length ? ", " : "";

	if (length + strlen(comma) + stem_length(name) <= LIST_SIZE)
		snprintf(list + length, LIST_SIZE + 1 - length, "%s%.*s", comma, stem_length(name),
			 name);
	else if (!path_ends_in(list, "..."))
		snprintf(list + length, sizeof(", ..."), "%s...", comma);
}

/* Of two members with one name the later counts, as it does when a tar is unpacked. */
static int take_recording(void *context, const struct archive_member *member)
{
	const char *name = plain(member->name);
	bool is_meta = path_ends_in(name, SIGMF_META);
	struct search *search = context;

	if (!is_meta && !path_ends_in(name, SIGMF_DATA))
		return 0;
	if (is_meta)
		add_to_list(search->list, name);
	if (search->wanted && !is_called(name, plain(search->wanted))) {
		/* A name without folders will do, unless it is the whole name of another. */
		if (!is_called(basename(name), search->wanted) ||
		    (*search->meta.name && is_called(plain(search->meta.name), search->wanted)))
			return 0;
	} else if (search->wanted && is_meta) {
		*search->meta.name = '\0';
		search->several = false;
	}
	if (is_meta && *search->meta.name && strcmp(plain(search->meta.name), name) != 0)
		search->several = true;
	*(is_meta ? &search->meta : &search->data) = *member;
	return 0;
}

static int find_recording(const struct input *archive, struct search *search)
{
	int ret = archive_each(archive, take_recording, search);

	if (ret)
		return ret;
	if (!*search->list)
		return kit_fail("%s holds no " SIGMF_META " file; is it a whole SigMF archive?",
				archive->name);
	if (search->several)
		return kit_refuse("%s holds several recordings; choose one with --variable: %s",
				  archive->name, search->list);
	if (!*search->meta.name)
		return kit_refuse("--variable %s: %s holds no such recording; use one of: %s",
				  search->wanted, archive->name, search->list);
	return 0;
}

static bool is_data(const struct search *search, const char *name)
{
	const char *wanted = search->data_name;

	name = plain(name);
	if (!path_ends_in(wanted, SIGMF_DATA))
		return !strcmp(name, wanted);
	return !strcasecmp(name, wanted) && !strncmp(name, wanted, stem_length(wanted));
}

static int take_data(void *context, const struct archive_member *member)
{
	struct search *search = context;

	if (is_data(search, member->name))
		search->data = *member;
	return 0;
}

static int find_data(const struct input *archive, struct search *search, const char *dataset)
{
	const char *meta = plain(search->meta.name);
	int ret;

	snprintf(search->data_name, sizeof(search->data_name), "%.*s%s",
		 dataset ? path_folder_length(meta) : stem_length(meta), meta,
		 dataset ?: SIGMF_DATA);
	ret = is_data(search, search->data.name) ? 0 : archive_each(archive, take_data, search);
	if (ret || is_data(search, search->data.name))
		return ret;
	if (!dataset)
		return kit_fail("%s holds no %s, so the recording has no samples; is it cut short?",
				archive->name, search->data_name);
	kit_warn("%s: the file in " SIGMF_DATASET " is missing; looking for a " SIGMF_DATA
		 " file instead",
		 archive->name);
	return find_data(archive, search, NULL);
}

static int open_source(struct source *source, const char *path)
{
	struct sigmf_reader *reader = calloc(1, sizeof(*reader));
	struct search search = { .wanted = source->variable };
	struct input archive;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	ret = input_open(&archive, path) ?: find_recording(&archive, &search);
	ret = ret ?: archive_open_member(&source->metadata, &archive, &search.meta);
	ret = ret ?: sigmf_meta_read(&reader->meta, &source->metadata);
	ret = ret ?: find_data(&archive, &search, sigmf_dataset(&reader->meta));
	ret = ret ?: archive_open_member(&source->input, &archive, &search.data);
	input_close(&archive);
	return ret ?: sigmf_open_samples(source);
}

static ssize_t write_text(void *spool, const char *text, size_t size)
{
	return archive_spool_write(spool, text, size) ? 0 : (ssize_t)size;
}

/* A tar states a member's size before its bytes, so both members wait in spools. */
static int open_sink(struct sink *sink, const char *path)
{
	struct writer *writer = calloc(1, sizeof(*writer));
	const char *name = basename(path);
	int kind = kind_of(path);

	if (!writer)
		return kit_fail_memory();
	sink->state = writer;
	if (kind < 0 || *name == '.')
		snprintf(writer->stem, sizeof(writer->stem), "recording");
	else
		snprintf(writer->stem, sizeof(writer->stem), "%.*s",
			 (int)(strlen(name) - strlen(extensions[kind])), name);
	writer->common.metadata = &writer->metadata;
	writer->metadata.name = "a temporary file in TMPDIR or /var/tmp";
	writer->metadata.file =
		fopencookie(&writer->text, "w", (cookie_io_functions_t){ .write = write_text });
	if (!writer->metadata.file)
		return kit_fail_memory();
	return sigmf_take_type(sink, path)		?:
		       output_open(&sink->output, path) ?:
		       archive_create(&writer->archive, &sink->output, kind < 0 ? PACK_TAR : kind);
}

static int write_samples(struct sink *sink, const void *data, size_t size)
{
	struct archive_spool *samples = &((struct writer *)sink->state)->samples;
	size_t stride = raw_stride(sink->type), left = size / COMPLEX_SIZE;
	const float *values = data;
	uint8_t chunk[CHUNK_SIZE];
	int ret = 0;

	if (sink->encoded || raw_is_cf32(sink->type))
		return archive_spool_write(samples, data, size);
	while (!ret && left) {
		size_t count = MIN(left, CHUNK_SIZE / stride);

		ret = raw_encode(sink, values, count, chunk) ?:
			      archive_spool_write(samples, chunk, count * stride);
		values += 2 * count;
		left -= count;
	}
	return ret;
}

static int add_member(struct writer *writer, const char *extension, struct archive_spool *bytes)
{
	char name[PATH_MAX];

	snprintf(name, sizeof(name), "%s/%s%s", writer->stem, writer->stem, extension);
	return archive_add_spool(writer->archive, name, bytes);
}

/* The metadata goes first, where a reader of a compressed archive reaches it at once. */
static int finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;
	int ret = sigmf_finish_writing(sink) ?: output_flush(&writer->metadata);

	ret = ret ?: add_member(writer, SIGMF_META, &writer->text);
	ret = ret ?: add_member(writer, SIGMF_DATA, &writer->samples);
	return ret ?: archive_finish(writer->archive);
}

static void free_sink(struct sink *sink)
{
	struct writer *writer = sink->state;

	output_close(&writer->metadata);
	archive_writer_free(writer->archive);
	archive_spool_free(&writer->text);
	archive_spool_free(&writer->samples);
	free(writer);
}

const struct format sigmf_archive_format = {
	.name = "sigmf-archive",
	.later_extensions = extensions,
	.layout = "cf32",
	.has_variables = true,
	.open_source = open_source,
	.start_reading = sigmf_start_reading,
	.read = sigmf_read,
	.read_choices = sigmf_read_choices,
	.free_source = sigmf_free_source,
	.open_sink = open_sink,
	.start_writing = sigmf_start_writing,
	.write = write_samples,
	.write_choices = sigmf_write_choices,
	.finish_writing = finish_writing,
	.free_sink = free_sink,
};

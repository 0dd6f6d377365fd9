// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "format.h"
#include "raw.h"
#include "kit/scope.h"
#include "path.h"
#include "text/scan.h"

#define SKIP_VALUES 4096

static const struct format *const formats[] = {
	&bits_format,  &cf32_format,	      &cf64_format,  &ci8_format,
	&ci16_format,  &ci32_format,	      &sigmf_format, &npy_format,
	&csv_format,   &sigmf_archive_format, &wav_format,   &wv_format,
	&iqtar_format, &grmeta_format,	      &mat_format,   &npz_format,
};

const char *const grid_layouts[] = {
	[LAYOUT_AUTO] = "auto",
	[LAYOUT_BLOCKS_BY_TONES] = "blocks-by-tones",
	[LAYOUT_TONES_BY_BLOCKS] = "tones-by-blocks",
	NULL,
};

/* These are surely not raw samples. */
static const char *const foreign_extensions[] = {
	".txt",
	".gz",
	".zip",
	NULL,
};

static bool has_extension(const char *const *extensions, const char *path)
{
	for (const char *const *known = extensions; known && *known; known++)
		if (path_ends_in(path, *known))
			return true;
	return false;
}

bool format_has_integers(const struct format *format)
{
	return format->type ? format->type->kind != 'f' : format->writes_integers;
}

static const char *format_name(const void *set __attribute__((unused)), unsigned int index)
{
	return index < ARRAY_SIZE(formats) ? formats[index]->name : NULL;
}

static int refuse_format(const char *flag, const char *name)
{
	struct crest_error error;

	scan_name(flag, name, format_name, NULL, &error);
	return kit_refuse("%s", error.message);
}

int format_pick(const struct format **format, const char *flag, const char *name, const char *path,
		const struct format *usual)
{
	*format = usual;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (name ? !strcasecmp(name, formats[i]->name) :
			   path && (has_extension(formats[i]->extensions, path) ||
				    (!format_is_bits(usual) &&
				     has_extension(formats[i]->later_extensions, path)))) {
			*format = formats[i];
			return 0;
		}
	}
	if (!name && path && !format_is_bits(usual) && has_extension(foreign_extensions, path))
		return kit_refuse(
			"%s: no format of samples has this extension; convert or unpack the file, or name its format with %s",
			path, flag);
	return name ? refuse_format(flag, name) : 0;
}

int file_check(const struct crest_file *file, const char *flag, const struct format *usual,
	       const struct format **format, unsigned int *layout)
{
	int ret = kit_check_reserved(crest_file, file);

	*layout = LAYOUT_AUTO;
	if (!ret && (!(file->rate >= 0) || !isfinite(file->rate) || !isfinite(file->carrier)))
		return kit_refuse("rate=%g, carrier=%g: use finite hertz, and no rate under 0",
				  file->rate, file->carrier);
	if (!ret && file->symbols > INT32_MAX)
		return kit_refuse("symbols=%" PRIu64 ": use at most %d", file->symbols, INT32_MAX);
	ret = ret ?: kit_choose("--layout", file->layout, grid_layouts, layout);
	return ret ?: format_pick(format, flag, file->format, file->path, usual);
}

static int start_reading(struct source *source)
{
	int ret;

	source->size = source->input.size;
	source->given = 0;
	ret = source->format->start_reading ? source->format->start_reading(source) : 0;
	source->recording.rate = source->given_rate ?: source->recording.rate;
	source->recording.carrier = source->given_carrier ?: source->recording.carrier;
	return ret;
}

int source_open(struct source *source, const struct crest_file *file, const struct format *format,
		const struct grid *grid)
{
	const char *path = file->path ?: "the array";
	int ret = 0;
	*source = (struct source){ .format = format,
				   .given_rate = file->rate,
				   .given_carrier = file->carrier };
	if ((file->variable && !(source->variable = strdup(file->variable))) ||
	    (file->columns && !(source->columns = strdup(file->columns))))
		return kit_fail_memory();
	if (grid)
		source->grid = *grid;
	if (!format->read)
		return kit_refuse("%s: %s files can only be written", path, format->name);
	if (format != &sigmf_format && !format_is_bits(format) &&
	    path_ends_in(path, sigmf_format.extensions[0]))
		return kit_refuse("--in-format %s: %s is metadata, which names the format of its "
				  "samples; leave the option out",
				  format->name, path);
	if (file->data && format->open_source)
		return kit_refuse("%s: the format %s cannot be read from memory; name its file",
				  path, format->name);
	if (file->data)
		input_open_memory(&source->input, path, file->data, file->size);
	else
		ret = format->open_source ? format->open_source(source, path) :
					    input_open(&source->input, path);
	if (!ret && !file->format && format->type &&
	    grmeta_describes(&source->input, file->data ? NULL : path))
		source->format = &grmeta_format;
	return ret ?: start_reading(source);
}

int source_rewind(struct source *source, const char *why)
{
	if (!S_ISREG(source->input.status.st_mode))
		return kit_refuse("%s reads its input twice, and %s is a pipe or a device; "
				  "save it to a file first",
				  why, source->input.name);
	if (source->state && !source->format->open_source) {
		source->format->free_source(source);
		source->state = NULL;
	}
	return input_seek(&source->input, 0) ?: start_reading(source);
}

void source_close(struct source *source)
{
	if (source->state)
		source->format->free_source(source);
	input_close(&source->input);
	input_close(&source->metadata);
	free(source->variable);
	free(source->columns);
	*source = (struct source){ 0 };
}

bool source_ready(const struct source *source)
{
	return input_ready(&source->input);
}

int source_read(struct source *source, void *data, size_t size, size_t *got)
{
	int ret = source->format->read(source, data, size, got);

	if (!ret)
		source->given += *got;
	return ret;
}

int source_skip(struct source *source, uint64_t count)
{
	float values[SKIP_VALUES][2];
	size_t got = 1;
	int ret = 0;

	for (; !ret && count && got; count -= got / COMPLEX_SIZE)
		ret = source_read(source, values, MIN(count, SKIP_VALUES) * COMPLEX_SIZE, &got);
	return ret;
}

int sink_open(struct sink *sink, const char *path, const struct format *format,
	      const struct recording *recording, const struct grid *grid)
{
	int ret;

	*sink = (struct sink){ .type = format->type };
	if (format->type && has_extension(sigmf_format.extensions, path))
		format = &sigmf_format;
	sink->format = format;
	if (grid)
		sink->grid = *grid;
	if (recording)
		sink->recording = *recording;
	if (!format->write_choices)
		sink->recording.has_choices = false;
	if (!format->write)
		return kit_refuse("%s: %s files can only be read", path, format->name);
	ret = format->open_sink ? format->open_sink(sink, path) : output_open(&sink->output, path);
	return ret || !format->start_writing ? ret : format->start_writing(sink);
}

void sink_close(struct sink *sink)
{
	if (sink->state)
		sink->format->free_sink(sink);
	output_close(&sink->output);
	output_close(&sink->metadata);
	*sink = (struct sink){ 0 };
}

int sink_write(struct sink *sink, const void *data, size_t size)
{
	return sink->format->write(sink, data, size);
}

int sink_write_raw(struct sink *sink, const void *data, size_t size)
{
	return output_write(&sink->output, data, size);
}

int sink_write_choices(struct sink *sink, const struct crest_block *records, size_t count)
{
	return sink->recording.has_choices ? sink->format->write_choices(sink, records, count) : 0;
}

int sink_check(const struct sink *sink, const struct source *source, const struct input *also_read,
	       const struct output *also_written)
{
	const struct output *const outputs[] = { &sink->output, &sink->metadata, also_written };
	int ret = 0;

	for (size_t i = 0; !ret && i < ARRAY_SIZE(outputs) && outputs[i]; i++) {
		ret = output_check_input(outputs[i], &source->input) ?:
			      output_check_input(outputs[i], &source->metadata);
		if (!ret && also_read)
			ret = output_check_input(outputs[i], also_read);
		if (!ret && also_written && outputs[i] != also_written)
			ret = output_check_other(outputs[i], also_written);
	}
	return ret;
}

int sink_commit(struct sink *sink, struct output *beside)
{
	struct output *const outputs[] = { &sink->output, &sink->metadata, beside };
	int ret = 0;

	if (sink->format && sink->format->finish_writing)
		ret = sink->format->finish_writing(sink);
	return ret ?: output_commit(outputs, beside ? 3 : 2);
}

// SPDX-License-Identifier: MIT
#include <string.h>
#include <sys/param.h>

#include "format.h"
#include "raw.h"
#include "report/message.h"
#include "path.h"

static const struct format *const formats[] = {
	&bits_format, &cf32_format,  &cf64_format, &ci8_format, &ci16_format,
	&ci32_format, &sigmf_format, &npy_format,  &csv_format,
};

const char *const grid_layouts[] = {
	[LAYOUT_AUTO] = "auto",
	[LAYOUT_BLOCKS_BY_TONES] = "blocks-by-tones",
	[LAYOUT_TONES_BY_BLOCKS] = "tones-by-blocks",
	NULL,
};

/* These are surely not raw samples. */
static const char *const foreign_extensions[] = {
	".sigmf", ".mat", ".npz", ".wav", ".cu8", ".txt", ".gz", ".zip", NULL,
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
	return format->type && format->type->kind != 'f';
}

static int refuse_format(const char *flag, const char *name)
{
	char names[256] = "";
	size_t length = 0;

	for (size_t i = 0; i < ARRAY_SIZE(formats) && length < sizeof(names); i++)
		length += snprintf(names + length, sizeof(names) - length, "%s%s", i ? ", " : "",
				   formats[i]->name);
	return refuse("%s %s: no such format; use one of %s", flag, name, names);
}

int format_pick(const struct format **format, const char *flag, const char *name, const char *path,
		const struct format *usual)
{
	*format = usual;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		if (name ? !strcasecmp(name, formats[i]->name) :
			   path && has_extension(formats[i]->extensions, path)) {
			*format = formats[i];
			return 0;
		}
	}
	if (!name && path && !format_is_bits(usual) && has_extension(foreign_extensions, path))
		return refuse(
			"%s: no format of samples has this extension; convert or unpack the file, or name its format with %s",
			path, flag);
	return name ? refuse_format(flag, name) : 0;
}

static int start_reading(struct source *source)
{
	source->size = source->input.size;
	source->given = source->padding = 0;
	return source->format->start_reading ? source->format->start_reading(source) : 0;
}

int source_open(struct source *source, const char *path, const struct format *format,
		const struct grid *grid)
{
	*source = (struct source){ .format = format };
	if (grid)
		source->grid = *grid;
	if (!format->read)
		return refuse("%s: %s files can only be written", path, format->name);
	if (format != &sigmf_format && !format_is_bits(format) &&
	    path_ends_in(path, sigmf_format.extensions[0]))
		return refuse("--in-format %s: %s is metadata, which names the format of its "
			      "samples; leave the option out",
			      format->name, path);
	if (format->open_source)
		return format->open_source(source, path) ?: start_reading(source);
	return input_open(&source->input, path) ?: start_reading(source);
}

int source_rewind(struct source *source, const char *why)
{
	if (!S_ISREG(source->input.status.st_mode))
		return refuse("%s reads its input twice, and %s is a pipe or a device; "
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
	*source = (struct source){ 0 };
}

bool source_ready(const struct source *source)
{
	return input_ready(&source->input);
}

int source_read(struct source *source, void *data, size_t size, size_t *got)
{
	uint64_t block = source->grid.symbols * COMPLEX_SIZE;

	if (!source->padding) {
		int ret = source->format->read(source, data, size, got);

		if (ret)
			return ret;
		source->given += *got;
		if (*got || !source->grid.pad || format_is_bits(source->format))
			return 0;
	}
	*got = MIN(size, roundup(source->given, block) - source->given - source->padding);
	memset(data, 0, *got);
	source->padding += *got;
	return 0;
}

int sink_open(struct sink *sink, const char *path, const struct format *format,
	      const struct crest_shape *shape, const struct grid *grid)
{
	int ret;

	*sink = (struct sink){ .type = format->type, .shape = shape };
	if (format->type && has_extension(sigmf_format.extensions, path))
		format = &sigmf_format;
	sink->format = format;
	if (grid)
		sink->grid = *grid;
	else
		sink->recording = (struct recording){
			.carrier = shape->carrier,
			.rate = shape->rate * shape->oversample,
			.has_choices = format->write_choices && shape->candidates > 1,
		};
	if (!format->write)
		return refuse("%s: %s files can only be read", path, format->name);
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

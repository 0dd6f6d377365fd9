// SPDX-License-Identifier: MIT
#include <string.h>

#include "format.h"
#include "message.h"

static const struct format *const formats[] = {
	&bits_format,
	&cf32_format,
};

const char *const grid_layouts[] = {
	[LAYOUT_AUTO] = "auto",
	[LAYOUT_BLOCKS_BY_TONES] = "blocks-by-tones",
	[LAYOUT_TONES_BY_BLOCKS] = "tones-by-blocks",
	NULL,
};

static bool has_extension(const struct format *format, const char *path)
{
	const char *dot = strrchr(path, '.');

	for (const char *const *known = format->extensions; dot && known && *known; known++)
		if (!strcasecmp(dot, *known))
			return true;
	return false;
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
			   path && has_extension(formats[i], path)) {
			*format = formats[i];
			return 0;
		}
	}
	return name ? refuse_format(flag, name) : 0;
}

static int start_reading(struct source *source)
{
	source->size = source->input.size;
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
	return input_open(&source->input, path) ?: start_reading(source);
}

int source_rewind(struct source *source, const char *why)
{
	if (!S_ISREG(source->input.status.st_mode))
		return refuse("%s reads its input twice, and %s is a pipe or a device; "
			      "save it to a file first",
			      why, source->input.name);
	if (source->state)
		source->format->free_source(source);
	source->state = NULL;
	return input_seek(&source->input, 0) ?: start_reading(source);
}

void source_close(struct source *source)
{
	if (source->state)
		source->format->free_source(source);
	input_close(&source->input);
	*source = (struct source){ 0 };
}

bool source_ready(const struct source *source)
{
	return input_ready(&source->input);
}

int source_read(struct source *source, void *data, size_t size, size_t *got)
{
	return source->format->read(source, data, size, got);
}

int sink_open(struct sink *sink, const char *path, const struct format *format,
	      const struct crest_shape *shape, const struct grid *grid)
{
	int ret;

	*sink = (struct sink){ .format = format, .shape = shape };
	if (grid)
		sink->grid = *grid;
	if (!format->write)
		return refuse("%s: %s files can only be read", path, format->name);
	ret = output_open(&sink->output, path);
	return ret || !format->start_writing ? ret : format->start_writing(sink);
}

void sink_close(struct sink *sink)
{
	if (sink->state)
		sink->format->free_sink(sink);
	output_close(&sink->output);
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

int sink_commit(struct sink *sink, struct output *beside)
{
	struct output *const outputs[] = { &sink->output, beside };
	int ret = 0;

	if (sink->format && sink->format->finish_writing)
		ret = sink->format->finish_writing(sink);
	return ret ?: output_commit(outputs, beside ? 2 : 1);
}

// SPDX-License-Identifier: MIT
/* Sources and sinks, whatever their format. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "format.h"
#include "kit/scope.h"
#include "path.h"
#include "recognise.h"

#define SKIP_VALUES 4096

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

static int check_start(struct source *source)
{
	bool unseen = source->unseen;

	source->unseen = false;
	return unseen ? recognise(source) : 0;
}

int source_open(struct source *source, const struct crest_file *file, const struct format *format,
		const struct grid *grid)
{
	const char *path = file->path ?: "the array";
	int ret = 0;

	*source = (struct source){ .format = format,
				   .named = file->format,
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
	/* An array that a program passes is what it is said to be. */
	source->unseen = !format_is_bits(format) && !format->open_source &&
			 !(file->data && file->format);
	if (!ret && !source->format->type)
		ret = check_start(source);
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

bool source_first_time(struct source *source, const char *topic)
{
	for (size_t i = 0; i < MAX_TOPICS; i++) {
		if (!source->topics[i]) {
			source->topics[i] = topic;
			break;
		}
		if (!strcmp(source->topics[i], topic))
			return false;
	}
	return true;
}

bool source_ready(const struct source *source)
{
	return input_ready(&source->input);
}

int source_read(struct source *source, void *data, size_t size, size_t *got)
{
	int ret = check_start(source) ?: source->format->read(source, data, size, got);

	if (!ret)
		source->given += *got;
	return ret;
}

int source_skip(struct source *source, uint64_t count)
{
	float values[SKIP_VALUES][2];
	size_t got = 1;
	int ret = 0;

	/* Who names a raw format and an offset may be stepping over a header. */
	source->unseen &= !(count && source->named);
	for (; !ret && count && got; count -= got / COMPLEX_SIZE)
		ret = source_read(source, values, MIN(count, SKIP_VALUES) * COMPLEX_SIZE, &got);
	return ret;
}

/* Where the name would not tell a reader what the file holds. */
static void remark_on_name(const struct crest_file *file, const struct format *format,
			   const struct output *output)
{
	const struct format *implied = format_of_path(file->path);

	if (output->in_place || implied == format)
		return;
	if (file->format && implied && !implied->type && format->type)
		kit_warn("%s gets raw %s, with no header; for %s, leave out --out-format",
			 file->path, format->name, implied->name);
	else if (!file->format && implied)
		kit_notice("%s gets the payload's bits; for the symbols, add --out-format %s",
			   file->path, implied->name);
	else if (!file->format && !format_is_bits(format) && strchr(basename(file->path), '.'))
		kit_notice(
			"%s is written as %s, since no format has its extension; for another, add --out-format",
			file->path, format->name);
}

int sink_open(struct sink *sink, const struct crest_file *file, const struct format *format,
	      const struct recording *recording, const struct grid *grid)
{
	const struct format *implied = format_of_path(file->path);
	const char *path = file->path;
	int ret;

	*sink = (struct sink){ .type = format->type };
	if (format->type && (implied == &sigmf_format || implied == &sigmf_archive_format))
		format = implied;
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
	if (!ret)
		remark_on_name(file, format, &sink->output);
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

int sink_check_terminal(const struct sink *sink)
{
	if (sink->output.standard && isatty(STDOUT_FILENO))
		return kit_refuse(
			"samples would garble the terminal; redirect them, or use -o FILE");
	return 0;
}

static int finish_writing(struct sink *sink)
{
	return sink->format && sink->format->finish_writing ? sink->format->finish_writing(sink) :
							      0;
}

int sink_commit(struct sink *sink)
{
	struct output *const outputs[] = { &sink->output, &sink->metadata };

	return finish_writing(sink) ?: output_commit(outputs, ARRAY_SIZE(outputs));
}

int sink_conclude(struct sink *sink, struct output *beside, json_t *report, char **text)
{
	struct output *const outputs[] = { &sink->output, &sink->metadata, beside };
	int ret = finish_writing(sink);

	if (ret)
		json_decref(report);
	return ret ?: output_conclude(outputs, beside ? 3 : 2, report, text);
}

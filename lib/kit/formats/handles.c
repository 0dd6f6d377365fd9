// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "handles.h"
#include "kit/scope.h"
#include "saved.h"

struct crest_sink {
	struct sink sink;
	struct crest_error failure;
	uint64_t values;
	char path[];
};

static int again(const struct crest_error *failure)
{
	return failure->code ? kit_error(failure->code, "%s", failure->message) : 0;
}

static int keep(struct crest_error *failure, int ret)
{
	if (ret)
		*failure = *kit_cause();
	return ret;
}

int source_failure(const struct crest_source *source)
{
	return again(&source->failure);
}

int source_outcome(struct crest_source *source, int ret)
{
	return keep(&source->failure, ret);
}

static int open_source(struct crest_source **result, const struct crest_file *file)
{
	struct grid grid = { .symbols = file->symbols };
	size_t size = strlen(file->path ?: "") + 1;
	struct crest_file own = *file;
	struct crest_source *source;
	const struct format *format;
	int ret = file_check(file, "--in-format", &cf32_format, &format, &grid.layout);

	if (ret)
		return ret;
	if (!file_is_given(file))
		return kit_refuse("nothing to read: name a file, or - for standard input");
	source = calloc(1, sizeof(*source) + size);
	if (!source)
		return kit_fail_memory();
	own.path = file->path ? memcpy(source->path, file->path, size) : NULL;
	ret = source_open(&source->source, &own, format, &grid);
	if (ret) {
		crest_source_close(source);
		return ret;
	}
	source->info = (struct crest_source_info){
		.name = source->source.input.name,
		.format = source->source.format->name,
		.profile = source->source.recording.profile,
		.size = source->source.size,
		.rate = source->source.recording.rate,
		.carrier = source->source.recording.carrier,
		.frame = source->source.recording.frame,
	};
	*result = source;
	return 0;
}

int crest_source_open(struct crest_source **source, const struct crest_file *file,
		      const struct crest_watch *watch, struct crest_error *error)
{
	struct scope scope;

	*source = NULL;
	return scope_leave(&scope, scope_enter(&scope, watch) ?: open_source(source, file), error);
}

const struct crest_source_info *crest_source_describe(const struct crest_source *source)
{
	return &source->info;
}

static size_t value_size(const struct format *format)
{
	return format_is_bits(format) ? 1 : COMPLEX_SIZE;
}

ptrdiff_t crest_source_read(struct crest_source *source, void *data, size_t size,
			    const struct crest_watch *watch, struct crest_error *error)
{
	size_t unit = value_size(source->source.format), got = 0;
	struct scope scope;
	int ret = scope_enter(&scope, watch) ?: source_failure(source);

	if (!ret && (!data || size < unit))
		ret = kit_refuse("size=%zu: give room for a value of %zu byte%s", data ? size : 0,
				 unit, plural(unit));
	ret = ret   ?:
		      source_outcome(source,
				     source_read(&source->source, data, size - size % unit, &got));
	return scope_leave(&scope, ret, error) ?: (ptrdiff_t)got;
}

void crest_source_close(struct crest_source *source)
{
	if (source)
		source_close(&source->source);
	free(source);
}

int crest_report_read(struct crest_source *source, char **report, struct crest_error *error)
{
	struct input *input = &source->source.input;
	json_t *result = NULL;
	struct scope scope;
	int ret = scope_enter(&scope, NULL) ?: source_failure(source);

	*report = NULL;
	if (!ret && !format_is_bits(source->source.format))
		ret = kit_refuse("%s is open as %s: open a result as bits", input->name,
				 source->info.format);
	ret = ret ?: report_read(&result, input);
	ret = ret ?: plot_result_check(result, input->name);
	ret = ret ?: report_give(json_incref(result), report);
	json_decref(result);
	return scope_leave(&scope, ret, error);
}

static int open_sink(struct crest_sink **result, const struct crest_file *file)
{
	const struct recording recording = { .rate = file->rate, .carrier = file->carrier };
	struct grid grid = { .symbols = file->symbols };
	size_t size = strlen(file->path ?: "") + 1;
	struct crest_file own = *file;
	const struct format *format;
	struct crest_sink *sink;
	int ret = file_check(file, "--out-format", &cf32_format, &format, &grid.layout);

	if (ret)
		return ret;
	if (!file->path || file->data)
		return kit_refuse(
			"an output needs a path, and has no data: name a file, or - for standard output");
	sink = calloc(1, sizeof(*sink) + size);
	if (!sink)
		return kit_fail_memory();
	own.path = memcpy(sink->path, file->path, size);
	ret = sink_open(&sink->sink, &own, format, &recording, &grid);
	if (ret)
		crest_sink_close(sink);
	else
		*result = sink;
	return ret;
}

int crest_sink_open(struct crest_sink **sink, const struct crest_file *file,
		    struct crest_error *error)
{
	struct scope scope;

	*sink = NULL;
	return scope_leave(&scope, scope_enter(&scope, NULL) ?: open_sink(sink, file), error);
}

int crest_sink_check(const struct crest_sink *sink, const struct crest_source *source,
		     struct crest_error *error)
{
	struct scope scope;
	int ret = scope_enter(&scope, NULL) ?: sink_check(&sink->sink, &source->source, NULL, NULL);

	return scope_leave(&scope, ret, error);
}

static int check_values(const struct crest_sink *sink, const float *parts, size_t size)
{
	size_t unit = value_size(sink->sink.format);

	if (size % unit || (size && !parts))
		return kit_refuse("size=%zu: give whole values, of %zu byte%s each", size, unit,
				  plural(unit));
	for (size_t i = 0; unit == COMPLEX_SIZE && i < size / sizeof(*parts); i++)
		if (!isfinite(parts[i]))
			return kit_refuse("%s: value %" PRIu64 " is %s; use finite values",
					  sink->path, sink->values + i / 2,
					  isnan(parts[i]) ? "NaN" : "infinite");
	return 0;
}

int crest_sink_write(struct crest_sink *sink, const void *data, size_t size,
		     struct crest_error *error)
{
	struct scope scope;
	int ret = scope_enter(&scope, NULL) ?: again(&sink->failure);

	ret = ret ?: check_values(sink, data, size);
	if (!ret && size)
		ret = keep(&sink->failure, sink_write(&sink->sink, data, size));
	if (!ret)
		sink->values += size / value_size(sink->sink.format);
	return scope_leave(&scope, ret, error);
}

int crest_sink_commit(struct crest_sink *sink, const struct crest_watch *watch,
		      struct crest_error *error)
{
	uint64_t saturated = sink->sink.saturated;
	struct scope scope;
	int ret = scope_enter(&scope, watch) ?: again(&sink->failure);

	if (!ret && saturated)
		kit_warn(
			"%" PRIu64
			" value%s did not fit the integers of %s, and saturated; scale them down, or use cf32",
			saturated, plural(saturated), sink->path);
	ret = ret ?: keep(&sink->failure, sink_commit(&sink->sink));
	if (!ret)
		keep(&sink->failure, kit_refuse("%s is finished: open another sink", sink->path));
	return scope_leave(&scope, ret, error);
}

void crest_sink_close(struct crest_sink *sink)
{
	if (sink)
		sink_close(&sink->sink);
	free(sink);
}

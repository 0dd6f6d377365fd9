// SPDX-License-Identifier: MIT
/* The measurement of a recording, from the request to the report. */
#include <inttypes.h>
#include <math.h>

#include "kit/formats/handles.h"
#include "kit/formats/saved.h"
#include "kit/scope.h"
#include "survey.h"

#define OCCUPIED_SHARE 0.99

static json_t *sample_levels_json(const struct papr *values)
{
	json_t *levels = papr_json(values);

	/* A mean of decibels tells only how near the signal comes to zero. */
	json_object_del(levels, "mean");
	return levels;
}

/* From the mean power up, as an analyser shows it. */
static json_t *sample_ccdf_json(const struct papr *values)
{
	json_t *ccdf = papr_ccdf_json(values), *levels = json_object_get(ccdf, "papr_db");

	while (json_array_size(levels) > 1 && json_number_value(json_array_get(levels, 0)) < 0) {
		json_array_remove(levels, 0);
		json_array_remove(json_object_get(ccdf, "share"), 0);
	}
	return ccdf;
}

static json_t *result_json(const struct survey *survey, const char *name, double rate)
{
	double mean = survey->moments.power / survey->moments.samples;
	struct band occupied = spectrum_occupied(&survey->spectrum, OCCUPIED_SHARE);
	double level = isfinite(occupied.width) ? spectrum_level(&survey->spectrum, occupied) : 0;
	json_t *result = json_object();

	report_set(&result, "input", report_text(name));
	report_set(&result, "samples", report_count(survey->samples));
	report_set(&result, "rate", report_number(rate ?: NAN));
	report_set(&result, "interpolate", report_count(survey->factor));
	report_set(&result, "mean_power_db", report_db(10 * log10(mean)));
	report_set(&result, "peak_power_db", report_db(10 * log10(survey->peak_power)));
	report_set(&result, "peak_sample",
		   report_number(survey->offset + (double)survey->peak_value / survey->factor));
	report_set(&result, "peak_to_average_db", report_db(10 * log10(survey->peak_power / mean)));
	report_set(&result, "cubic_metric_db",
		   report_db(moments_cubic_metric_db(&survey->moments)));
	report_set(&result, "occupied_bandwidth", report_number(occupied.width * (rate ?: 1)));
	report_set(&result, "sample_papr_db", sample_levels_json(survey->values));
	if (survey->block) {
		report_set(&result, "block", report_count(survey->block));
		report_set(&result, "blocks", report_count(survey->blocks->blocks));
		report_set(&result, "papr_reference",
			   report_text(papr_reference_names[survey->reference]));
		report_set(&result, "papr_db", papr_json(survey->blocks));
		report_set(&result, "ccdf", papr_ccdf_json(survey->blocks));
	}
	report_set(&result, "sample_ccdf", sample_ccdf_json(survey->values));
	report_set(&result, "spectrum",
		   spectrum_json(&survey->spectrum, level, rate ?: 1, rate ? "Hz" : "cycles"));
	return result;
}

static int check_length(const struct survey *survey, const char *name)
{
	const char *after = survey->offset ? " after --offset" : "";

	if (!survey->samples)
		return kit_fail("%s has no samples%s", name, after);
	if (survey->samples < survey->block)
		return kit_fail("%s has %" PRIu64 " samples%s, fewer than --block %" PRIu64, name,
				survey->samples, after, survey->block);
	if (survey->open.values && !kit_stopped())
		kit_warn("%s ends inside block %" PRIu64 ", whose %" PRIu64
			 " samples are left out of the blocks' PAPR",
			 name, survey->blocks->blocks, survey->samples % survey->block);
	return 0;
}

static int check_request(struct survey *survey, const struct source *source,
			 const struct crest_measuring *asked)
{
	survey->offset = asked->offset;
	survey->block = asked->block;
	survey->factor = asked->interpolate ?: 1;
	if (format_is_bits(source->format))
		return kit_refuse("--in-format bits: papr reads samples; use cf32");
	if (source->given)
		return kit_refuse(
			"%s has been read from: open it again, and skip samples with offset",
			source->input.name);
	if (survey->factor > MAX_INTERPOLATION)
		return kit_refuse("--interpolate %" PRIu64 ": use at most %d", survey->factor,
				  MAX_INTERPOLATION);
	if (survey->block > PAPR_MAX_BLOCKS)
		return kit_refuse("--block %" PRIu64 ": use at most %llu", survey->block,
				  PAPR_MAX_BLOCKS);
	return kit_check_reserved(crest_measuring, asked) ?:
		       kit_choose("--papr-reference", asked->papr_reference, papr_reference_names,
				  &survey->reference);
}

int crest_measure(struct crest_source *source, const struct crest_measuring *measuring,
		  char **report, const struct crest_watch *watch, struct crest_error *error)
{
	static const struct crest_measuring usual;
	const struct crest_source_info *info = &source->info;
	struct survey survey = { 0 };
	struct scope scope;
	int ret = scope_enter(&scope, watch) ?: source_failure(source);

	*report = NULL;
	ret = ret ?: check_request(&survey, &source->source, measuring ?: &usual);
	ret = ret ?: source_outcome(source, survey_run(&survey, &source->source));
	ret = ret ?: check_length(&survey, info->name);
	ret = ret ?: report_give(result_json(&survey, info->name, info->rate), report);
	survey_free(&survey);
	return scope_leave(&scope, ret, error);
}

// SPDX-License-Identifier: MIT
/* The measurement of a recording, from the request to the report. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "adjacent.h"
#include "alignment.h"
#include "finder.h"
#include "kit/formats/handles.h"
#include "kit/formats/saved.h"
#include "kit/scope.h"
#include "text/scan.h"

#define OCCUPIED_SHARE 0.99
#define SAME_RATE 1e-7 /* apart, as rounding in a file's header may leave them */

struct recorded {
	struct crest_source *source; /* NULL for a reference that is not given */
	struct survey survey;
	struct tape tape;
};

struct measurement {
	struct recorded input, reference;
	struct raster raster;
	struct residue residue;
	struct amplifier_table curves;
	struct output curves_file;
};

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

static json_t *curve_json(const struct spectrum *spectrum, double level, double rate)
{
	return spectrum_json(spectrum, level, rate ?: 1, rate ? "Hz" : "cycles");
}

/* What a drawn spectrum calls 0 dB. */
static double occupied_level(const struct spectrum *spectrum)
{
	struct band occupied = spectrum_occupied(spectrum, OCCUPIED_SHARE);

	return isfinite(occupied.width) ? spectrum_level(spectrum, occupied) : 0;
}

static json_t *recorded_json(const struct recorded *recorded, const struct raster *raster)
{
	const struct survey *survey = &recorded->survey;
	double mean = survey_mean_power(survey), rate = raster->rate;
	struct band occupied = spectrum_occupied(&survey->spectrum, OCCUPIED_SHARE);
	const struct spectrum *drawn =
		survey->fine.size > survey->spectrum.size ? &survey->fine : &survey->spectrum;
	json_t *result = json_object();

	report_set(&result, "input", report_text(recorded->source->info.name));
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
	report_set(&result, "bands", bands_json(raster, survey));
	report_set(&result, "aclr_db", aclr_json(raster, survey));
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
	report_set(&result, "spectrum", curve_json(drawn, occupied_level(drawn), rate));
	return result;
}

static json_t *evm_json(const struct residue *residue, const struct carrier *bands,
			unsigned int count)
{
	return report_db(100 * sqrt(residue_share(residue, bands, count)));
}

static void add_comparison(json_t **result, const struct measurement *measurement)
{
	const struct residue *residue = &measurement->residue;
	const struct carriers *bands = residue->bands;
	double power = pow(cabs(residue->fit.gain), 2), phase = carg(residue->fit.gain);
	double levels = survey_mean_power(&measurement->input.survey) /
			survey_mean_power(&measurement->reference.survey);
	json_t *list = json_array();

	for (unsigned int i = 0; i < bands->count; i++) {
		json_t *band = json_incref(json_array_get(json_object_get(*result, "bands"), i));

		report_set(&band, "evm_percent", evm_json(residue, &bands->at[i], 1));
		report_append(&list, band);
	}
	report_set(result, "bands", list);
	report_set(result, "delay",
		   report_db(measurement->input.survey.offset + residue->fit.delay));
	report_set(result, "gain_db", report_db(10 * log10(power * levels)));
	report_set(result, "phase", report_number(round(phase * 1e6) / 1e6 + 0.0));
	report_set(result, "phase_degrees", report_db(phase * 180 / M_PI));
	report_set(result, "compared_samples", report_count(residue->samples));
	report_set(result, "evm_percent", evm_json(residue, bands->at, bands->count));
	report_set(result, "transfer", transfer_json(&measurement->curves));
	report_set(result, "error_spectrum",
		   curve_json(&residue->error, power * occupied_level(&residue->signal),
			      measurement->raster.rate));
	report_set(result, "reference",
		   recorded_json(&measurement->reference, &measurement->raster));
}

static json_t *result_json(const struct measurement *measurement)
{
	json_t *result =
		json_pack("{ss si}", "format", MEASUREMENT_FORMAT, "version", RESULT_VERSION);

	if (json_object_update_new(result,
				   recorded_json(&measurement->input, &measurement->raster))) {
		json_decref(result);
		return NULL;
	}
	report_set(&result, "adjacent", adjacent_json(&measurement->raster));
	if (measurement->reference.source)
		add_comparison(&result, measurement);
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

static int take_source(struct recorded *recorded, struct crest_source *handle, const char *flag,
		       const struct crest_measuring *asked)
{
	struct source *source = &handle->source;

	recorded->source = handle;
	recorded->survey.factor = asked->interpolate ?: 1;
	recorded->survey.twice = asked->reference;
	recorded->tape = (struct tape){ .source = source, .survey = &recorded->survey };
	if (source_failure(handle))
		return handle->failure.code;
	if (format_is_bits(source->format))
		return kit_refuse("%s bits: measure reads samples; use cf32", flag);
	if (source->given)
		return kit_refuse(
			"%s has been read from: open it again, and skip samples with offset",
			source->input.name);
	return 0;
}

static int take_reference(struct measurement *measurement, const struct crest_measuring *asked)
{
	const struct crest_source *input = measurement->input.source, *other = asked->reference;
	const struct stat *one = &input->source.input.status, *two = &other->source.input.status;
	double rate = input->info.rate, its_rate = other->info.rate;

	if (input == other ||
	    (!S_ISREG(one->st_mode) && one->st_dev == two->st_dev && one->st_ino == two->st_ino))
		return kit_refuse("--reference is the input itself, %s; name what was sent",
				  input->info.name);
	if (rate && its_rate && fabs(rate / its_rate - 1) > SAME_RATE)
		return kit_fail("%s has a rate of %.10g Hz, and its reference %s one of %.10g Hz; "
				"resample one of them first",
				input->info.name, rate, other->info.name, its_rate);
	measurement->raster.rate = rate ?: its_rate;
	return take_source(&measurement->reference, asked->reference, "--reference-format", asked);
}

static int check_spacing(const struct raster *raster, const char *text, bool warn)
{
	double least = raster_least_spacing(raster), whole = raster->rate ?: 1;

	if (!text || raster->spacing >= least * (1 - 1e-9))
		return 0;
	if (!warn)
		return kit_refuse("--spacing %s: use at least the outer band's width, %.9g", text,
				  least * whole);
	kit_warn("--spacing %s is less than the width of a band that was found, %.6g, so there is "
		 "no ACLR beside it; give --bands",
		 text, least * whole);
	return 0;
}

static int take_raster(struct raster *raster, const struct crest_measuring *asked)
{
	const char *text = asked->spacing;
	struct crest_error error;
	double spacing = 0;

	if (asked->bands &&
	    scan_carriers("--bands", asked->bands, raster->rate, &raster->bands, &error))
		return kit_refuse("%s", error.message);
	if (text && (!read_hertz(text, &spacing) || spacing <= 0))
		return kit_refuse("--spacing %s: use %s", text,
				  raster->rate ? "hertz, as in 20e6 or 5M" : "a share of the rate");
	if (!raster->rate && spacing > 1)
		return kit_refuse("--spacing %s is in hertz, and no rate is known: add --rate",
				  text);
	if (raster->rate >= 1e3 && text && spacing <= 1)
		return kit_refuse("--spacing %s is a share of the rate, which is known: use hertz, "
				  "as in %.9g",
				  text, spacing * raster->rate);
	raster->spacing = spacing / (raster->rate ?: 1);
	return check_spacing(raster, text, false);
}

static int open_curves(struct measurement *measurement, const char *path)
{
	struct output *file = &measurement->curves_file;
	const struct crest_source *sources[] = { measurement->input.source,
						 measurement->reference.source };
	int ret;

	if (!measurement->reference.source)
		return kit_refuse(
			"--amplifier-out needs the amplifier's input: add --reference FILE");
	ret = output_open(file, path);
	if (!ret && file->standard)
		return kit_refuse("--amplifier-out %s: the report goes there; name a file", path);
	for (size_t i = 0; !ret && i < ARRAY_SIZE(sources); i++)
		ret = output_check_input(file, &sources[i]->source.input) ?:
			      output_check_input(file, &sources[i]->source.metadata);
	return ret;
}

static int take_request(struct measurement *measurement, struct crest_source *source,
			const struct crest_measuring *asked)
{
	struct survey *survey = &measurement->input.survey;
	int ret = take_source(&measurement->input, source, "--in-format", asked);

	if (ret)
		return ret;
	survey->offset = asked->offset;
	survey->block = asked->block;
	measurement->raster.rate = source->info.rate;
	if (survey->factor > MAX_INTERPOLATION)
		return kit_refuse("--interpolate %" PRIu64 ": use at most %d", survey->factor,
				  MAX_INTERPOLATION);
	if (survey->block > PAPR_MAX_BLOCKS)
		return kit_refuse("--block %" PRIu64 ": use at most %llu", survey->block,
				  PAPR_MAX_BLOCKS);
	ret = kit_check_reserved(crest_measuring, asked) ?:
		      kit_choose("--papr-reference", asked->papr_reference, papr_reference_names,
				 &survey->reference);
	if (!ret && asked->reference)
		ret = take_reference(measurement, asked);
	ret = ret ?: take_raster(&measurement->raster, asked);
	return ret || !asked->amplifier_out ? ret : open_curves(measurement, asked->amplifier_out);
}

static int run_survey(struct recorded *recorded)
{
	struct crest_source *source = recorded->source;

	return source_outcome(source, survey_run(&recorded->survey, &source->source)) ?:
		       check_length(&recorded->survey, source->info.name);
}

/* A reference shows its carriers best. */
static int find_bands(struct measurement *measurement, const struct crest_measuring *asked)
{
	const struct recorded *clearest = asked->reference ? &measurement->reference :
							     &measurement->input;
	const struct spectrum *spectrum = &clearest->survey.fine;
	struct carriers *bands = &measurement->raster.bands;

	if (spectrum_level(spectrum, (struct band){ 0, 1 }) > 0) {
		if (!carriers_find(spectrum, bands))
			return kit_fail_memory();
	} else if (clearest->survey.peak_power) {
		/* All of the signal lies outside the segments. */
		*bands = (struct carriers){ 1, { { .width = 1 } } };
	}
	return check_spacing(&measurement->raster, asked->spacing, true);
}

static int compare(struct measurement *measurement)
{
	struct residue *residue = &measurement->residue;
	int ret = residue_init(residue, &measurement->input.tape, &measurement->reference.tape,
			       &measurement->raster.bands);

	ret = ret ?: align(residue);
	if (!ret)
		transfer_table(&residue->transfer,
			       survey_mean_power(&measurement->reference.survey),
			       survey_mean_power(&measurement->input.survey),
			       carg(residue->fit.gain), &measurement->curves);
	return ret;
}

static int save_curves(struct measurement *measurement, const char *path)
{
	struct output *file = &measurement->curves_file;

	if (measurement->curves.count < 2)
		return kit_fail("%s: the signals give no curve; use a longer or cleaner recording, "
				"whose envelope varies",
				path);
	return amplifier_table_write(&measurement->curves, file);
}

static int measure(struct measurement *measurement, struct crest_source *source,
		   const struct crest_measuring *asked, char **report)
{
	struct output *const curves = &measurement->curves_file;
	int ret = take_request(measurement, source, asked);

	/* The input may be a pipe that only a stop will end. */
	if (!ret && asked->reference)
		ret = run_survey(&measurement->reference);
	ret = ret ?: run_survey(&measurement->input);
	if (!ret && !asked->bands)
		ret = find_bands(measurement, asked);
	if (!ret && asked->reference)
		ret = compare(measurement);
	if (!ret && asked->amplifier_out)
		ret = save_curves(measurement, asked->amplifier_out);
	if (!ret)
		aclr_check(&measurement->raster, &measurement->input.survey);
	ret = ret ?: output_conclude(&curves, 1, result_json(measurement), report);
	return MIN(ret, 0);
}

static void recorded_free(struct recorded *recorded)
{
	tape_free(&recorded->tape);
	survey_free(&recorded->survey);
}

int crest_measure(struct crest_source *source, const struct crest_measuring *measuring,
		  char **report, const struct crest_watch *watch, struct crest_error *error)
{
	static const struct crest_measuring usual;
	struct measurement *measurement = calloc(1, sizeof(*measurement));
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	if (!measurement)
		return scope_leave(&scope, kit_fail_memory(), error);
	ret = ret ?: measure(measurement, source, measuring ?: &usual, report);
	output_close(&measurement->curves_file);
	residue_free(&measurement->residue);
	recorded_free(&measurement->input);
	recorded_free(&measurement->reference);
	free(measurement);
	return scope_leave(&scope, ret, error);
}

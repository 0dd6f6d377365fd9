// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "args/flag_spec.h"
#include "args/flags.h"
#include "plot/page.h"
#include "report/report.h"
#include "kit/measure/survey.h"

#define MAX_FACTOR 32
#define OCCUPIED_SHARE 0.99

struct settings {
	struct survey survey;
	const char *in_format, *plot;
	double rate;
	unsigned int layout;
};

static int flag_rate(const struct flag *flag, const char *text, void *field)
{
	if (!parse_hertz(text, field))
		return refuse("--%s %s: use samples a second, as in 20e6 or 30.72M", flag->name,
			      text);
	return 0;
}

static const struct flag flags[] = {
	{ "block", "SAMPLES", "also give the PAPR of each block of this length",
	  FLAG(count, struct settings, survey.block), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "offset", "SAMPLES", "skip these first", FLAG(count, struct settings, survey.offset),
	  .max = INT64_MAX / COMPLEX_SIZE, .fallback = "0" },
	LAYOUT_FLAG(struct settings, layout),
	{ "interpolate", "L", "measure L values a sample; 4 shows the peaks between samples",
	  FLAG(count, struct settings, survey.factor), .min = 1, .max = MAX_FACTOR,
	  .fallback = "1" },
	PAPR_REFERENCE_FLAG(struct settings, survey.reference),
	{ "rate", "HZ", "the file's sample rate, if it does not say",
	  FLAG(rate, struct settings, rate) },
	{ "plot", "FILE", "draw the curves into a .svg, .png or .pdf file",
	  FLAG(text, struct settings, plot) },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, in_format) },
	{ 0 },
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

static void print_text(const struct survey *survey, const json_t *result)
{
	double width = report_value(result, "occupied_bandwidth");
	bool hertz = isfinite(report_value(result, "rate"));

	report_line(stdout, "samples", "%" PRIu64, survey->samples);
	if (!survey->peak_power) {
		report_line(stdout, "mean power", "none: the signal is silent");
		return;
	}
	report_line(stdout, "mean power", "%.2f dBFS", report_value(result, "mean_power_db"));
	report_line(stdout, "peak power", "%.2f dBFS, at sample %.15g",
		    report_value(result, "peak_power_db"), report_value(result, "peak_sample"));
	report_line(stdout, "peak to average", "%.2f dB, %s",
		    report_value(result, "peak_to_average_db"),
		    survey->factor > 1 ? "between the samples too" :
					 "on the samples; --interpolate 4 looks between them");
	if (papr_decades(survey->values)) {
		report_label(stdout, "sample CCDF");
		for (unsigned int i = 1; i <= papr_decades(survey->values); i++)
			printf("%s%.2f%s at 1e-%u", i > 1 ? ", " : "",
			       papr_level_db(survey->values, 1 / exp10(i)), i > 1 ? "" : " dB", i);
		putchar('\n');
	}
	if (survey->block) {
		report_line(stdout, "blocks", "%" PRIu64 " of %" PRIu64 " samples",
			    survey->blocks->blocks, survey->block);
		report_label(stdout, "block PAPR");
		papr_print(survey->blocks, stdout);
		putchar('\n');
	}
	report_line(stdout, "cubic metric", "%.2f dB", report_value(result, "cubic_metric_db"));
	if (isfinite(width))
		report_line(stdout, "99% bandwidth", "%.4g %s", hertz ? width / 1e6 : width,
			    hertz ? "MHz" : "of the sample rate");
}

/* To a plot, a recording is a comparison whose one scheme has the file's name. */
static int draw(json_t *result, struct output *output)
{
	json_t *comparison = json_copy(result);
	struct plot plot = { .results = &comparison, .count = 1 };
	int ret;

	report_set(&comparison, "schemes", json_pack("[O]", result));
	if (!comparison || json_object_set(result, "scheme", json_object_get(result, "input")))
		ret = fail_memory();
	else
		ret = plot_write(&plot, output);
	json_decref(comparison);
	return ret ?: output_commit(&output, 1);
}

static int check_length(const struct survey *survey, const char *name)
{
	const char *after = survey->offset ? " after --offset" : "";

	if (!survey->samples)
		return fail("%s has no samples%s", name, after);
	if (survey->samples < survey->block)
		return fail("%s has %" PRIu64 " samples%s, fewer than --block %" PRIu64, name,
			    survey->samples, after, survey->block);
	if (survey->open.values && !signals_pending())
		warn("%s ends inside block %" PRIu64 ", whose %" PRIu64
		     " samples are left out of the blocks' PAPR",
		     name, survey->blocks->blocks, survey->samples % survey->block);
	return 0;
}

/* The numbers come first, so that a picture that fails loses nothing. */
static int present(const struct call *call, const struct source *source, struct output *picture)
{
	const struct settings *settings = call->settings;
	json_t *result = result_json(&settings->survey, source->input.name,
				     settings->rate ?: source->recording.rate);
	int ret = 0;

	if (!result)
		return fail_memory();
	if (call->json)
		ret = report_print(json_incref(result), stdout);
	else
		print_text(&settings->survey, result);
	fflush(stdout);
	if (!ret && settings->plot)
		ret = draw(result, picture);
	json_decref(result);
	return ret;
}

static int open_recording(struct source *source, const struct call *call)
{
	const struct settings *settings = call->settings;
	const struct format *format;
	int ret;

	if (!call->operand_count)
		return refuse("nothing to measure: name a file, or - for standard input");
	ret = format_pick(&format, "--in-format", settings->in_format, call->operands[0],
			  &cf32_format);
	if (!ret && format_is_bits(format))
		return refuse("--in-format bits: papr reads samples; use cf32");
	return ret   ?:
		       source_open(source, call->operands[0], format,
				   &(struct grid){ .layout = settings->layout });
}

static int run(const struct call *call)
{
	struct settings *settings = call->settings;
	struct source source = {};
	struct output picture = {};
	int ret = settings->plot ? plot_check(settings->plot) : 0;

	ret = ret ?: open_recording(&source, call);
	if (!ret && settings->plot)
		ret = output_open(&picture, settings->plot);
	ret = ret ?: output_check_input(&picture, &source.input);
	ret = ret ?: output_check_input(&picture, &source.metadata);
	if (!ret)
		signals_defer();
	ret = ret ?: survey_run(&settings->survey, &source);
	ret = ret ?: check_length(&settings->survey, source.input.name);
	ret = ret ?: present(call, &source, &picture);

	survey_free(&settings->survey);
	output_close(&picture);
	source_close(&source);
	return ret;
}

const struct command papr_command = {
	.name = "papr",
	.summary = "measure the peaks and the spectrum of any recording",
	.usage = "  crest papr INPUT [--block SAMPLES] [--interpolate L] [--plot FILE]\n",
	.about =
		"Give a recording's mean and peak power, the CCDF of its samples, its cubic metric\n"
		"and its spectrum. - is standard input; Ctrl-C ends the run with its report so far.\n",
	.examples = "  crest papr capture.sigmf-meta --interpolate 4 --plot capture.svg\n"
		    "  crest tx --fft 256 --random 1e4 -o - | crest papr - --block 256\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = run,
};

// SPDX-License-Identifier: MIT
#include <math.h>

#include "args/flags.h"
#include "plot/page.h"
#include "report/report.h"
#include "signals.h"

struct settings {
	struct crest_file input;
	struct crest_measuring job;
	const char *plot;
};

static const struct flag flags[] = {
	{ "block", "SAMPLES", "also give the PAPR of each block of this length",
	  FLAG(count, struct settings, job.block), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "offset", "SAMPLES", "skip these first", FLAG(count, struct settings, job.offset),
	  .max = MAX_OFFSET, .fallback = "0" },
	LAYOUT_FLAG(struct settings, input.layout),
	{ "interpolate", "L", "measure L values a sample; 4 shows the peaks between samples",
	  FLAG(count, struct settings, job.interpolate), .min = 1, .max = MAX_INTERPOLATION,
	  .fallback = "1" },
	PAPR_REFERENCE_FLAG(struct settings, job.papr_reference),
	{ "rate", "HZ", "the file's sample rate, if it does not say",
	  FLAG(hertz, struct settings, input.rate) },
	{ "plot", "FILE", "draw the curves into a .svg, .png or .pdf file",
	  FLAG(text, struct settings, plot) },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, input.format) },
	{ 0 },
};

static void print_text(const json_t *result)
{
	const json_t *levels = json_object_get(result, "sample_papr_db");
	double width = report_value(result, "occupied_bandwidth");
	bool hertz = isfinite(report_value(result, "rate"));

	report_line(stdout, "samples", "%.0f", report_value(result, "samples"));
	if (isnan(report_value(result, "peak_power_db"))) {
		report_line(stdout, "mean power", "none: the signal is silent");
		return;
	}
	report_line(stdout, "mean power", "%.2f dBFS", report_value(result, "mean_power_db"));
	report_line(stdout, "peak power", "%.2f dBFS, at sample %.15g",
		    report_value(result, "peak_power_db"), report_value(result, "peak_sample"));
	report_line(stdout, "peak to average", "%.2f dB, %s",
		    report_value(result, "peak_to_average_db"),
		    report_value(result, "interpolate") > 1 ?
			    "between the samples too" :
			    "on the samples; --interpolate 4 looks between them");
	if (json_object_size(levels) > 1)
		report_levels(stdout, "sample CCDF", levels);
	if (json_object_get(result, "block")) {
		report_line(stdout, "blocks", "%.0f of %.0f samples",
			    report_value(result, "blocks"), report_value(result, "block"));
		report_levels(stdout, "block PAPR", json_object_get(result, "papr_db"));
	}
	report_line(stdout, "cubic metric", "%.2f dB", report_value(result, "cubic_metric_db"));
	if (isfinite(width))
		report_line(stdout, "99% bandwidth", "%.4g %s", hertz ? width / 1e6 : width,
			    hertz ? "MHz" : "of the sample rate");
}

/* To a plot, a recording is a comparison whose one scheme has the file's name. */
static int draw(json_t *result, const struct picture *picture)
{
	json_t *comparison = json_copy(result);
	struct plot plot = { .results = &comparison, .count = 1 };
	int ret;

	report_set(&comparison, "schemes", json_pack("[O]", result));
	if (!comparison || json_object_set(result, "scheme", json_object_get(result, "input")))
		ret = fail_memory();
	else
		ret = plot_write(&plot, picture);
	json_decref(comparison);
	return ret;
}

/* The numbers come first, so that a picture that fails loses nothing. */
static int measure(const struct call *call, struct crest_source *source,
		   const struct picture *picture)
{
	const struct settings *settings = call->settings;
	struct crest_error error;
	json_t *result;
	char *text;
	int ret;

	signals_defer();
	ret = crest_measure(source, &settings->job, &text, &terminal, &error);
	ret = report_take(&result, ret, text, &error);
	if (!ret && call->json)
		ret = report_print(json_incref(result), stdout);
	else if (!ret)
		print_text(result);
	fflush(stdout);
	if (!ret && settings->plot)
		ret = draw(result, picture);
	json_decref(result);
	return ret;
}

static int run(const struct call *call)
{
	struct settings *settings = call->settings;
	struct crest_source *source = NULL;
	struct picture picture = { 0 };
	struct crest_error error;
	int ret = settings->plot ? plot_check(settings->plot) : 0;

	settings->input.path = call->operands[0];
	if (!ret && !call->operand_count)
		return refuse("nothing to measure: name a file, or - for standard input");
	if (!ret && crest_source_open(&source, &settings->input, &terminal, &error))
		return fail_request(&error);
	if (!ret && settings->plot)
		ret = picture_open(&picture, settings->plot) ?: picture_check(&picture, source);
	ret = ret ?: measure(call, source, &picture);
	picture_close(&picture);
	crest_source_close(source);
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

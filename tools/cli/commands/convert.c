// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "args/flags.h"
#include "report/run.h"
#include "text/scan.h"

static int flag_gain(const struct flag *flag, const char *text, void *field)
{
	struct crest_converting *job = field;

	job->flags = strcasecmp(text, "auto") ? 0 : CREST_SEND_AUTO_GAIN;
	if (job->flags || read_decibels(text, &job->gain_db))
		return 0;
	return refuse("--%s %s: use decibels, or auto", flag->name, text);
}

static const struct flag flags[] = {
	{ "output", "FILE", "where the samples go; - is standard output",
	  FLAG(text, struct crest_converting, output.path), .letter = 'o' },
	{ "gain", "DB|auto", "auto puts the highest peak just under full scale", .parse = flag_gain,
	  .fallback = "0" },
	{ "rate", "HZ", "the sample rate to record, in place of the input's; nothing is resampled",
	  FLAG(hertz, struct crest_converting, input.rate) },
	{ "carrier", "HZ", "the same for the centre frequency",
	  FLAG(hertz, struct crest_converting, input.carrier) },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_converting, input.format) },
	{ "out-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_converting, output.format) },
	INPUT_FLAGS(struct crest_converting, input),
	{ 0 },
};

static void print_text(const struct run *run __attribute__((unused)), const json_t *report,
		       FILE *out)
{
	double rate = report_value(report, "rate"), peak = report_value(report, "peak_power_db");

	report_line(out, "format", "%s to %s", report_string(report, "in_format"),
		    report_string(report, "out_format"));
	report_line(out, "samples", "%.0f", report_value(report, "samples"));
	if (!isnan(rate))
		report_line(out, "rate", "%.10g Hz", rate);
	report_line(out, "peak", "%+.2f dBFS at a gain of %g dB", isnan(peak) ? -INFINITY : peak,
		    report_value(report, "gain_db"));
}

static int convert(const struct call *call)
{
	struct run run = { .amend = run_add_time, .print = print_text };
	struct crest_converting *job = call->settings;

	job->input.path = call->operands[0];
	return run_begin(&run, call, false) ?:
		       run_end(&run, crest_convert(job, &run.text, &run.watch, &run.error), NULL);
}

const struct command convert_command = {
	.name = "convert",
	.summary = "copy samples from one file format to another",
	.usage = "  crest convert INPUT -o OUTPUT [--gain DB|auto] [--rate HZ]\n",
	.about =
		"Copy samples, with their rate and centre frequency where the output has a place\n"
		"for those. 1.0 is full scale in a format of integers; --gain auto reads the input\n"
		"twice to fill that range. The formats: cf32, cf64, ci8, ci16, ci32, cu8, sc16q11,\n"
		"any datatype of SigMF, sigmf, sigmf-archive, wav, wv, iqtar, grmeta, npy, npz,\n"
		"mat and csv.\n",
	.examples = "  crest convert capture.iq.tar -o generator.wv --gain auto\n"
		    "  crest convert dongle.cu8 --rate 2.048M -o take.sigmf\n",
	.flags = flags,
	.settings_size = sizeof(struct crest_converting),
	.max_operands = 1,
	.run = convert,
};

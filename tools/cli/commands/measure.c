// SPDX-License-Identifier: MIT
#include "args/flags.h"
#include "plot/page.h"
#include "report/measured.h"
#include "report/run.h"
#include "signals.h"

struct settings {
	struct crest_file input, reference;
	struct crest_measuring job;
	const char *plot;
};

static const struct flag flags[] = {
	{ "reference", "FILE", "what was sent; adds the EVM, the delay, AM/AM and AM/PM",
	  FLAG(text, struct settings, reference.path) },
	{ "bands", "CENTRE:WIDTH,...",
	  "the carriers, in Hz, or in shares of an unknown rate; by default those in the spectrum",
	  FLAG(text, struct settings, job.bands) },
	{ "spacing", "HZ", "to the next channel, for the ACLR; by default the width / 0.9",
	  FLAG(text, struct settings, job.spacing) },
	{ "amplifier-out", "FILE.csv", "write AM/AM and AM/PM as a table for `crest compare`",
	  FLAG(text, struct settings, job.amplifier_out) },
	{ "block", "SAMPLES", "also give the PAPR of each block of this length",
	  FLAG(count, struct settings, job.block), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "offset", "SAMPLES", "skip these first", FLAG(count, struct settings, job.offset),
	  .max = MAX_OFFSET, .fallback = "0" },
	INPUT_FLAGS(struct settings, input),
	{ "interpolate", "L", "measure L values a sample; 4 shows the peaks between samples",
	  FLAG(count, struct settings, job.interpolate), .min = 1, .max = MAX_INTERPOLATION,
	  .fallback = "1" },
	PAPR_REFERENCE_FLAG(struct settings, job.papr_reference),
	{ "rate", "HZ", "the file's sample rate, if it does not say",
	  FLAG(hertz, struct settings, input.rate) },
	{ "plot", "FILE", "draw the curves and the figures into a .svg, .png or .pdf file",
	  FLAG(text, struct settings, plot) },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, input.format) },
	{ "reference-format", "FORMAT", "the same for the reference",
	  FLAG(text, struct settings, reference.format) },
	{ "reference-variable", "NAME", "its --variable",
	  FLAG(text, struct settings, reference.variable) },
	{ "reference-columns", "I,Q", "its --columns",
	  FLAG(text, struct settings, reference.columns) },
	{ 0 },
};

/* A message about the reference names the input's options as its cure. */
static void name_reference_options(struct crest_error *error)
{
	static const char *const options[][2] = {
		{ "--in-format", "format" },
		{ "--variable", "variable" },
		{ "--columns", "columns" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(options); i++) {
		const struct crest_error old = *error;
		const char *at = strstr(old.message, options[i][0]);

		if (at)
			snprintf(error->message, sizeof(error->message), "%.*s--reference-%s%s",
				 (int)(at - old.message), old.message, options[i][1],
				 at + strlen(options[i][0]));
	}
}

static bool is_about_reference(const struct settings *settings, const struct crest_error *error)
{
	const char *path = settings->reference.path;

	return path && strcmp(path, settings->input.path) &&
	       !strncmp(error->message, path, strlen(path)) &&
	       strchr(" :", error->message[strlen(path)]);
}

static void print_text(const struct run *run __attribute__((unused)), const json_t *report,
		       FILE *out)
{
	measure_print(report, out);
}

/* The numbers come first, so that a picture that fails loses nothing. */
static int measure(const struct call *call, struct crest_source *source,
		   const struct picture *picture)
{
	const struct settings *settings = call->settings;
	struct run run = { .print = print_text };
	json_t *result = NULL;
	int ret = run_begin(&run, call, false);

	if (ret)
		return ret;
	signals_defer();
	ret = crest_measure(source, &settings->job, &run.text, &run.watch, &run.error);
	if (ret && is_about_reference(settings, &run.error))
		name_reference_options(&run.error);
	ret = run_end(&run, ret, &result);
	if (!ret && settings->plot)
		ret = plot_write(&(struct plot){ .results = &result, .count = 1 }, picture);
	json_decref(result);
	return ret;
}

static int open_source(struct crest_source **source, const struct crest_file *file,
		       const struct picture *picture, bool is_reference)
{
	struct crest_error error;

	if (crest_source_open(source, file, &terminal, &error)) {
		if (is_reference)
			name_reference_options(&error);
		return fail_request(&error);
	}
	return picture->sink ? picture_check(picture, *source) : 0;
}

static int check_usage(const struct call *call, const struct settings *settings)
{
	const struct crest_file *sent = &settings->reference;
	const char *table = settings->job.amplifier_out, *reference = sent->path;

	if (!call->operand_count)
		return refuse("nothing to measure: name a file, or - for standard input");
	if (!reference && (sent->format || sent->variable || sent->columns))
		return refuse("--reference-%s has no file: add --reference FILE",
			      sent->format   ? "format" :
			      sent->variable ? "variable" :
					       "columns");
	if (reference && !strcmp(reference, "-") && !strcmp(call->operands[0], "-"))
		return refuse("the input and --reference both take standard input; name a file");
	if (table && settings->plot && !strcmp(table, settings->plot))
		return refuse("--plot and --amplifier-out both write %s; name two files", table);
	return settings->plot ? plot_check(settings->plot) : 0;
}

static int run(const struct call *call)
{
	struct settings *settings = call->settings;
	struct crest_source *source = NULL;
	struct picture picture = { 0 };
	int ret = check_usage(call, settings);

	settings->input.path = call->operands[0];
	settings->reference.layout = settings->input.layout;
	if (!ret && settings->plot)
		ret = picture_open(&picture, settings->plot);
	ret = ret ?: open_source(&source, &settings->input, &picture, false);
	if (!ret && settings->reference.path)
		ret = open_source(&settings->job.reference, &settings->reference, &picture, true);
	ret = ret ?: measure(call, source, &picture);
	picture_close(&picture);
	crest_source_close(settings->job.reference);
	crest_source_close(source);
	return ret;
}

const struct command measure_command = {
	.name = "measure",
	.summary = "measure any recording: peaks, spectrum, ACLR and EVM",
	.usage = "  crest measure INPUT [--reference FILE] [--rate HZ] [--plot FILE]\n"
		 "  crest papr INPUT [--block SAMPLES] [--interpolate L]\n",
	.about =
		"Give a recording's mean and peak power, the CCDF of its samples, its carriers and\n"
		"their ACLR. Against what was sent, also the delay, the gain, the EVM and an\n"
		"amplifier's curves. The two names are one command. - is standard input; Ctrl-C\n"
		"ends the run with its report so far.\n",
	.examples = "  crest measure capture.sigmf-meta --interpolate 4 --plot capture.svg\n"
		    "  crest measure out.cf32 --reference in.cf32 --rate 245.76M \\\n"
		    "      --bands=-20M:9M,20M:9M --spacing 10M --amplifier-out amplifier.csv\n"
		    "  crest tx --fft 256 --random 1e4 -o - | crest papr - --block 256\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = run,
};

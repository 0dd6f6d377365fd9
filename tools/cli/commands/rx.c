// SPDX-License-Identifier: MIT
#include <math.h>

#include "args/flags.h"
#include "report/run.h"
#include "signals.h"

static const struct flag flags[] = {
	{ "output", "FILE", "where the bits or symbols go; - is standard output",
	  FLAG(text, struct crest_recovery, output.path), .letter = 'o' },
	{ "records", "FILE.csv", "read each block's choice from the records of tx",
	  FLAG(text, struct crest_recovery, records) },
	FRAME_FLAG(struct crest_recovery, frame),
	{ "offset", "SAMPLES", "skip these, to the start of the first block's prefix",
	  FLAG(count, struct crest_recovery, offset), .max = MAX_OFFSET, .fallback = "0" },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_recovery, input.format) },
	{ "out-format", "FORMAT", "by default from the extension, or else bits",
	  FLAG(text, struct crest_recovery, output.format) },
	INPUT_FLAGS(struct crest_recovery, input),
	{ 0 },
};

static void print_frames(const json_t *report, FILE *out)
{
	report_line(out, "frames", "%.0f: %.0f damaged, %.0f missing",
		    report_value(report, "frames"), report_value(report, "damaged"),
		    report_value(report, "missing"));
	if (isnan(report_value(report, "evm_percent")))
		return;
	report_line(out, "SNR", "%.1f dB; EVM %.2f%%", report_value(report, "snr_db"),
		    report_value(report, "evm_percent"));
	report_line(out, "offsets", "carrier %+.3f tones, clock %+.1f ppm",
		    report_value(report, "offset_tones"), report_value(report, "clock_ppm"));
}

static int check_frames(const json_t *report)
{
	double frames = report_value(report, "frames"),
	       lost = report_value(report, "damaged") + report_value(report, "missing");

	if (!frames)
		return fail(
			"no frame was found; give the profile of tx, and check that it had --frame");
	if (lost == frames)
		return fail(
			"%.0f of %.0f frames were lost; if the signal is good, give the --mod, --scheme and --scramble of tx",
			lost, frames);
	return lost > 0 ? fail("%.0f of %.0f frames were lost", lost, frames) : 0;
}

static void print_text(const struct run *run __attribute__((unused)), const json_t *report,
		       FILE *out)
{
	report_blocks(out, report);
	if (report_value(report, "frames") > 0)
		print_frames(report, out);
	report_line(out, "time", "%.3f s", report_value(report, "seconds"));
}

static int recover(const struct call *call)
{
	struct run run = { .amend = run_add_time, .print = print_text };
	struct crest_recovery *job = call->settings;
	json_t *report = NULL;
	int ret;

	job->input.path = call->operands[0];
	job->output.layout = job->input.layout;
	job->profile = call->profile;
	/* Ctrl-C is how an endless input ends. */
	if (job->frame)
		signals_defer();
	ret = run_begin(&run, call, false);
	ret = ret ?: run_end(&run, crest_recover(job, &run.text, &run.watch, &run.error), &report);
	ret = ret ?: check_frames(report);
	json_decref(report);
	return ret;
}

const struct command rx_command = {
	.name = "rx",
	.summary = "turn samples back into bits or symbols",
	.usage = "  crest rx [PROFILE] INPUT -o OUTPUT [--records FILE.csv]\n",
	.about =
		"Receive samples that were sent with the same profile. A complex output gets the\n"
		"symbols, and any other the bits, with the zeros that filled the last block.\n"
		"A SigMF recording of tx brings its profile, choices and exact length along.\n"
		"With --frame it finds frames at any delay, gain and offset, through echoes. Zeros\n"
		"keep the place of those that are lost, and the exit status is then 1.\n"
		"It runs on one thread of the CPU, whatever --engine and --threads say.\n",
	.examples =
		"  crest rx --fft 1024 --used 600 --cp 72 --mod 16qam signal.cf32 -o message.txt\n"
		"  crest rx --scheme slm --records choices.csv signal.cf32 -o symbols.cf32\n"
		"  crest rx --preset wifi20 --mod 16qam --frame 40 heard.ci16 -o message.txt\n"
		"  crest rx recording.sigmf-meta -o message.txt\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct crest_recovery),
	.max_operands = 1,
	.run = recover,
};

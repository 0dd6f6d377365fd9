// SPDX-License-Identifier: MIT
#include "args/flags.h"
#include "report/run.h"

static const struct flag flags[] = {
	{ "output", "FILE", "where the bits or symbols go; - is standard output",
	  FLAG(text, struct crest_recovery, output.path), .letter = 'o' },
	{ "records", "FILE.csv", "read each block's choice from the records of tx",
	  FLAG(text, struct crest_recovery, records) },
	{ "offset", "SAMPLES", "skip these, to the start of the first block's prefix",
	  FLAG(count, struct crest_recovery, offset), .max = MAX_OFFSET, .fallback = "0" },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_recovery, input.format) },
	{ "out-format", "FORMAT", "by default from the extension, or else bits",
	  FLAG(text, struct crest_recovery, output.format) },
	INPUT_FLAGS(struct crest_recovery, input),
	{ 0 },
};

static void print_text(const struct run *run __attribute__((unused)), const json_t *report,
		       FILE *out)
{
	report_blocks(out, report);
	report_line(out, "time", "%.3f s", report_value(report, "seconds"));
}

static int recover(const struct call *call)
{
	struct run run = { .amend = run_add_time, .print = print_text };
	struct crest_recovery *job = call->settings;

	job->input.path = call->operands[0];
	job->output.layout = job->input.layout;
	job->profile = call->profile;
	return run_begin(&run, call, false) ?:
		       run_end(&run, crest_recover(job, &run.text, &run.watch, &run.error), NULL);
}

const struct command rx_command = {
	.name = "rx",
	.summary = "turn samples back into bits or symbols",
	.usage = "  crest rx [PROFILE] INPUT -o OUTPUT [--records FILE.csv]\n",
	.about = "Receive samples that were sent with the same profile. A complex output gets the\n"
		 "symbols, and any other the bits, with the zeros that filled the last block.\n"
		 "A SigMF recording of tx brings its profile, choices and exact length along.\n"
		 "It runs on one thread of the CPU, whatever --engine and --threads say.\n",
	.examples =
		"  crest rx --fft 1024 --used 600 --cp 72 --mod 16qam signal.cf32 -o message.txt\n"
		"  crest rx --scheme slm --records choices.csv signal.cf32 -o symbols.cf32\n"
		"  crest rx recording.sigmf-meta -o message.txt\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct crest_recovery),
	.max_operands = 1,
	.run = recover,
};

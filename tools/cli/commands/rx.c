// SPDX-License-Identifier: MIT
#include "args/flags.h"
#include "report/progress.h"
#include "report/report.h"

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

static int run(const struct call *call)
{
	struct crest_recovery *job = call->settings;
	double start = now_seconds();
	struct crest_error error;
	json_t *report;
	char *text;
	FILE *out;
	int ret;

	job->input.path = call->operands[0];
	job->output.layout = job->input.layout;
	job->profile = call->profile;
	ret = crest_recover(job, &text, &terminal, &error);
	ret = report_take_run(&report, &out, start, ret, text, &error);
	if (ret)
		return ret;
	if (call->json)
		return report_print(report, out);
	report_blocks(out, report);
	report_line(out, "time", "%.3f s", report_value(report, "seconds"));
	json_decref(report);
	return 0;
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
	.run = run,
};

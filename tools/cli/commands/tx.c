// SPDX-License-Identifier: MIT
#include <math.h>

#include "args/flags.h"
#include "report/run.h"
#include "signals.h"

struct settings {
	struct crest_sending job;
	bool pad;
};

static const struct flag flags[] = {
	{ "output", "FILE", "where the samples go; - is standard output",
	  FLAG(text, struct settings, job.output.path), .letter = 'o' },
	{ "records", "FILE.csv", "also write each block's choice, powers and EVM",
	  FLAG(text, struct settings, job.records) },
	{ "protect", "FILE", "symbols that --cfr and ace must leave exact: a mask, which repeats",
	  FLAG(text, struct settings, job.protect) },
	{ "evm-map", "FILE",
	  "a limit for --cfr on each symbol, in percent: 0 is exact, and inf free",
	  FLAG(text, struct settings, job.evm_map) },
	FRAME_FLAG(struct settings, job.frame),
	{ "random", "BLOCKS", "send this many blocks of random bits",
	  FLAG(count, struct settings, job.random), .min = 1, .max = PAPR_MAX_BLOCKS },
	{ "seed", "S", "of the random bits", FLAG(count, struct settings, job.seed),
	  .max = UINT64_MAX, .fallback = "1" },
	{ "in-format", "FORMAT", "by default from the extension, or else bits",
	  FLAG(text, struct settings, job.input.format) },
	{ "out-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, job.output.format) },
	{ "pad", NULL, "fill the last block of symbols with zeros",
	  FLAG(switch, struct settings, pad) },
	INPUT_FLAGS(struct settings, job.input),
	PAPR_REFERENCE_FLAG(struct settings, job.papr_reference),
	{ 0 },
};

static void print_class(const json_t *class, FILE *out)
{
	double limit = report_value(class, "limit_percent"),
	       evm = report_value(class, "evm_percent");
	char label[32];

	snprintf(label, sizeof(label), isnan(limit) ? "  free" : "  of %.4g%%", limit);
	if (isnan(limit))
		report_line(out, label, "up to %+.2f dB over unit power, in %.0f symbols",
			    report_value(class, "max_power_db"), report_value(class, "symbols"));
	else if (isnan(evm))
		report_line(out, label, "no symbol is sent");
	else
		report_line(out, label, "%.2f%% rms; at most %.2f%% in a block", evm,
			    report_value(class, "max_evm_percent"));
}

static void print_reduction(const json_t *report, FILE *out)
{
	const json_t *spent = json_object_get(report, "reduction");
	const json_t *classes = json_object_get(report, "classes");

	if (strstr(report_string(report, "profile"), " cfr="))
		report_line(out, "EVM", "%.2f%% rms; at most %.2f%% in a block, of %.4g%% allowed",
			    report_value(spent, "evm_percent"),
			    report_value(spent, "max_evm_percent"),
			    report_value(spent, "evm_limit_percent"));
	for (size_t i = 0; i < json_array_size(classes); i++)
		print_class(json_array_get(classes, i), out);
	if (!isnan(report_value(report, "added_power_db")))
		report_line(out, "added power", "%.2f dB", report_value(report, "added_power_db"));
	if (json_is_object(spent))
		report_line(out, "target", "missed by %.0f of %.0f blocks",
			    report_value(spent, "missed_blocks"), report_value(report, "blocks"));
}

static void print_text(const struct run *run, const json_t *report, FILE *out)
{
	const struct crest_engine_info *engine = crest_engine_describe(run->engine);
	double seconds = report_value(report, "seconds"),
	       peak = report_value(report, "peak_power_db");

	report_line(out, "engine", "%s (%s)", engine->name, engine->simd);
	report_line(out, "scheme", "%s", report_string(report, "scheme"));
	report_blocks(out, report);
	if (!isnan(report_value(report, "frames")))
		report_line(out, "frames",
			    "%.0f of up to %.0f bytes; preamble and header take %.1f%%",
			    report_value(report, "frames"), report_value(report, "bytes_per_frame"),
			    report_value(report, "overhead_percent"));
	report_line(out, "time", "%.3f s, %.1f Msample/s", seconds,
		    report_value(report, "samples") / seconds / 1e6);
	report_line(out, "peak", "%+.2f dBFS at a gain of %g dB", isnan(peak) ? -INFINITY : peak,
		    report_value(report, "gain_db"));
	report_levels(out, "PAPR", json_object_get(report, "papr_db"));
	print_reduction(report, out);
	if (json_is_true(json_object_get(report, "choices_lost")))
		report_line(out, "note",
			    "a receiver needs the choices: add --records, or side=S to the scheme");
}

static int send(const struct call *call)
{
	struct run run = { .amend = run_add_time, .print = print_text };
	struct settings *settings = call->settings;
	struct crest_sending *job = &settings->job;
	int ret = run_begin(&run, call, true);

	if (ret)
		return ret;
	job->input.path = call->operands[0];
	job->profile = call->profile;
	job->flags = (call->auto_gain ? CREST_SEND_AUTO_GAIN : 0) |
		     (settings->pad ? CREST_SEND_PAD : 0);
	/* With no file at stake, a part of the run is still worth its report. */
	if (!job->output.path && !job->records)
		signals_defer();
	return run_end(&run, crest_send(run.engine, job, &run.text, &run.watch, &run.error), NULL);
}

const struct command tx_command = {
	.name = "tx",
	.summary = "turn bits or symbols into samples",
	.usage = "  crest tx [PROFILE] INPUT -o OUTPUT [--records FILE.csv]\n"
		 "  crest tx [PROFILE] --random BLOCKS [--seed S] [-o OUTPUT]\n",
	.about =
		"Turn a file into OFDM samples, and report their PAPR. Complex input is taken as\n"
		"frequency-domain symbols, and any other as bits. - is standard input or output.\n"
		"An existing output is replaced only once the run has succeeded.\n"
		"--gain auto reads the input twice, to put the highest peak just under full scale.\n",
	.examples =
		"  crest tx --fft 1024 --used 600 --cp 72 --mod 16qam message.txt -o signal.cf32\n"
		"  crest tx --fft 256 --scheme pts,v=4 --random 1e5 --json\n"
		"  crest tx --preset wifi20 --mod 16qam --frame 40 message.txt -o frames.ci16\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE | TAKES_AUTO_GAIN,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = send,
};

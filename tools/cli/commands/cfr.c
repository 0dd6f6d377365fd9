// SPDX-License-Identifier: MIT
#include <math.h>

#include "args/flags.h"
#include "report/run.h"

static const struct flag flags[] = {
	{ "output", "FILE", "where the samples go; - is standard output",
	  FLAG(text, struct crest_reducing, output.path), .letter = 'o' },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_reducing, input.format) },
	{ "out-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct crest_reducing, output.format) },
	INPUT_FLAGS(struct crest_reducing, input),
	{ 0 },
};

static void print_bands(const json_t *report, FILE *out)
{
	bool hertz = isfinite(report_value(report, "rate"));
	const char *unit = hertz ? "MHz" : "of the rate";
	double scale = hertz ? 1e6 : 1;
	const json_t *band;
	size_t i;

	json_array_foreach(json_object_get(report, "bands"), i, band)
		report_line(out, i ? "" : "bands", "%.5g wide at %+.5g %s, EVM %.2f%%",
			    report_value(band, "width_hz") / scale,
			    round(report_value(band, "centre_hz") / scale * 1e4) / 1e4 + 0.0, unit,
			    report_value(band, "evm_percent"));
	report_line(out, "guard", "%.3g %s", report_value(report, "guard_hz") / scale, unit);
}

static void print_text(const struct run *run, const json_t *report, FILE *out)
{
	const struct crest_engine_info *engine = crest_engine_describe(run->engine);
	double seconds = report_value(report, "seconds"), samples = report_value(report, "samples");
	double latency = report_value(report, "latency_samples"),
	       rate = report_value(report, "rate");

	report_line(out, "engine", "%s (%s)", engine->name, engine->simd);
	report_line(out, "samples", "%.0f", samples);
	if (isnan(report_value(report, "power_db"))) {
		report_line(out, "power", "none: the signal is silent");
		return;
	}
	report_line(out, "power", "%.2f dBFS", report_value(report, "power_db"));
	print_bands(report, out);
	report_line(out, "peak", "%.2f dB before, %.2f after, judged at %.0fx",
		    report_value(report, "peak_before_db"), report_value(report, "peak_after_db"),
		    report_value(report, "peak_oversample"));
	report_line(out, "target", "%g dB, missed by %.0f peaks", report_value(report, "target_db"),
		    report_value(report, "missed_peaks"));
	report_line(out, "EVM", "%.2f%%", report_value(report, "evm_percent"));
	if (isnan(rate)) {
		report_line(out, "latency", "%.0f samples", latency);
		report_line(out, "time", "%.3f s, %.1f Msample/s", seconds,
			    samples / seconds / 1e6);
		return;
	}
	report_line(out, "latency", "%.0f samples, %.1f us", latency, latency / rate * 1e6);
	report_line(out, "time", "%.3f s, %.3g times real time", seconds,
		    report_value(report, "real_time_multiple"));
}

static void add_speed(const struct run *run, json_t **report)
{
	run_add_time(run, report);
	report_set(report, "real_time_multiple",
		   report_number(report_value(*report, "samples") / report_value(*report, "rate") /
				 report_value(*report, "seconds")));
}

static int reduce(const struct call *call)
{
	struct run run = { .amend = add_speed, .print = print_text };
	struct crest_reducing *job = call->settings;

	job->input.path = call->operands[0];
	job->profile = call->profile;
	return run_begin(&run, call, true) ?:
					     run_end(&run,
						     crest_reduce(run.engine, job, &run.text, &run.watch, &run.error),
						     NULL);
}

const struct command cfr_command = {
	.name = "cfr",
	.summary = "lower the peaks of any finished waveform",
	.usage = "  crest cfr INPUT -o OUTPUT --target DB [--rate HZ] [--bands CENTRE:WIDTH,...]\n",
	.about = "Add the least error that holds every peak to the target, and put it only where\n"
		 "the carriers are. The power, the bands and their densities are measured unless\n"
		 "they are given. The output has the input's length, rate and timing.\n",
	.examples = "  crest cfr carriers.sigmf-meta -o lower.sigmf-meta --target 7.5\n"
		    "  crest cfr - -o - --target 7 --power -12 --rate 122.88M --bands 0:18.015M\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.describe_key = crest_reducer_key_describe,
	.flags = flags,
	.settings_size = sizeof(struct crest_reducing),
	.max_operands = 1,
	.run = reduce,
};

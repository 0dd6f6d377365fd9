// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>

#include "flags.h"
#include "progress.h"
#include "receive.h"
#include "report.h"
#include "setup.h"

struct settings {
	const char *output, *records, *in_format, *out_format;
	uint64_t offset;
	unsigned int layout;
};

static const struct flag flags[] = {
	{ "output", "FILE", "where the bits or symbols go; - is standard output",
	  FLAG(text, struct settings, output), .letter = 'o' },
	{ "records", "FILE.csv", "read each block's choice from the records of tx",
	  FLAG(text, struct settings, records) },
	{ "offset", "SAMPLES", "skip these, to the start of the first block's prefix",
	  FLAG(count, struct settings, offset), .max = INT64_MAX / COMPLEX_SIZE, .fallback = "0" },
	{ "in-format", "FORMAT", "by default from the extension, or else cf32",
	  FLAG(text, struct settings, in_format) },
	{ "out-format", "FORMAT", "by default from the extension, or else bits",
	  FLAG(text, struct settings, out_format) },
	LAYOUT_FLAG(struct settings, layout),
	{ 0 },
};

struct rx {
	const struct call *call;
	const struct settings *settings;
	const char *input; /* or NULL */
	const struct format *in_format, *out_format;
	struct crest_engine *engine;
	struct crest_profile *profile;
	const struct crest_shape *shape;
	struct source source;
	struct sink sink;
	struct records_reader records;
	struct receive_totals totals;
};

static int load_profile(struct rx *rx)
{
	const struct settings *settings = rx->settings;
	int ret = format_pick(&rx->in_format, "--in-format", settings->in_format, rx->input,
			      &cf32_format);

	if (!ret)
		ret = format_pick(&rx->out_format, "--out-format", settings->out_format,
				  settings->output, &bits_format);
	if (ret)
		return ret;
	if (format_is_bits(rx->in_format))
		return refuse("--in-format bits: rx reads samples; use cf32");
	ret = setup_engine_named(&rx->engine, CALLER_ENGINE);
	if (!ret)
		ret = setup_profile(&rx->profile, rx->engine, "%s output=%s",
				    rx->call->profile ?: "", rx->in_format->layout);
	if (!ret)
		rx->shape = crest_profile_shape(rx->profile);
	return ret;
}

static int open_files(struct rx *rx)
{
	const struct settings *settings = rx->settings;
	const struct grid grid = { rx->shape->symbols, settings->layout };
	int ret;

	if (!rx->input)
		return refuse("nothing to receive: name a file, or - for standard input");
	if (!settings->output)
		return refuse("no output: add -o FILE, or -o - for standard output");
	if (rx->shape->needs_records && !settings->records)
		return refuse("scheme=%s does not carry its choices: add the --records FILE.csv "
			      "of tx, or send with side=S in the scheme",
			      rx->shape->scheme);
	if (settings->records && !strcmp(settings->records, "-") && !strcmp(rx->input, "-"))
		return refuse("samples and records are both -; name a file for one of them");

	ret = source_open(&rx->source, rx->input, rx->in_format, NULL);
	if (!ret && settings->records)
		ret = records_open(&rx->records, settings->records, rx->shape->candidates);
	ret = ret ?: sink_open(&rx->sink, settings->output, rx->out_format, rx->shape, &grid);
	ret = ret ?: output_check_input(&rx->sink.output, &rx->source.input);
	return ret ?: output_check_input(&rx->sink.output, &rx->records.input);
}

static int receive_all(struct rx *rx)
{
	const struct reception reception = {
		.profile = rx->profile,
		.source = &rx->source,
		.offset = rx->settings->offset,
		.records = rx->settings->records ? &rx->records : NULL,
		.sink = &rx->sink,
	};
	const struct receive_totals *totals = &rx->totals;
	int ret = receive(&reception, &rx->totals);

	if (ret)
		return ret;
	if (!totals->blocks)
		return fail("%s has %" PRIu64 " samples%s, and a block takes %" PRIu64
			    "; check the profile",
			    rx->source.input.name, totals->trailing,
			    reception.offset ? " after --offset" : "",
			    crest_profile_samples(rx->profile, 0, 1));
	if (totals->trailing)
		warn("%s ends inside block %" PRIu64 ", whose %" PRIu64
		     " samples are not used; is the profile that of tx?",
		     rx->source.input.name, totals->blocks, totals->trailing);
	if (reception.records)
		ret = records_finish(reception.records);
	return ret ?: sink_commit(&rx->sink, NULL);
}

static int print_report(const struct rx *rx, double seconds)
{
	FILE *out = rx->sink.output.standard ? stderr : stdout;
	const struct receive_totals *totals = &rx->totals;
	bool bits = format_is_bits(rx->out_format);
	json_t *report;

	if (!rx->call->json) {
		report_line(out, "blocks", "%" PRIu64 " of %u %s", totals->blocks,
			    bits ? rx->shape->bits : rx->shape->symbols, bits ? "bits" : "symbols");
		report_line(out, "samples", "%" PRIu64, totals->samples);
		report_line(out, "time", "%.3f s", seconds);
		return 0;
	}
	report = json_object();
	report_set(&report, "profile", report_text(rx->shape->text));
	report_set(&report, "blocks", report_count(totals->blocks));
	report_set(&report, "samples", report_count(totals->samples));
	report_set(&report, "trailing_samples", report_count(totals->trailing));
	report_set(&report, "bits_per_block", report_count(rx->shape->bits));
	report_set(&report, "symbols_per_block", report_count(rx->shape->symbols));
	report_set(&report, "seconds", report_number(seconds));
	return report_print(report, out);
}

static int run(const struct call *call)
{
	struct rx rx = {
		.call = call,
		.settings = call->settings,
		.input = call->operand_count ? call->operands[0] : NULL,
	};
	double start = now_seconds();
	int ret = load_profile(&rx);

	ret = ret ?: open_files(&rx);
	ret = ret ?: receive_all(&rx);
	ret = ret ?: print_report(&rx, now_seconds() - start);

	sink_close(&rx.sink);
	records_close(&rx.records);
	source_close(&rx.source);
	crest_close(rx.engine);
	return ret;
}

const struct command rx_command = {
	.name = "rx",
	.summary = "turn samples back into bits or symbols",
	.usage = "  crest rx [PROFILE] INPUT -o OUTPUT [--records FILE.csv]\n",
	.about = "Receive samples that were sent with the same profile. A complex output gets the\n"
		 "symbols, and any other the bits, with the zeros that filled the last block.\n"
		 "It runs on one thread of the CPU, whatever --engine and --threads say.\n",
	.examples =
		"  crest rx --fft 1024 --used 600 --cp 72 --mod 16qam signal.cf32 -o message.txt\n"
		"  crest rx --scheme slm --records choices.csv signal.cf32 -o symbols.cf32\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = run,
};

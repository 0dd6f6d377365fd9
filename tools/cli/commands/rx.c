// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "args/flags.h"
#include "report/progress.h"
#include "kit/link/recover.h"
#include "report/report.h"
#include "args/setup.h"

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

static int pick_input(struct rx *rx)
{
	int ret = format_pick(&rx->in_format, "--in-format", rx->settings->in_format, rx->input,
			      &cf32_format);

	if (!ret && format_is_bits(rx->in_format))
		return refuse("--in-format bits: rx reads samples; use cf32");
	return ret;
}

/* A recording's own keys come first, so that the command line wins. */
static int make_profile(struct rx *rx, const char *keys, struct crest_profile **profile)
{
	const struct recording *recording = &rx->source.recording;
	bool integers = recording->integers || format_has_integers(rx->in_format);
	double gain;

	return setup_usual_gain(rx->engine, integers, &gain) ?:
		       setup_profile(profile, rx->engine, "gain=%g %s %s output=cf32", gain,
				     recording->profile ?: "", keys);
}

/* A recording's lengths hold only for blocks like those that it was made of. */
static int check_recording(struct rx *rx, const struct crest_profile *recorded)
{
	const struct crest_shape *shape = crest_profile_shape(recorded);
	struct recording *recording = &rx->source.recording;
	uint64_t blocks = recording->blocks;

	if (blocks && (howmany(recording->payload_bits, shape->bits) > blocks ||
		       howmany(recording->payload_symbols, shape->symbols) > blocks))
		return fail("%s: the payload is longer than its %" PRIu64
			    " blocks; use the metadata that was written with the samples",
			    rx->source.metadata.name, blocks);
	if (strcmp(shape->text, rx->shape->text))
		warn("the options change the profile of %s; leave them out to receive it as it was sent",
		     rx->source.metadata.name);
	else if (rx->call->profile && strstr(rx->call->profile, "preset="))
		warn("--preset has no effect, as %s holds a whole profile; leave it out, or give the keys that are to change",
		     rx->source.metadata.name);
	if (shape->bits != rx->shape->bits || shape->symbols != rx->shape->symbols ||
	    shape->max_block_samples != rx->shape->max_block_samples)
		recording->blocks = recording->payload_bits = recording->payload_symbols = 0;
	return 0;
}

static int load_profile(struct rx *rx)
{
	struct crest_profile *recorded = NULL;
	int ret = setup_engine_named(&rx->engine, CALLER_ENGINE);

	if (ret)
		return ret;
	if (rx->source.recording.profile && make_profile(rx, "", &recorded))
		return fail(
			"%s: its crest:profile cannot be used; mend it, or remove it and give the profile as options",
			rx->source.metadata.name);
	ret = make_profile(rx, rx->call->profile ?: "", &rx->profile);
	if (ret)
		return ret;
	rx->shape = crest_profile_shape(rx->profile);
	if (rx->source.metadata.name && !recorded && !rx->call->profile)
		warn("%s holds no profile, so the default is used; give the transmitter's as options",
		     rx->source.metadata.name);
	return recorded ? check_recording(rx, recorded) : 0;
}

static int open_input(struct rx *rx)
{
	const struct settings *settings = rx->settings;

	if (!rx->input)
		return refuse("nothing to receive: name a file, or - for standard input");
	if (!settings->output)
		return refuse("no output: add -o FILE, or -o - for standard output");
	if (settings->records && !strcmp(settings->records, "-") && !strcmp(rx->input, "-"))
		return refuse("samples and records are both -; name a file for one of them");
	return source_open(&rx->source, rx->input, rx->in_format,
			   &(struct grid){ .layout = rx->settings->layout });
}

static int open_others(struct rx *rx)
{
	const struct settings *settings = rx->settings;
	const struct recording *recording = &rx->source.recording;
	const struct grid grid = { .symbols = rx->shape->symbols, .layout = settings->layout };
	int ret = format_pick(&rx->out_format, "--out-format", settings->out_format,
			      settings->output,
			      recording->payload_symbols ? &cf32_format : &bits_format);

	if (!ret && rx->shape->needs_records && !settings->records && !recording->has_choices)
		return refuse("scheme=%s does not carry its choices: add the --records FILE.csv "
			      "of tx, or send with side=S in the scheme",
			      rx->shape->scheme);
	if (!ret && settings->records)
		ret = records_open(&rx->records, settings->records, rx->shape->candidates);
	ret = ret ?: sink_open(&rx->sink, settings->output, rx->out_format, rx->shape, &grid);
	return ret ?: sink_check(&rx->sink, &rx->source, &rx->records.input, NULL);
}

/* Bytes of output without what filled the last block, if a recording tells. */
static uint64_t payload_size(const struct rx *rx)
{
	const struct recording *recording = &rx->source.recording;
	uint64_t bits = recording->payload_bits ?:
						  recording->payload_symbols * rx->shape->symbol_bits;

	if (format_is_bits(rx->out_format))
		return bits ? howmany(bits, 8) : UINT64_MAX;
	return recording->payload_symbols ? recording->payload_symbols * COMPLEX_SIZE : UINT64_MAX;
}

static int receive_all(struct rx *rx)
{
	const struct recording *recording = &rx->source.recording;
	const struct reception reception = {
		.profile = rx->profile,
		.source = &rx->source,
		.offset = rx->settings->offset,
		.records = rx->settings->records ? &rx->records : NULL,
		.recorded_choices = recording->has_choices && rx->shape->needs_records,
		.limit = payload_size(rx),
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
	if (totals->blocks < recording->blocks)
		return fail(
			"%s ends after %" PRIu64 " of the %" PRIu64
			" blocks in %s; to receive a part, lower crest:blocks and the payload's length there",
			rx->source.input.name, totals->blocks, recording->blocks,
			rx->source.metadata.name);
	if (recording->blocks && totals->blocks > recording->blocks)
		warn("%s has %" PRIu64 " blocks, but the payload ends with the first %" PRIu64,
		     rx->source.input.name, totals->blocks, recording->blocks);
	if (rx->sink.saturated)
		warn("%" PRIu64 " symbol%s did not fit the integers of %s, and saturated; use cf32",
		     rx->sink.saturated, plural(rx->sink.saturated), rx->sink.output.name);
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
	int ret = pick_input(&rx);

	/* Bad usage is told before a missing file, unless that file may bring the profile. */
	if (!ret && rx.in_format->open_source)
		ret = open_input(&rx) ?: load_profile(&rx);
	else if (!ret)
		ret = load_profile(&rx) ?: open_input(&rx);
	ret = ret ?: open_others(&rx);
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
		 "A SigMF recording of tx brings its profile, choices and exact length along.\n"
		 "It runs on one thread of the CPU, whatever --engine and --threads say.\n",
	.examples =
		"  crest rx --fft 1024 --used 600 --cp 72 --mod 16qam signal.cf32 -o message.txt\n"
		"  crest rx --scheme slm --records choices.csv signal.cf32 -o symbols.cf32\n"
		"  crest rx recording.sigmf-meta -o message.txt\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = 1,
	.run = run,
};

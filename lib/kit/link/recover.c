// SPDX-License-Identifier: MIT
/* A file of samples back to one of bits or symbols. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "frames.h"
#include "kit/formats/records.h"
#include "kit/frame/link.h"
#include "kit/profiles.h"
#include "kit/results.h"
#include "pump.h"
#include "text/rivals.h"

#define CHOICES_AT_ONCE 256
#define SAME_RATE 1e-3

struct rx {
	const struct crest_recovery *asked;
	const struct format *in_format, *out_format;
	unsigned int layout;
	struct crest_engine *engine;
	struct pump pump;
	const struct crest_shape *shape;
	struct source source;
	struct sink sink;
	struct records_reader records;
	uint64_t choices; /* given to the stream */
	uint64_t left; /* bytes that may yet be written */
	struct crest_link *link; /* NULL without frames */
};

static int check_request(struct rx *rx)
{
	const struct crest_recovery *asked = rx->asked;
	int ret = kit_check_reserved(crest_recovery, asked);

	ret = ret   ?:
		      file_check(&asked->input, "--in-format", &cf32_format, &rx->in_format,
				 &rx->layout);
	if (!ret && format_is_bits(rx->in_format))
		return kit_refuse("--in-format bits: rx reads samples; use cf32");
	return ret;
}

/* A recording's own keys come first, so that the command line wins. */
static int make_profile(struct rx *rx, const char *keys, struct crest_profile **profile)
{
	const struct recording *recording = &rx->source.recording;
	bool integers = recording->integers ||
			(rx->in_format->type && format_has_integers(rx->in_format));
	char *recorded = strdup(recording->profile ?: "");
	double gain;
	int ret;

	if (!recorded)
		return kit_fail_memory();
	rivals_oust(recorded, keys);
	ret = kit_usual_gain(rx->engine, integers, &gain);
	if (!ret)
		ret = kit_profile(profile, rx->engine, "gain=%g %s %s output=cf32", gain, recorded,
				  keys);
	free(recorded);
	return ret;
}

/* A recording's lengths hold only for blocks like those that it was made of. */
static int check_recording(struct rx *rx, const struct crest_profile *recorded)
{
	const struct crest_shape *shape = crest_profile_shape(recorded);
	struct recording *recording = &rx->source.recording;
	uint64_t blocks = recording->blocks;

	if (blocks && (howmany(recording->payload_bits, shape->bits) > blocks ||
		       howmany(recording->payload_symbols, shape->symbols) > blocks))
		return kit_fail("%s: the payload is longer than its %" PRIu64
				" blocks; use the metadata that was written with the samples",
				rx->source.metadata.name, blocks);
	if (strcmp(shape->text, rx->shape->text))
		kit_warn(
			"the options change the profile of %s; leave them out to receive it as it was sent",
			rx->source.metadata.name);
	else if (rx->asked->profile && strstr(rx->asked->profile, "preset="))
		kit_warn(
			"--preset has no effect, as %s holds a whole profile; leave it out, or give the keys that are to change",
			rx->source.metadata.name);
	if (shape->bits != rx->shape->bits || shape->symbols != rx->shape->symbols ||
	    shape->max_block_samples != rx->shape->max_block_samples)
		recording->blocks = recording->payload_bits = recording->payload_symbols = 0;
	return 0;
}

static int load_profile(struct rx *rx)
{
	struct crest_profile *recorded = NULL;
	int ret = rx->engine ? 0 : kit_engine(&rx->engine, CALLER_ENGINE);

	if (ret)
		return ret;
	if (rx->source.recording.profile && make_profile(rx, "", &recorded))
		return kit_fail(
			"%s: its crest:profile cannot be used; mend it, or remove it and give the profile as options: %s",
			rx->source.metadata.name, kit_cause()->message);
	ret = make_profile(rx, rx->asked->profile ?: "", &rx->pump.profile);
	if (ret)
		return ret;
	rx->shape = crest_profile_shape(rx->pump.profile);
	if (rx->in_format->read_choices && !recorded && !rx->asked->profile)
		kit_warn(
			"%s holds no profile, so the default is used; give the transmitter's as options",
			rx->source.metadata.name);
	return recorded ? check_recording(rx, recorded) : 0;
}

static int open_input(struct rx *rx)
{
	const struct crest_recovery *asked = rx->asked;

	if (!file_is_given(&asked->input))
		return kit_refuse("nothing to receive: name a file, or - for standard input");
	if (!asked->output.path)
		return kit_refuse("no output: add -o FILE, or -o - for standard output");
	if (!strcmp(asked->records ?: "", "-") && !strcmp(asked->input.path ?: "", "-"))
		return kit_refuse("samples and records are both -; name a file for one of them");
	return source_open(&rx->source, &asked->input, rx->in_format,
			   &(struct grid){ .layout = rx->layout });
}

static int open_link(struct rx *rx)
{
	const struct crest_recovery *asked = rx->asked;

	if (!format_is_bits(rx->out_format))
		return kit_refuse(
			"frames carry bytes, and %s would hold symbols; add --out-format bits",
			asked->output.path);
	if (asked->records)
		return kit_refuse("frames carry their own choices; leave --records out");
	return link_new(&rx->link, NULL, rx->shape->text,
			asked->frame ?: rx->source.recording.frame);
}

/* Nothing is resampled. A clock that is a little off may still be recorded as it is. */
static void check_rate(const struct rx *rx)
{
	double own = rx->shape->rate * rx->shape->oversample, file = rx->source.recording.rate;

	if (own && file && fabs(file / own - 1) > SAME_RATE)
		kit_warn(
			"%s has %.10g samples a second, and the profile %.10g; check its rate and oversample",
			rx->source.input.name, file, own);
}

static int open_others(struct rx *rx)
{
	const struct recording *recording = &rx->source.recording;
	const struct crest_recovery *asked = rx->asked;
	struct grid grid = { .symbols = rx->shape->symbols };
	int ret = file_check(&asked->output, "--out-format",
			     recording->payload_symbols ? &cf32_format : &bits_format,
			     &rx->out_format, &grid.layout);

	if (!ret && (asked->frame || recording->frame))
		ret = open_link(rx);
	if (!ret && rx->shape->needs_records && !asked->records && !recording->has_choices)
		return kit_refuse(
			"scheme=%s does not carry its choices: add the --records FILE.csv "
			"of tx, or send with side=S in the scheme",
			rx->shape->scheme);
	if (!ret && asked->records)
		ret = records_open(&rx->records, asked->records, rx->shape->candidates);
	ret = ret ?: sink_open(&rx->sink, &asked->output, rx->out_format, NULL, &grid);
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

/* Give the stream a choice for each block whose samples it has. */
static int give_choices(void *context, struct crest_stream *stream)
{
	uint64_t blocks = crest_stream_describe(stream)->blocks_written;
	struct crest_block records[CHOICES_AT_ONCE];
	struct rx *rx = context;
	struct crest_error error;

	while (rx->choices < blocks) {
		size_t count = MIN(blocks - rx->choices, ARRAY_SIZE(records));
		int ret = rx->asked->records ?
				  records_read(&rx->records, records, count) :
				  rx->in_format->read_choices(&rx->source, records, count,
							      rx->shape->candidates);

		if (ret)
			return ret;
		if (crest_stream_write_records(stream, records, count, &error))
			return kit_fail_library(&error);
		rx->choices += count;
	}
	return 0;
}

static int consume(void *context, const struct crest_piece *piece)
{
	struct rx *rx = context;
	size_t size = MIN(piece->size, rx->left);

	rx->left -= size;
	kit_progress(rx->source.given / COMPLEX_SIZE);
	return size ? sink_write(&rx->sink, piece->data, size) : 0;
}

static int check_end(struct rx *rx)
{
	const struct recording *recording = &rx->source.recording;
	const struct crest_stream_info *totals = &rx->pump.totals;
	uint64_t trailing = totals->left_over / COMPLEX_SIZE;

	if (!totals->blocks)
		return kit_fail("%s has %" PRIu64 " samples%s, and a block takes %" PRIu64
				"; check the profile",
				rx->source.input.name, trailing,
				rx->asked->offset ? " after --offset" : "",
				crest_profile_samples(rx->pump.profile, 0, 1));
	if (totals->blocks < recording->blocks)
		return kit_fail(
			"%s ends after %" PRIu64 " of the %" PRIu64
			" blocks in %s; to receive a part, lower crest:blocks and the payload's length there",
			rx->source.input.name, totals->blocks, recording->blocks,
			rx->source.metadata.name);
	if (recording->blocks && totals->blocks > recording->blocks)
		kit_warn("%s has %" PRIu64 " blocks, but the payload ends with the first %" PRIu64,
			 rx->source.input.name, totals->blocks, recording->blocks);
	if (rx->sink.saturated)
		kit_warn("%" PRIu64
			 " symbol%s did not fit the integers of %s, and saturated; use cf32",
			 rx->sink.saturated, plural(rx->sink.saturated), rx->sink.output.name);
	if (trailing)
		kit_warn("%s ends inside block %" PRIu64 ", whose %" PRIu64
			 " samples are not used; is the profile that of tx?",
			 rx->source.input.name, totals->blocks, trailing);
	return rx->asked->records ? records_finish(&rx->records) : 0;
}

static int receive_all(struct rx *rx)
{
	struct pump *pump = &rx->pump;

	pump->source = &rx->source;
	pump->setup.flags = CREST_STREAM_RECEIVE;
	if (!format_is_bits(rx->out_format))
		pump->setup.flags |= CREST_STREAM_SYMBOLS;
	if (rx->asked->records || rx->shape->needs_records) {
		pump->setup.flags |= CREST_STREAM_RECORDS;
		pump->fed = give_choices;
	}
	pump->consume = consume;
	pump->context = rx;
	rx->left = payload_size(rx);
	check_rate(rx);
	kit_stage("samples", rx->source.size / COMPLEX_SIZE);
	return source_skip(&rx->source, rx->asked->offset) ?:
		       rx->link ? frames_receive(rx->link, &rx->source, &rx->sink) :
	       pump_run(pump)	?:
				  check_end(rx);
}

static json_t *report_of(const struct rx *rx)
{
	const struct crest_stream_info *totals = &rx->pump.totals;
	json_t *report = json_object();

	report_set(&report, "profile",
		   report_text(rx->link ? rx->link->layout.shape->text : rx->shape->text));
	report_set(&report, "payload",
		   report_text(format_is_bits(rx->out_format) ? "bits" : "symbols"));
	report_set(&report, "blocks", report_count(totals->blocks));
	report_set(&report, "samples", report_count(totals->samples));
	report_set(&report, "trailing_samples", report_count(totals->left_over / COMPLEX_SIZE));
	report_set(&report, "bits_per_block", report_count(rx->shape->bits));
	report_set(&report, "symbols_per_block", report_count(rx->shape->symbols));
	if (rx->link)
		link_report(rx->link, &report);
	return report;
}

static int recover(struct rx *rx, char **report)
{
	int ret = check_request(rx);

	/* A bad request is told before a missing file, unless that file may bring the profile. */
	if (!ret && !rx->in_format->read_choices)
		ret = load_profile(rx);
	ret = ret ?: open_input(rx);
	if (!ret && (!rx->shape || rx->source.recording.integers))
		ret = load_profile(rx);
	ret = ret ?: open_others(rx);
	ret = ret ?: receive_all(rx);
	return ret ?: sink_conclude(&rx->sink, NULL, report_of(rx), report);
}

int crest_recover(const struct crest_recovery *recovery, char **report,
		  const struct crest_watch *watch, struct crest_error *error)
{
	struct rx *rx = calloc(1, sizeof(*rx));
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	if (!rx)
		return scope_leave(&scope, kit_fail_memory(), error);
	rx->asked = recovery;
	ret = ret ?: recover(rx, report);
	crest_link_free(rx->link);
	sink_close(&rx->sink);
	records_close(&rx->records);
	source_close(&rx->source);
	crest_close(rx->engine);
	free(rx);
	return scope_leave(&scope, ret, error);
}

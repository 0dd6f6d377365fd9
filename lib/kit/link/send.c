// SPDX-License-Identifier: MIT
/* A file of bits or symbols, or random bits, to a file of samples. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include "kit/advice.h"
#include "kit/formats/mask.h"
#include "kit/formats/records.h"
#include "kit/frame/layout.h"
#include "kit/measure/classes.h"
#include "kit/measure/monotony.h"
#include "kit/measure/peaks.h"
#include "kit/measure/reduction.h"
#include "kit/profiles.h"
#include "trial.h"

#define ALL_FLAGS (CREST_SEND_AUTO_GAIN | CREST_SEND_PAD)

struct tx {
	const struct crest_sending *asked;
	struct crest_engine *engine;
	const struct format *in_format, *out_format;
	unsigned int layout, reference;
	struct pump pump;
	const struct crest_shape *shape;
	struct source source;
	struct sink sink;
	struct output records;
	struct papr *papr;
	struct mask mask, map;
	struct classes classes;
	struct monotony monotony;
	bool extends; /* the scheme is ace */
	double added_power; /* by that, summed over the blocks */
	uint64_t unextended; /* blocks over its target to which it added none */
	struct reduction reduction;
	json_t *frame_fields; /* or NULL */
};

static int check_framing(const struct tx *tx)
{
	const struct crest_sending *asked = tx->asked;

	if (!format_is_bits(tx->in_format))
		return kit_refuse(
			"--frame carries bytes, and %s holds symbols; to send its bytes, add --in-format bits",
			asked->input.path ?: "the array");
	if (asked->protect || asked->evm_map)
		return kit_refuse(
			"--frame scrambles its bits, so %s has no symbols to mark; leave it out",
			asked->protect ? "--protect" : "--evm-map");
	return 0;
}

static int check_request(struct tx *tx)
{
	const struct crest_sending *asked = tx->asked;
	int ret = kit_check_reserved(crest_sending, asked);
	unsigned int unused;

	if (ret)
		return ret;
	if (asked->flags & ~(uint64_t)ALL_FLAGS)
		return kit_refuse("flags=%#" PRIx64 ": use CREST_SEND_AUTO_GAIN and CREST_SEND_PAD",
				  asked->flags);
	if (asked->random > PAPR_MAX_BLOCKS)
		return kit_refuse("--random %" PRIu64 ": use at most %llu", asked->random,
				  PAPR_MAX_BLOCKS);
	if (file_is_given(&asked->input) && asked->random)
		return kit_refuse("%s and --random both give the data; keep one",
				  asked->input.path ?: "an array");
	ret = kit_choose("--papr-reference", asked->papr_reference, papr_reference_names,
			 &tx->reference);
	ret = ret   ?:
		      file_check(&asked->input, "--in-format", &bits_format, &tx->in_format,
				 &tx->layout);
	ret = ret   ?:
		      file_check(&asked->output, "--out-format", &cf32_format, &tx->out_format,
				 &unused);
	if (ret)
		return ret;
	if (asked->random && !format_is_bits(tx->in_format))
		return kit_refuse("--in-format %s: --random makes bits; leave it out",
				  asked->input.format);
	if (format_is_bits(tx->out_format))
		return kit_refuse("--out-format bits: tx writes samples; use cf32");
	return asked->frame ? check_framing(tx) : 0;
}

/* Until a map is read, one class stands for its own. */
static int load_profile(struct tx *tx, const char *classes)
{
	double gain;
	/* The engine makes floats for ci32, and would not know to leave room for the peaks. */
	int ret = kit_usual_gain(tx->engine, format_has_integers(tx->out_format), &gain);

	ret = ret   ?:
		      kit_profile(&tx->pump.profile, tx->engine, "gain=%g %s%s input=%s output=%s",
				  gain, tx->asked->profile ?: "", classes,
				  format_is_bits(tx->in_format) ? "bits" : "cf32",
				  tx->asked->frame ? "cf32" : tx->out_format->layout);
	if (!ret && tx->asked->frame)
		ret = layout_scramble(&tx->pump.profile, tx->engine);
	if (!ret)
		tx->shape = crest_profile_shape(tx->pump.profile);
	return ret;
}

static int take_map(struct tx *tx)
{
	char classes[32 + 16 * MASK_EXACT] = "", *end = classes;
	int ret = map_read(&tx->map, tx->asked->evm_map, tx->shape, tx->layout);

	if (!ret && tx->mask.marks)
		ret = map_protect(&tx->map, &tx->mask, tx->shape->symbols);
	for (unsigned int i = 0; !ret && i < tx->map.class_count; i++)
		end += sprintf(end, "%s%.9g", i ? "," : " evm-classes=", tx->map.limits[i]);
	return ret ?: load_profile(tx, classes);
}

/* Say what is to be sent. What is measured on it first makes a new profile. */
static int set_data(struct tx *tx)
{
	const struct crest_sending *asked = tx->asked;
	const struct mask *mask = asked->evm_map ? &tx->map : &tx->mask;
	struct pump *pump = &tx->pump;
	int ret = asked->protect ? mask_read(&tx->mask, asked->protect, tx->shape, tx->layout) : 0;

	if (!ret && tx->mask.bytes && tx->mask.blocks > 1 &&
	    tx->source.grid.layout == LAYOUT_TONES_BY_BLOCKS)
		kit_warn("the symbols are tones by blocks, but the bytes of %s are taken block "
			 "after block, as NumPy's mask.T.tofile() would write them",
			 asked->protect);
	if (!ret && asked->evm_map)
		ret = take_map(tx);
	else if (!ret && asked->protect && strstr(tx->shape->text, " evm-classes="))
		return kit_refuse(
			"--protect cannot go with --evm-classes; give the limits with --evm-map");
	pump->source = asked->random ? NULL : &tx->source;
	pump->seed = asked->seed;
	pump->frame = asked->frame;
	pump->engine = tx->engine;
	if (asked->frame) {
		tx->frame_fields = json_object();
		pump->frame_fields = &tx->frame_fields;
	}
	pump->setup = (struct crest_stream_setup){
		.mask = mask->marks,
		.mask_size = mask->blocks * tx->shape->symbols,
		.flags = asked->flags & CREST_SEND_PAD ? CREST_STREAM_PAD : 0,
		.blocks = asked->random,
	};
	ret = ret ?: trial_symbol_power(pump, tx->engine);
	ret = ret ?: trial_power(pump, tx->engine);
	if (!ret && asked->flags & CREST_SEND_AUTO_GAIN)
		ret = trial_gain(pump, tx->engine);
	tx->shape = crest_profile_shape(pump->profile);
	return !ret && asked->evm_map ? classes_init(&tx->classes, pump->profile, &tx->map) : ret;
}

static int open_output(struct tx *tx)
{
	const struct crest_shape *shape = tx->shape;
	const struct recording recording = {
		.rate = shape->rate * shape->oversample,
		.carrier = shape->carrier,
		.profile = shape->text,
		.has_choices = shape->candidates > 1 && !tx->asked->frame,
		.frame = tx->asked->frame,
	};
	int ret = sink_open(&tx->sink, &tx->asked->output, tx->out_format, &recording, NULL);

	tx->sink.encoded = shape->sample_size < COMPLEX_SIZE;
	return ret;
}

static int open_files(struct tx *tx)
{
	const struct crest_sending *asked = tx->asked;
	const struct grid grid = { .symbols = tx->shape->symbols, .layout = tx->layout };
	int ret = 0;

	if (!file_is_given(&asked->input) && !asked->random)
		return kit_refuse(
			"nothing to send: name a file, - for standard input, or --random BLOCKS");
	if (!asked->random && !asked->output.path)
		return kit_refuse("no output: add -o FILE, or -o /dev/null for the report alone");
	if (!asked->random)
		ret = source_open(&tx->source, &asked->input, tx->in_format, &grid);
	ret = ret ?: set_data(tx);
	if (!ret && asked->output.path)
		ret = open_output(tx);
	if (!ret && asked->records)
		ret = output_open(&tx->records, asked->records);
	ret = ret ?: sink_check_terminal(&tx->sink);
	ret = ret ?: sink_check(&tx->sink, &tx->source, &tx->map.file, &tx->records);
	return ret ?: sink_check(&tx->sink, &tx->source, &tx->mask.file, &tx->records);
}

static int consume(void *context, const struct crest_piece *piece)
{
	struct tx *tx = context;
	int ret = 0;

	papr_add(tx->papr, piece->records, piece->blocks);
	if (tx->shape->target_power)
		reduction_add(&tx->reduction, piece->records, piece->blocks);
	for (uint64_t i = 0; tx->extends && i < piece->blocks; i++) {
		const struct crest_block *record = &piece->records[i];

		tx->added_power += record->added_power;
		tx->unextended += !record->added_power &&
				  record->peak_power > (float)tx->shape->target_power;
	}
	monotony_add(&tx->monotony, tx->shape, &tx->source, piece);
	if (tx->classes.map)
		ret = classes_add(&tx->classes, piece);
	if (!ret && tx->sink.format)
		ret = sink_write(&tx->sink, piece->data, piece->size);
	ret = ret ?: sink_write_choices(&tx->sink, piece->records, piece->blocks);
	if (!ret && tx->records.file)
		ret = records_write(&tx->records, piece->records, piece->first_block,
				    piece->blocks);
	return ret;
}

static void sum_up(struct tx *tx)
{
	struct recording *recording = &tx->sink.recording;
	struct crest_stream_info *totals = &tx->pump.totals;

	totals->saturated += tx->sink.saturated;
	advise_on_saturation(totals);
	monotony_finish(&tx->monotony, &tx->source);
	if (tx->asked->frame)
		return;
	recording->blocks = totals->blocks;
	if (tx->asked->random)
		recording->payload_bits = totals->blocks * tx->shape->bits;
	else if (format_is_bits(tx->in_format))
		recording->payload_bits = tx->source.given * 8;
	else
		recording->payload_symbols = tx->source.given / COMPLEX_SIZE;
}

static int send_all(struct tx *tx)
{
	const struct crest_stream_info *totals = &tx->pump.totals;
	const struct crest_sending *asked = tx->asked;
	const struct format *implied = format_of_path(asked->input.path);
	int ret;

	tx->papr = papr_new(tx->reference);
	if (!tx->papr)
		return kit_fail_memory();
	tx->extends = scheme_is(tx->shape, "ace");
	tx->pump.consume = consume;
	tx->pump.context = tx;
	advise_on_precoding(tx->shape);
	if (asked->frame)
		advise_on_frames(tx->shape);
	if (!format_is_bits(tx->in_format))
		kit_notice("%s is taken as frequency-domain symbols, %u a block",
			   tx->source.input.name, tx->shape->symbols);
	else if (!asked->random && !asked->input.format)
		kit_notice("%s is taken as payload bits; if it holds symbols, %s%s",
			   tx->source.input.name,
			   implied ? "add --in-format " : "name its --in-format",
			   implied ? implied->name : "");
	ret = pump_run_stage(&tx->pump, "blocks");
	/* With no file at stake, a part of the run is still worth its report. */
	if (ret == -EINTR && !asked->output.path && !asked->records)
		kit_notice("interrupted after %" PRIu64 " of %" PRIu64 " blocks", totals->blocks,
			   asked->random);
	else if (ret)
		return ret;
	if (!asked->random && !totals->blocks)
		return kit_fail("%s is empty: there is nothing to send", tx->source.input.name);
	if (!isfinite(totals->peak_power) || !isfinite(papr_mean_power(tx->papr)))
		return kit_fail(
			"the power overflows a float; scale the input down, or lower --gain");
	if (!format_is_bits(tx->in_format))
		advise_on_extension(tx->shape, tx->unextended, totals->blocks);
	sum_up(tx);
	return 0;
}

static json_t *report_of(const struct tx *tx)
{
	const struct crest_stream_info *totals = &tx->pump.totals;
	const struct crest_shape *shape = tx->shape;
	bool lost = shape->needs_records && tx->asked->output.path && !tx->asked->records &&
		    !tx->sink.recording.has_choices;
	json_t *report = json_object();

	report_set(&report, "engine", report_text(crest_engine_describe(tx->engine)->name));
	report_set(&report, "profile", report_text(shape->text));
	report_set(&report, "scheme", report_text(shape->scheme));
	report_set(&report, "payload",
		   report_text(format_is_bits(tx->in_format) ? "bits" : "symbols"));
	report_set(&report, "blocks", report_count(totals->blocks));
	report_set(&report, "samples", report_count(totals->samples));
	report_set(&report, "bits_per_block", report_count(shape->bits));
	report_set(&report, "symbols_per_block", report_count(shape->symbols));
	report_set(&report, "saturated", report_count(totals->saturated));
	report_set(&report, "gain_db", report_db(shape->gain_db));
	report_set(&report, "peak_power_db", report_db(10 * log10(totals->peak_power)));
	report_set(&report, "papr_db", papr_json(tx->papr));
	report_set(&report, "reduction", reduction_json(&tx->reduction, shape));
	report_set(&report, "classes", classes_json(&tx->classes));
	report_set(&report, "added_power_db",
		   report_db(tx->extends ? -10 * log10(1 - tx->added_power / totals->blocks /
								   totals->mean_power) :
					   NAN));
	report_set(&report, "choices_lost", json_boolean(lost));
	if (tx->asked->frame)
		report_merge(&report, tx->frame_fields);
	return report;
}

int crest_send(struct crest_engine *engine, const struct crest_sending *sending, char **report,
	       const struct crest_watch *watch, struct crest_error *error)
{
	struct tx tx = { .asked = sending, .engine = engine };
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	ret = ret ?: check_request(&tx);
	ret = ret ?: load_profile(&tx, sending->evm_map ? " evm-classes=0" : "");
	ret = ret ?: open_files(&tx);
	ret = ret ?: send_all(&tx);
	ret = ret ?: sink_conclude(&tx.sink, &tx.records, report_of(&tx), report);
	free(tx.papr);
	json_decref(tx.frame_fields);
	free(tx.mask.marks);
	free(tx.map.marks);
	classes_free(&tx.classes);
	output_close(&tx.records);
	sink_close(&tx.sink);
	source_close(&tx.source);
	crest_profile_free(tx.pump.profile);
	return scope_leave(&scope, ret, error);
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "comparison.h"
#include "kit/measure/interval.h"
#include "kit/json.h"

uint64_t compare_blocks(const struct comparison *comparison)
{
	uint64_t blocks = UINT64_MAX;

	for (unsigned int i = 0; i < comparison->entry_count; i++)
		blocks = MIN(blocks, comparison->entries[i].tally.papr->blocks);
	return blocks;
}

static json_t *percent(double share)
{
	return report_db(100 * share);
}

/* At the levels that both have. */
static json_t *gain_json(json_t *levels, const struct papr *baseline)
{
	json_t *plain = papr_json(baseline), *gains = plain ? json_object() : NULL;

	for (void *at = json_object_iter(levels); at; at = json_object_iter_next(levels, at)) {
		const char *key = json_object_iter_key(at);

		report_set(&gains, key,
			   report_db(report_value(plain, key) - report_value(levels, key)));
	}
	json_decref(plain);
	return gains;
}

static void set_rate(json_t **point, const char *const *keys, const struct trials *trials)
{
	uint64_t total = trials->blocks * trials->size;
	double low = NAN, high = NAN;

	if (total)
		interval_95(trials, &low, &high);
	report_set(point, keys[RATE_TRIALS], report_count(total));
	report_set(point, keys[RATE_ERRORS], report_count(trials->errors));
	report_set(point, keys[RATE], report_number((double)trials->errors / total));
	report_set(point, keys[RATE_LOW], report_number(low));
	report_set(point, keys[RATE_HIGH], report_number(high));
}

static json_t *errors_json(const struct comparison *comparison, const struct entry *entry)
{
	const struct crest_shape *shape = entry->shape;
	bool bursts = comparison->channel.fades || shape->side_tones ||
		      comparison->question.amplifier;
	uint64_t blocks = entry->tally.papr->blocks;
	json_t *points = json_array();

	for (unsigned int i = 0; i < comparison->snr_count; i++) {
		const uint64_t *counts = entry->tally.counts[i];
		double snr = compare_snr_db(comparison, entry, i);
		json_t *point = json_pack("{so so}", "snr_db", report_db(snr), "ebn0_db",
					  report_db(snr + compare_bit_db(entry)));

		set_rate(&point, bit_rate_keys,
			 &(struct trials){ blocks, shape->bits, counts[BIT_ERRORS],
					   counts[BIT_ERRORS_SQUARED], bursts });
		set_rate(&point, symbol_rate_keys,
			 &(struct trials){ blocks, shape->symbols, counts[SYMBOL_ERRORS],
					   counts[SYMBOL_ERRORS_SQUARED], bursts });
		report_append(&points, point);
	}
	return points;
}

/* In tones. A channel's width counts only while the signal, @width tones wide, fits in it. */
static double usual_spacing(const struct crest_shape *grid, double width)
{
	double channel = grid->rate ? grid->bandwidth / grid->rate * grid->fft : 0;

	return channel >= width ? channel : width / USUAL_OCCUPANCY;
}

struct band compare_channel(const struct comparison *comparison, const struct entry *entry,
			    double *spacing)
{
	double tones = (double)entry->shape->fft * entry->shape->oversample, width;
	int low, high;

	compare_band(comparison->grid, &low, &high);
	width = high - low + 1;
	*spacing = (comparison->spacing ?: usual_spacing(comparison->grid, width)) / tones;
	return (struct band){ ((low + high) / 2.0 + entry->shape->tone_offset) / tones,
			      width / tones };
}

double compare_evm_percent(const struct entry *entry)
{
	return 100 * sqrt(entry->tally.sums[SUM_ERROR_AMPLIFIED] / entry->tally.sums[SUM_SYMBOLS]);
}

double compare_aclr_db(const struct comparison *comparison, const struct entry *entry)
{
	double spacing;
	struct band band = compare_channel(comparison, entry, &spacing);

	return spectrum_aclr_db(&entry->tally.spectrum, band, spacing);
}

static json_t *amplified_json(const struct comparison *comparison, const struct entry *entry)
{
	return json_pack("{so so}", "evm_percent", report_db(compare_evm_percent(entry)), "aclr_db",
			 report_db(compare_aclr_db(comparison, entry)));
}

static json_t *spectrum_of(const struct entry *entry)
{
	const struct crest_shape *shape = entry->shape;
	double tones = (double)shape->fft * shape->oversample, level = 0;

	for (uint32_t bin = 0; bin < shape->fft; bin++) {
		struct band tone = { signed_tone(bin, shape->fft) / tones, 1 / tones };

		if (shape->tone_map[bin] == CREST_TONE_DATA)
			level += spectrum_level(&entry->tally.spectrum, tone) / shape->data_tones;
	}
	return spectrum_json(&entry->tally.spectrum, level,
			     shape->rate ? shape->rate * shape->oversample : tones,
			     shape->rate ? "Hz" : "tones");
}

static void set_costs(json_t **object, const struct entry *entry, const struct entry *baseline)
{
	const struct crest_shape *shape = entry->shape;
	const struct tally *tally = &entry->tally;
	const double *sums = tally->sums;
	bool counted = shape->arithmetic_source && !entry->distorter.kind;

	report_set(object, "bits_per_block", report_count(shape->bits));
	report_set(object, "side_information_bits",
		   report_count(shape->needs_records ? shape->choice_bits : 0));
	report_set(object, "power_change_db",
		   report_db(10 * log10(papr_mean_power(tally->papr) /
					papr_mean_power(baseline->tally.papr))));
	report_set(object, "evm_percent", percent(sqrt(sums[SUM_ERROR] / sums[SUM_SYMBOLS])));
	report_set(object, "missed_blocks",
		   shape->target_power ? report_count(sums[SUM_MISSED]) : json_null());
	report_set(object, "leak_percent", percent(sums[SUM_EMPTY_TONES] / sums[SUM_ALL_TONES]));
	report_set(object, "blocks_per_second",
		   report_number(round(10 * tally->papr->blocks / tally->seconds) / 10));
	report_set(object, "multiplications",
		   counted ? report_count(shape->multiplications) : json_null());
	report_set(object, "additions", counted ? report_count(shape->additions) : json_null());
	report_set(object, "arithmetic_source",
		   report_text(counted ? shape->arithmetic_source : NULL));
}

static json_t *scheme_json(const struct comparison *comparison, const struct entry *entry)
{
	const struct tally *tally = &entry->tally;
	const struct moments moments = { tally->sums[SUM_SAMPLES], tally->sums[SUM_POWER],
					 tally->sums[SUM_POWER_CUBED] };
	json_t *object = json_object(), *levels = papr_json(tally->papr);
	json_t *gains = gain_json(levels, comparison->baseline->tally.papr);

	report_set(&object, "scheme", report_text(entry->spec));
	report_set(&object, "blocks", report_count(tally->papr->blocks));
	report_set(&object, "papr_db", levels);
	report_set(&object, "gain_db", gains);
	report_set(&object, "cubic_metric_db", report_db(moments_cubic_metric_db(&moments)));
	set_costs(&object, entry, comparison->baseline);
	if (comparison->question.amplifier)
		report_set(&object, "amplified", amplified_json(comparison, entry));
	if (backoff_is_asked(&comparison->question))
		report_set(&object, "backoff", backoff_json(&entry->need));
	if (comparison->snr_count)
		report_set(&object, "errors", errors_json(comparison, entry));
	report_set(&object, "ccdf", papr_ccdf_json(tally->papr));
	report_set(&object, "spectrum", spectrum_of(entry));
	return object;
}

static json_t *label_json(const struct crest_shape *grid)
{
	uint32_t used = grid->data_tones + grid->pilot_tones;
	char part[32] = "", copies[32] = "";

	if (used != grid->fft)
		snprintf(part, sizeof(part), "%u of ", used);
	if (grid->repeat > 1)
		snprintf(copies, sizeof(copies), ", %u copies", grid->repeat);
	return json_sprintf("%s%u tones, %s%s%s", part, grid->fft, grid->modulation,
			    grid->real ? ", real" : "", copies);
}

json_t *compare_result(const struct comparison *comparison)
{
	const struct question *question = &comparison->question;
	json_t *schemes = json_array();
	json_t *result = json_pack("{ss si}", "format", RESULT_FORMAT, "version", RESULT_VERSION);

	report_set(&result, "profile", report_text(question->profile));
	report_set(&result, "label", label_json(comparison->grid));
	report_set(&result, "seed", report_count(question->seed));
	report_set(&result, "blocks", report_count(compare_blocks(comparison)));
	report_set(&result, "complete",
		   json_boolean(compare_blocks(comparison) == question->blocks));
	report_set(&result, "engine", report_text(comparison->engine_name));
	report_set(&result, "papr_reference",
		   report_text(papr_reference_names[question->reference]));
	report_set(&result, "amplifier", report_text(question->amplifier));
	if (comparison->snr_count) {
		report_set(&result, "channel", report_text(question->channel));
		report_set(&result, "equaliser", report_text(equaliser_names[question->equaliser]));
		report_set(&result, "snr_axis", report_text(question->snr ? "snr" : "ebn0"));
	}
	for (unsigned int i = 0; i < question->scheme_count; i++)
		report_append(&schemes, scheme_json(comparison, &comparison->entries[i]));
	report_set(&result, "schemes", schemes);
	report_set(&result, "theory", compare_theory(comparison));
	if (backoff_is_asked(question))
		report_set(&result, "backoff", backoff_ranking_json(comparison));
	return result;
}

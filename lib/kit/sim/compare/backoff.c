// SPDX-License-Identifier: MIT
/*
 * The least back-off at which each scheme meets the limits on EVM and ACLR. The search climbs in
 * strides until they are met, since a measured curve need not improve all the way, and then halves
 * the last stride. All schemes take their steps together.
 */
#include <math.h>
#include <string.h>

#include "comparison.h"
#include "text/scan.h"

#define STRIDE_DB 4
#define RESOLUTION_DB 0.1
#define MAX_EVM_PERCENT 100
#define MAX_ACLR_DB 120

static int read_limit(const char *flag, const char *list, const char *unit, double most,
		      double *limit)
{
	const char *text = list;

	*limit = NAN;
	if (!text)
		return 0;
	if (take_number(&text, limit) && *limit > 0 && *limit <= most) {
		take_word(&text, unit);
		if (take_end(&text))
			return 0;
	}
	return kit_refuse("%s %s: use more than 0 and at most %g, in %s", flag, list, most, unit);
}

int backoff_plan(struct comparison *comparison)
{
	const struct question *question = &comparison->question;
	int ret = read_limit("--max-evm", question->max_evm, "%", MAX_EVM_PERCENT,
			     &comparison->max_evm_percent);

	ret = ret   ?:
		      read_limit("--min-aclr", question->min_aclr, "dB", MAX_ACLR_DB,
				 &comparison->min_aclr_db);
	if (ret || !backoff_is_asked(question))
		return ret;
	if (!question->amplifier || comparison->amplifier.kind == AMPLIFIER_IQCLIP)
		return kit_refuse(
			"%s looks for a back-off; add --amplifier rapp, clip or table,file=FILE",
			question->max_evm ? "--max-evm" : "--min-aclr");
	return 0;
}

int backoff_start(struct comparison *comparison)
{
	double spacing;
	struct band band = compare_channel(comparison, comparison->baseline, &spacing);

	if (comparison->question.min_aclr && 2 * spacing + band.width > 1)
		return kit_refuse("--min-aclr: the adjacent channels do not fit in the rate; "
				  "raise --oversample, or lower --aclr-spacing");
	for (unsigned int i = 0; i < comparison->entry_count; i++) {
		struct entry *entry = &comparison->entries[i];

		entry->need = (struct need){ NAN, NAN, NAN, NAN, LIMITED_BY_NOTHING, NAN };
		entry->backoff_db = MIN_BACKOFF_DB;
	}
	return 0;
}

static void note_try(const struct comparison *comparison, struct entry *entry)
{
	const double *sums = entry->tally.sums;
	double evm = compare_evm_percent(entry), aclr = compare_aclr_db(comparison, entry);
	double saturation = entry->power * exp10(entry->backoff_db / 10);
	struct need *need = &entry->need;
	bool misses_evm = comparison->question.max_evm && !(evm <= comparison->max_evm_percent);
	bool misses_aclr = comparison->question.min_aclr && !(aclr >= comparison->min_aclr_db);

	if (misses_evm || misses_aclr) {
		need->missed_db = entry->backoff_db;
		need->limited_by = misses_evm ? LIMITED_BY_EVM : LIMITED_BY_ACLR;
		if (!isnan(need->backoff_db))
			return;
	} else {
		need->backoff_db = entry->backoff_db;
		need->output_backoff_db =
			10 * log10(saturation * sums[SUM_SAMPLES] / sums[SUM_POWER_AMPLIFIED]);
	}
	need->evm_percent = evm;
	need->aclr_db = aclr;
}

/* NAN once the search is over. */
static double next_try(const struct need *need)
{
	if (isnan(need->backoff_db))
		return need->missed_db < MAX_BACKOFF_DB ? need->missed_db + STRIDE_DB : NAN;
	return need->backoff_db - need->missed_db > RESOLUTION_DB ?
		       (need->backoff_db + need->missed_db) / 2 :
		       NAN;
}

bool backoff_step(struct comparison *comparison)
{
	bool more = false;

	for (unsigned int i = 0; i < comparison->question.scheme_count; i++) {
		struct entry *entry = &comparison->entries[i];
		double next;

		note_try(comparison, entry);
		next = next_try(&entry->need);
		more |= !isnan(next);
		entry->backoff_db = isnan(next) ? entry->backoff_db : next;
	}
	return more;
}

void backoff_settle(struct comparison *comparison)
{
	for (unsigned int i = 0; i < comparison->entry_count; i++) {
		struct entry *entry = &comparison->entries[i];

		entry->backoff_db = comparison->amplifier.backoff_db;
		if (isnan(entry->backoff_db))
			entry->backoff_db = fmin(entry->need.backoff_db, MAX_BACKOFF_DB);
	}
}

static const char *const limit_names
	[] = { [LIMITED_BY_NOTHING] = NULL, [LIMITED_BY_EVM] = "evm", [LIMITED_BY_ACLR] = "aclr" };

json_t *backoff_json(const struct need *need)
{
	return json_pack("{so so so so so}", "input_db", report_db(need->backoff_db), "output_db",
			 report_db(need->output_backoff_db), "evm_percent",
			 report_db(need->evm_percent), "aclr_db", report_db(need->aclr_db),
			 "limited_by", report_text(limit_names[need->limited_by]));
}

bool backoff_read_json(struct need *need, const json_t *object)
{
	*need = (struct need){
		.backoff_db = report_value(object, "input_db"),
		.output_backoff_db = report_value(object, "output_db"),
		.evm_percent = report_value(object, "evm_percent"),
		.aclr_db = report_value(object, "aclr_db"),
	};
	for (size_t i = LIMITED_BY_EVM; i < ARRAY_SIZE(limit_names); i++)
		if (!strcmp(report_string(object, "limited_by"), limit_names[i]))
			need->limited_by = i;
	return json_is_object(object);
}

/* It is the power that comes out that counts. Those that no back-off serves come last. */
static bool ranks_before(const struct entry *one, const struct entry *other)
{
	return fmin(one->need.output_backoff_db, INFINITY) <
	       fmin(other->need.output_backoff_db, INFINITY);
}

json_t *backoff_ranking_json(const struct comparison *comparison)
{
	const struct entry *entries = comparison->entries;
	unsigned int count = comparison->question.scheme_count, order[MAX_SCHEMES];
	json_t *ranking = json_array();

	for (unsigned int i = 0; i < count; i++) {
		unsigned int place = i;

		for (; place && ranks_before(&entries[i], &entries[order[place - 1]]); place--)
			order[place] = order[place - 1];
		order[place] = i;
	}
	for (unsigned int i = 0; i < count; i++) {
		json_t *row = json_pack("{so}", "scheme", report_text(entries[order[i]].spec));

		if (json_object_update_new(row, backoff_json(&entries[order[i]].need))) {
			json_decref(row);
			row = NULL;
		}
		report_append(&ranking, row);
	}
	return json_pack("{so so so}", "max_evm_percent",
			 report_number(comparison->max_evm_percent), "min_aclr_db",
			 report_number(comparison->min_aclr_db), "ranking", ranking);
}

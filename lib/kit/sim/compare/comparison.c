// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "comparison.h"
#include "kit/advice.h"
#include "kit/profiles.h"
#include "kit/formats/saved.h"
#include "text/scan.h"

#define USUAL_LEVEL 3

/* A place in this list is the number of decades that the level needs. */
static const char *const levels[] = { "max",  "1e-1", "1e-2", "1e-3", "1e-4",
				      "1e-5", "1e-6", "1e-7", "1e-8", NULL };

/* The limit under which a scheme is picked. */
struct limit {
	double papr_db;
	unsigned int level;
};

static int ask(struct comparison *comparison, const struct crest_comparing *asked)
{
	struct question *question = &comparison->question;
	unsigned int count = 0;
	int ret;

	*question = (struct question){
		.profile = asked->profile,
		.seed = asked->seed,
		.blocks = asked->blocks ?: USUAL_BLOCKS,
		.snr = asked->snr,
		.ebn0 = asked->ebn0,
		.channel = asked->channel,
		.amplifier = asked->amplifier,
		.max_evm = asked->max_evm,
		.min_aclr = asked->min_aclr,
	};
	if (backoff_is_asked(question))
		question->spacing = asked->aclr_spacing;
	while (asked->schemes && asked->schemes[count])
		count++;
	if (asked->flags & ~(uint64_t)CREST_SEND_PAD)
		return kit_refuse("flags=%#" PRIx64 ": use CREST_SEND_PAD or 0", asked->flags);
	if (count > MAX_SCHEMES)
		return kit_refuse("%u schemes are too many; compare at most %d at a time", count,
				  MAX_SCHEMES);
	if (asked->blocks > PAPR_MAX_BLOCKS)
		return kit_refuse("--blocks %" PRIu64 ": use from 1 to %llu", asked->blocks,
				  PAPR_MAX_BLOCKS);
	for (; question->scheme_count < count; question->scheme_count++)
		question->schemes[question->scheme_count] = asked->schemes[question->scheme_count];
	ret = kit_choose("--equaliser", asked->equaliser, equaliser_names, &question->equaliser);
	ret = ret   ?:
		      kit_choose("--papr-reference", asked->papr_reference, papr_reference_names,
				 &question->reference);
	ret = ret ?: compare_plan(comparison, asked);
	for (unsigned int i = 0; !ret && i < comparison->entry_count; i++)
		if (advise_on_precoding(comparison->entries[i].shape))
			break;
	return ret;
}

static int check_limit(const struct comparison *comparison, const char *text, struct limit *limit)
{
	double needed = limit->level ? round(PAPR_MIN_BLOCKS_ABOVE * exp10(limit->level)) : 1;

	if (!read_number(text, &limit->papr_db))
		return kit_refuse("--max-papr %s: use a number of decibels", text);
	if (!comparison->snr_count)
		return kit_refuse(
			"--max-papr picks by errors; add --snr LIST or --ebn0 LIST to the run");
	if (comparison->question.blocks < needed)
		return kit_refuse(
			"--max-papr: the PAPR at %s needs --blocks %.0f or more; or change --papr-level",
			levels[limit->level], needed);
	return 0;
}

static int measure(struct comparison *comparison, const struct crest_comparing *asked)
{
	uint64_t first, end;
	uint32_t shard = 0;
	int ret = asked->shard ? shard_parse(comparison, asked->shard, &shard) : 0;

	if (ret)
		return ret;
	first = shard_start(comparison, shard);
	end = shard_start(comparison, shard + 1);
	ret = compare_run(comparison, asked, first, end);
	if (!ret && kit_stopped())
		kit_notice("interrupted after %" PRIu64 " of %" PRIu64 " blocks",
			   compare_blocks(comparison), end - first);
	for (unsigned int i = 0; !ret && comparison->symbols && i < comparison->entry_count; i++) {
		const struct entry *entry = &comparison->entries[i];

		if (scheme_is(entry->shape, "ace") &&
		    papr_mean_power(entry->tally.papr) ==
			    papr_mean_power(comparison->baseline->tally.papr))
			advise_on_extension(
				entry->shape,
				entry->shape->target_power ? entry->tally.sums[SUM_MISSED] : end,
				end);
	}
	return ret;
}

static int compare(struct comparison *comparison, const struct crest_comparing *asked,
		   char **report)
{
	struct limit limit = { .level = USUAL_LEVEL };
	int ret = kit_check_reserved(crest_comparing, asked);
	json_t *result;

	ret = ret ?: kit_choose("--papr-level", asked->papr_level, levels, &limit.level);
	if (!ret)
		ret = asked->merge ? shards_merge(comparison, asked->merge) :
				     ask(comparison, asked);
	if (!ret && (asked->aclr_spacing || comparison->question.spacing))
		ret = compare_set_spacing(comparison,
					  asked->aclr_spacing ?: comparison->question.spacing);
	if (!ret && asked->max_papr)
		ret = check_limit(comparison, asked->max_papr, &limit);
	if (!ret && !asked->merge)
		ret = measure(comparison, asked);
	if (ret)
		return ret;
	if (asked->merge && !shards_missing(comparison) &&
	    compare_blocks(comparison) < comparison->question.blocks)
		kit_warn("a shard was interrupted; the result is partial");
	result = compare_result(comparison);
	if (asked->max_papr)
		report_set(&result, "best",
			   compare_pick(result, limit.papr_db, levels[limit.level]));
	if (asked->merge ? shards_missing(comparison) : !!asked->shard)
		report_set(&result, "shard", shards_json(comparison));
	return report_give(result, report);
}

int crest_compare(const struct crest_comparing *comparing, char **report,
		  const struct crest_watch *watch, struct crest_error *error)
{
	struct comparison *comparison = calloc(1, sizeof(*comparison));
	struct scope scope;
	int ret = scope_enter(&scope, watch);

	*report = NULL;
	if (!comparison)
		return scope_leave(&scope, kit_fail_memory(), error);
	ret = ret ?: compare(comparison, comparing, report);
	compare_free(comparison);
	return scope_leave(&scope, ret, error);
}

// SPDX-License-Identifier: MIT
/* A shard is a run of whole groups. Its report carries the question, and the tallies as they are. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "comparison.h"
#include "kit/formats/saved.h"
#include "text/scan.h"

int shard_parse(struct comparison *comparison, const char *text, uint32_t *shard)
{
	const char *rest = text;
	uint64_t index, count;

	if (!take_count(&rest, &index) || !take_word(&rest, "/") || !read_count(rest, &count) ||
	    !index || index > count || count > MAX_SHARDS)
		return kit_refuse("--shard %s: write I/N, with I from 1 to N and N up to %d", text,
				  MAX_SHARDS);
	*shard = index - 1;
	comparison->shard_count = count;
	comparison->shards[*shard] = true;
	return 0;
}

uint64_t shard_start(const struct comparison *comparison, uint32_t shard)
{
	uint64_t blocks = comparison->question.blocks, groups = howmany(blocks, GROUP_BLOCKS);

	return MIN(groups * shard / MAX(comparison->shard_count, 1) * GROUP_BLOCKS, blocks);
}

uint32_t shards_missing(const struct comparison *comparison)
{
	uint32_t missing = 0;

	for (uint32_t i = 0; i < comparison->shard_count; i++)
		missing += !comparison->shards[i];
	return missing;
}

/* A merge then needs no file, and knows shards that had different ones. */
static json_t *table_json(const struct amplifier_table *table)
{
	json_t *rows = json_array();

	for (const struct amplifier_row *row = table->rows; row < table->rows + table->count; row++)
		report_append(&rows, json_pack("[ooo]", report_db(row->input_db),
					       report_db(row->output_db), report_db(row->degrees)));
	return rows;
}

static bool adopt_table(struct amplifier_table *table, json_t *rows)
{
	for (table->count = 0; table->count < json_array_size(rows); table->count++) {
		double input, output, degrees;

		if (table->count == MAX_AMPLIFIER_ROWS ||
		    json_unpack(json_array_get(rows, table->count), "[FFF]", &input, &output,
				&degrees))
			return false;
		table->rows[table->count] = (struct amplifier_row){ input, output, degrees };
	}
	return true;
}

static json_t *question_json(const struct comparison *comparison)
{
	const struct question *question = &comparison->question;
	json_t *schemes = json_array(), *run;
	char seed[24];

	for (unsigned int i = 0; i < question->scheme_count; i++)
		report_append(&schemes, report_text(comparison->entries[i].spec));
	/* A JSON integer cannot hold every seed. */
	snprintf(seed, sizeof(seed), "%" PRIu64, question->seed);
	run = json_pack("{ss ss so ss sI si ss ss ss* ss* ss* ss* ss* ss* ss*}", "release",
			crest_version(), "profile", question->profile, "schemes", schemes, "seed",
			seed, "blocks", (json_int_t)question->blocks, "shards",
			(int)comparison->shard_count, "equaliser",
			equaliser_names[question->equaliser], "papr-reference",
			papr_reference_names[question->reference], "snr", question->snr, "ebn0",
			question->ebn0, "channel", question->channel, "amplifier",
			question->amplifier, "max-evm", question->max_evm, "min-aclr",
			question->min_aclr, "aclr-spacing", question->spacing);
	if (comparison->amplifier.table.count)
		report_set(&run, "amplifier's table", table_json(&comparison->amplifier.table));
	return run;
}

json_t *shards_json(const struct comparison *comparison)
{
	/* A merge keeps its shards' release, so that the rest of them can still join it. */
	json_t *run = json_incref(comparison->source) ?: question_json(comparison);
	json_t *held = json_array(), *states = json_array();

	for (uint32_t i = 0; i < comparison->shard_count; i++)
		if (comparison->shards[i])
			report_append(&held, report_count(i + 1));
	for (unsigned int i = 0; i < comparison->entry_count; i++)
		report_append(&states,
			      tally_json(&comparison->entries[i].tally, comparison->snr_count));
	return json_pack("{so so so}", "run", run, "held", held, "states", states);
}

static int fail_damaged(const char *path)
{
	return kit_fail("%s: the shard is damaged; run it again", path);
}

/* A name that is not in @names gives the first, and the run then differs from its own file. */
static unsigned int index_of(const char *const *names, const char *name)
{
	for (unsigned int i = 0; names[i]; i++)
		if (!strcmp(names[i], name))
			return i;
	return 0;
}

static int adopt_question(struct comparison *comparison, json_t *run, const char *path)
{
	struct question *question = &comparison->question;
	const char *seed, *equaliser, *reference;
	json_int_t blocks, shards;
	json_t *schemes;

	comparison->source = json_incref(run);
	*question = (struct question){ 0 };
	if (json_unpack(run, "{ss so ss sI sI ss ss s?s s?s s?s s?s s?s s?s s?s}", "profile",
			&question->profile, "schemes", &schemes, "seed", &seed, "blocks", &blocks,
			"shards", &shards, "equaliser", &equaliser, "papr-reference", &reference,
			"snr", &question->snr, "ebn0", &question->ebn0, "channel",
			&question->channel, "amplifier", &question->amplifier, "max-evm",
			&question->max_evm, "min-aclr", &question->min_aclr, "aclr-spacing",
			&question->spacing) ||
	    !adopt_table(&comparison->amplifier.table, json_object_get(run, "amplifier's table")) ||
	    (uint64_t)blocks > PAPR_MAX_BLOCKS || (uint64_t)shards > MAX_SHARDS ||
	    json_array_size(schemes) > MAX_SCHEMES)
		return fail_damaged(path);
	question->scheme_count = json_array_size(schemes);
	for (unsigned int i = 0; i < question->scheme_count; i++)
		question->schemes[i] = json_string_value(json_array_get(schemes, i)) ?: "";
	if (!read_count(seed, &question->seed))
		return fail_damaged(path);
	question->blocks = blocks;
	question->equaliser = index_of(equaliser_names, equaliser);
	question->reference = index_of(papr_reference_names, reference);
	comparison->shard_count = shards;
	if (compare_plan(comparison, NULL))
		return kit_fail("%s: the shard is damaged; run it again: %s", path,
				kit_cause()->message);
	return 0;
}

/* A key of @a that has another value in @b, or NULL. */
static const char *difference(json_t *a, const json_t *b)
{
	for (void *at = json_object_iter(a); at; at = json_object_iter_next(a, at))
		if (!json_equal(json_object_iter_value(at),
				json_object_get(b, json_object_iter_key(at))))
			return json_object_iter_key(at);
	return NULL;
}

static int check_run(const struct comparison *comparison, json_t *run, const char *path,
		     const char *first_path)
{
	const char *key = difference(comparison->source, run) ?:
								difference(run, comparison->source);

	if (!key)
		return 0;
	return kit_fail(
		"%s is from another run than %s: they differ in '%s'; merge only shards of one command",
		path, first_path, key);
}

/* Each shard has found the same back-offs, unless it was interrupted before it began. */
static bool adopt_needs(struct comparison *comparison, const json_t *report)
{
	const json_t *schemes = json_object_get(report, "schemes");

	if (!backoff_is_asked(&comparison->question) || compare_blocks(comparison))
		return true;
	for (unsigned int i = 0; i < comparison->question.scheme_count; i++)
		if (!backoff_read_json(&comparison->entries[i].need,
				       json_object_get(json_array_get(schemes, i), "backoff")))
			return false;
	return true;
}

static int add_shard(struct comparison *comparison, json_t *report, const char *path,
		     const char *first_path)
{
	json_t *run, *held, *states;
	const char *engine;
	int ret;

	if (json_unpack(report, "{ss s{so so so}}", "engine", &engine, "shard", "run", &run, "held",
			&held, "states", &states))
		return kit_fail("%s is not a shard; make one with `crest compare --shard I/N`",
				path);
	if (!comparison->source)
		snprintf(comparison->engine_name, sizeof(comparison->engine_name), "%s", engine);
	else if (strcmp(comparison->engine_name, engine))
		snprintf(comparison->engine_name, sizeof(comparison->engine_name), "several");
	ret = comparison->source ? check_run(comparison, run, path, first_path) :
				   adopt_question(comparison, run, path);
	if (ret)
		return ret;
	if (!json_array_size(held) || json_array_size(states) != comparison->entry_count ||
	    !adopt_needs(comparison, report))
		return fail_damaged(path);
	for (size_t i = 0; i < json_array_size(held); i++) {
		uint64_t shard = (uint64_t)json_integer_value(json_array_get(held, i)) - 1;

		if (shard >= comparison->shard_count)
			return fail_damaged(path);
		if (comparison->shards[shard])
			return kit_fail("%s holds shard %" PRIu64
					"/%u a second time; give each once",
					path, shard + 1, comparison->shard_count);
		comparison->shards[shard] = true;
	}
	for (unsigned int i = 0; i < comparison->entry_count; i++)
		if (!tally_add_json(&comparison->entries[i].tally, comparison->snr_count,
				    json_array_get(states, i)))
			return fail_damaged(path);
	return 0;
}

int shards_merge(struct comparison *comparison, const char *const *paths)
{
	uint32_t missing, first = 0;
	int ret = *paths ? 0 : kit_refuse("--merge has no files: name those that --shard wrote");

	for (unsigned int i = 0; !ret && paths[i]; i++) {
		json_t *report = NULL;
		struct input input;

		ret = input_open(&input, paths[i]);
		ret = ret ?: report_read(&report, &input);
		ret = ret ?: add_shard(comparison, report, paths[i], paths[0]);
		input_close(&input);
		json_decref(report);
	}
	missing = ret ? 0 : shards_missing(comparison);
	if (!missing)
		return ret;
	while (comparison->shards[first])
		first++;
	kit_warn("%u of the %u shards missing, first %u; the result is partial", missing,
		 comparison->shard_count, first + 1);
	return 0;
}

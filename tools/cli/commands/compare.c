// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kit/sim/compare/comparison.h"
#include "args/flags.h"
#include "plot/page.h"
#include "report/report.h"
#include "signals.h"
#include "args/flag_spec.h"

#define QUOTE(word) #word
#define TEXT_OF(macro) QUOTE(macro)

#define USUAL_BLOCKS 10000
#define USUAL_SEED 1

/* A place in this list is the number of decades that the level needs. */
static const char *const levels[] = { "max",  "1e-1", "1e-2", "1e-3", "1e-4",
				      "1e-5", "1e-6", "1e-7", "1e-8", NULL };

struct settings {
	struct question question;
	const char *shard, *max_papr, *spacing, *plot;
	unsigned int level;
	bool csv, merge;
};

static const struct flag flags[] = {
	{ "blocks", "B", "send this many through each scheme",
	  FLAG(count, struct settings, question.blocks), .min = 1, .max = PAPR_MAX_BLOCKS,
	  .fallback = TEXT_OF(USUAL_BLOCKS) },
	{ "seed", "S", "of the data, the channel and the noise",
	  FLAG(count, struct settings, question.seed), .max = UINT64_MAX,
	  .fallback = TEXT_OF(USUAL_SEED) },
	PAPR_REFERENCE_FLAG(struct settings, question.reference),
	{ "snr", "LIST", "count errors at these Es/N0 on a data tone, in dB: 4,6.8 or 0..20:2",
	  FLAG(text, struct settings, question.snr) },
	{ "ebn0", "LIST", "or at these Eb/N0, of the data tones only",
	  FLAG(text, struct settings, question.ebn0) },
	{ "channel", "SPEC",
	  "awgn (the default), rayleigh, itu-indoor-a, or your taps: fixed,gains=1/0.5j or "
	  "rayleigh,powers=0/-3, either with delays=0/1.5 in samples, ns or us",
	  FLAG(text, struct settings, question.channel) },
	{ "equaliser", "zf|mmse", "zero-forcing, or least mean square error",
	  FLAG(choice, struct settings, question.equaliser), .names = equaliser_names,
	  .fallback = "zf" },
	{ "amplifier", "SPEC", "rapp,p=2,backoff=DB or clip,backoff=DB or iqclip,gamma=G",
	  FLAG(text, struct settings, question.amplifier) },
	{ "aclr-spacing", "HZ",
	  "to the next channel, in tones without --rate; by default --bandwidth, or width / 0.9",
	  FLAG(text, struct settings, spacing) },
	{ "max-papr", "DB", "name the scheme with the fewest errors among those under this PAPR",
	  FLAG(text, struct settings, max_papr) },
	{ "papr-level", "1e-1|...|1e-8|max", "where on the CCDF --max-papr applies",
	  FLAG(choice, struct settings, level), .names = levels, .fallback = "1e-3" },
	{ "plot", "FILE", "draw the curves into a .svg, .png or .pdf file",
	  FLAG(text, struct settings, plot) },
	{ "csv", NULL, "print the curves as CSV", FLAG(switch, struct settings, csv) },
	{ "shard", "I/N", "run part I, from 1 to N, and print it as JSON for --merge",
	  FLAG(text, struct settings, shard) },
	{ "merge", NULL, "add up the shards in the files named, and run nothing",
	  FLAG(switch, struct settings, merge) },
	{ 0 },
};

static bool asks_anything(const struct call *call, const struct settings *settings)
{
	const struct question *question = &settings->question;

	return call->profile || settings->shard || question->blocks != USUAL_BLOCKS ||
	       question->seed != USUAL_SEED || question->snr || question->ebn0 ||
	       question->channel || question->amplifier || question->equaliser ||
	       question->reference;
}

static int check_usage(const struct call *call, const struct settings *settings)
{
	if (settings->csv && (call->json || settings->shard))
		return refuse("--csv and %s both take standard output; keep one",
			      call->json ? "--json" : "--shard");
	if (settings->merge && asks_anything(call, settings))
		return refuse(
			"--merge takes the run from its files; keep only options that shape the report");
	if (!settings->merge && call->operand_count > MAX_SCHEMES)
		return refuse("%u schemes are too many; compare at most %d at a time",
			      call->operand_count, MAX_SCHEMES);
	return settings->plot ? plot_check(settings->plot) : 0;
}

static int check_limit(const struct comparison *comparison, const struct settings *settings,
		       double *limit)
{
	double needed = settings->level ? round(PAPR_MIN_BLOCKS_ABOVE * exp10(settings->level)) : 1;

	if (!parse_number(settings->max_papr, limit))
		return refuse("--max-papr %s: use a number of decibels", settings->max_papr);
	if (!comparison->snr_count)
		return refuse(
			"--max-papr picks by errors; add --snr LIST or --ebn0 LIST to the run");
	if (comparison->question.blocks < needed)
		return refuse(
			"--max-papr: the PAPR at %s needs --blocks %.0f or more; or change --papr-level",
			levels[settings->level], needed);
	return 0;
}

static int prepare(struct comparison *comparison, const struct call *call)
{
	const struct settings *settings = call->settings;
	struct question *question = &comparison->question;

	if (settings->merge)
		return shards_merge(comparison, call->operands, call->operand_count);
	*question = settings->question;
	question->profile = call->profile;
	question->scheme_count = call->operand_count;
	memcpy(question->schemes, call->operands, call->operand_count * sizeof(*call->operands));
	return compare_plan(comparison);
}

static int measure(struct comparison *comparison, const struct call *call)
{
	const struct settings *settings = call->settings;
	uint64_t first, end;
	uint32_t shard = 0;
	int ret = settings->shard ? shard_parse(comparison, settings->shard, &shard) : 0;

	if (ret)
		return ret;
	first = shard_start(comparison, shard);
	end = shard_start(comparison, shard + 1);
	signals_defer();
	ret = compare_run(comparison, call, first, end);
	if (!ret && signals_pending())
		say("interrupted after %" PRIu64 " of %" PRIu64 " blocks",
		    compare_blocks(comparison), end - first);
	return ret;
}

/* The numbers come first, so that a picture that fails loses nothing. */
static int present(json_t *result, const struct call *call)
{
	const struct settings *settings = call->settings;
	int ret = 0;

	if (call->json || settings->shard) {
		ret = report_print(json_incref(result), stdout);
	} else if (settings->csv) {
		compare_print_csv(result, stdout);
	} else {
		compare_print_table(result, stdout);
		if (isatty(STDOUT_FILENO) && report_value(result, "blocks")) {
			putchar('\n');
			ret = plot_terminal(&result, 1, stdout);
		}
	}
	fflush(stdout);
	return settings->plot ? plot_file(&result, 1, settings->plot) ?: ret : ret;
}

static int report(const struct comparison *comparison, const struct call *call, double limit)
{
	const struct settings *settings = call->settings;
	json_t *result = compare_result(comparison);
	int ret;

	if (settings->merge && !shards_missing(comparison) &&
	    compare_blocks(comparison) < comparison->question.blocks)
		warn("a shard was interrupted; the result is partial");
	if (settings->max_papr)
		report_set(&result, "best", compare_pick(result, limit, levels[settings->level]));
	if (settings->shard || shards_missing(comparison))
		report_set(&result, "shard", shards_json(comparison));
	ret = result ? present(result, call) : fail_memory();
	json_decref(result);
	return ret;
}

static int run(const struct call *call)
{
	const struct settings *settings = call->settings;
	struct comparison *comparison = calloc(1, sizeof(*comparison));
	double limit = 0;
	int ret;

	if (!comparison)
		return fail_memory();
	ret = check_usage(call, settings) ?: prepare(comparison, call);
	if (!ret && settings->spacing)
		ret = compare_set_spacing(comparison, settings->spacing);
	if (!ret && settings->max_papr)
		ret = check_limit(comparison, settings, &limit);
	if (!ret && !settings->merge)
		ret = measure(comparison, call);
	ret = ret ?: report(comparison, call, limit);
	compare_free(comparison);
	return ret;
}

const struct command compare_command = {
	.name = "compare",
	.summary = "set schemes side by side: PAPR, errors, spectrum and cost",
	.usage = "  crest compare [PROFILE] [--blocks B] [SCHEME...]\n"
		 "  crest compare --merge FILE...\n",
	.about = "Send the same random data through each scheme, and print what each gains and\n"
		 "costs. With no scheme named, take one of each kind that fits the grid. Ctrl-C\n"
		 "prints what has been measured so far.\n",
	.examples =
		"  crest compare --fft 256 --used 200 --mod 16qam\n"
		"  crest compare --amplifier rapp,backoff=6 --ebn0 0..12:2 ofdm dft slm --plot a.svg\n"
		"  crest compare --cp 16 --rate 20e6 --channel itu-indoor-a --snr 25 \\\n"
		"      --max-papr 10 tpfdm,k={1,4,16,64}\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = UINT_MAX,
	.run = run,
};

// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cards.h"
#include "args/flags.h"
#include "report/report.h"
#include "text/scan.h"
#include "watch.h"

#define MIN_INTERVAL 0.01
#define MAX_INTERVAL 86400

struct settings {
	const char *engine;
	bool watch;
	double interval;
	uint64_t count;
};

static int flag_interval(const struct flag *flag, const char *text, void *field)
{
	double *seconds = field;

	if (read_number(text, seconds) && *seconds >= MIN_INTERVAL && *seconds <= MAX_INTERVAL)
		return 0;
	return refuse("--%s %s: use seconds, from %g to %d", flag->name, text, MIN_INTERVAL,
		      MAX_INTERVAL);
}

static const struct flag flags[] = {
	{ "engine", "NAME", "only one: /dev/crestN, or card for the first",
	  FLAG(text, struct settings, engine) },
	{ "watch", NULL, "show each process's use, again and again",
	  FLAG(switch, struct settings, watch) },
	{ "interval", "S", "seconds between the reports of --watch; 1 by default",
	  FLAG(interval, struct settings, interval) },
	{ "count", "N", "end --watch after this many reports", FLAG(count, struct settings, count),
	  .min = 1, .max = UINT32_MAX },
	{ 0 },
};

/* clang-format off */
#define COUNTER(name) { #name, offsetof(struct crest_counters, name) }
/* clang-format on */

static const struct {
	const char *name;
	size_t offset;
} counters[] = {
	COUNTER(jobs),	     COUNTER(failed_jobs), COUNTER(blocks),  COUNTER(bytes_in),
	COUNTER(bytes_out),  COUNTER(saturated),   COUNTER(busy_ns), COUNTER(enters),
	COUNTER(interrupts), COUNTER(resets),
};

/* Add the card to @report, or with NULL print it. */
static int show_card(const char *path, json_t **report)
{
	struct crest_counters values;
	struct crest_error error;
	json_t *card = NULL;

	if (crest_card_counters(path, &values, &error))
		return fail_library(&error);
	if (report)
		card = json_pack("{so}", "device", report_text(path));
	else
		report_line(stdout, "device", "%s", path);
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++) {
		uint64_t value = *(const uint64_t *)((const char *)&values + counters[i].offset);

		if (report)
			report_set(&card, counters[i].name, report_count(value));
		else
			report_line(stdout, counters[i].name, "%" PRIu64, value);
	}
	if (report)
		report_append(report, card);
	return 0;
}

static int find_some(struct cards *cards)
{
	int ret = cards_find(cards);

	if (ret || cards->count)
		return ret;
	return fail("no card has the driver, so there are no counters; `crest list` tells why");
}

static int show_cards(bool first_only, json_t **report)
{
	struct cards cards;
	int ret = find_some(&cards);

	for (unsigned int i = 0; !ret && i < (first_only ? 1 : cards.count); i++) {
		if (i && !report)
			putchar('\n');
		ret = show_card(cards.at[i].path, report);
	}
	free(cards.at);
	return ret;
}

/* Of @cards, the one that @path leads to, perhaps by a link; or NULL. */
static const char *listed_path(const struct cards *cards, const char *path)
{
	struct stat wanted, node;
	bool exists = !stat(path, &wanted);

	for (unsigned int i = 0; i < cards->count; i++) {
		const char *listed = cards->at[i].path;

		if (!strcmp(listed, path) ||
		    (exists && !stat(listed, &node) && node.st_rdev == wanted.st_rdev))
			return listed;
	}
	return NULL;
}

static int watch_cards(const struct settings *settings, bool json)
{
	struct watch watch = { .seconds = settings->interval ?: 1,
			       .count = settings->count,
			       .json = json };
	const char *engine = settings->engine;
	struct cards cards;
	int ret = find_some(&cards);

	if (!ret && engine) {
		watch.device = strchr(engine, '/') ? listed_path(&cards, engine) : cards.at[0].path;
		if (!watch.device)
			ret = fail("%s is not a Crest card; `crest list` shows those", engine);
	}
	ret = ret ?: watch_run(&watch);
	free(cards.at);
	return ret;
}

static int run(const struct call *call)
{
	const struct settings *settings = call->settings;
	const char *engine = settings->engine;
	bool is_path = engine && strchr(engine, '/');
	json_t *cards, **report = call->json ? &cards : NULL;
	int ret;

	if (engine && !is_path && strcasecmp(engine, "card") != 0 &&
	    strcasecmp(engine, "auto") != 0)
		return refuse("--engine %s: only cards keep counters; use card or /dev/crestN",
			      engine);
	if (settings->watch)
		return watch_cards(settings, call->json);
	if (settings->interval || settings->count)
		return refuse("--%s needs --watch", settings->count ? "count" : "interval");

	cards = json_array();
	ret = is_path ? show_card(engine, report) : show_cards(engine, report);
	if (!ret && report)
		ret = report_print(json_pack("{sO}", "cards", cards), stdout);
	json_decref(cards);
	return ret;
}

const struct command stats_command = {
	.name = "stats",
	.summary = "show the cards' counters",
	.usage = "  crest stats [--engine NAME]\n"
		 "  crest stats --watch [--interval S] [--count N] [--engine NAME]\n",
	.about =
		"Show what each card has done for all its users since the driver took it. This\n"
		"needs no right to open the card.\n"
		"\n"
		"--watch shows each process's share of the card, and its jobs and bytes a second;\n"
		"with --json, as a line for each interval. Only root sees other users' processes.\n",
	.examples = "  crest stats --json | jq '.cards[0].blocks'\n"
		    "  crest stats --watch --interval 0.5\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.run = run,
};

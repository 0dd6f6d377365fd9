// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cards.h"
#include "args/flags.h"
#include "report/report.h"

struct settings {
	const char *engine;
};

static const struct flag flags[] = {
	{ "engine", "NAME", "only one: /dev/crestN, or card for the first",
	  FLAG(text, struct settings, engine) },
	{ 0 },
};

#define COUNTER(name)                                        \
	{                                                    \
#name, offsetof(struct crest_counters, name) \
	}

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

static int show_cards(bool first_only, json_t **report)
{
	struct cards cards;
	int ret = cards_find(&cards);

	if (!ret && !cards.count)
		ret = fail(
			"no card has the driver, so there are no counters; `crest list` tells why");
	for (unsigned int i = 0; !ret && i < (first_only ? 1 : cards.count); i++) {
		if (i && !report)
			putchar('\n');
		ret = show_card(cards.at[i].path, report);
	}
	free(cards.at);
	return ret;
}

static int run(const struct call *call)
{
	const char *engine = ((const struct settings *)call->settings)->engine;
	json_t *cards = json_array(), **report = call->json ? &cards : NULL;
	int ret;

	if (engine && strchr(engine, '/'))
		ret = show_card(engine, report);
	else if (!engine || !strcasecmp(engine, "card") || !strcasecmp(engine, "auto"))
		ret = show_cards(engine, report);
	else
		ret = refuse("--engine %s: only cards keep counters; use card or /dev/crestN",
			     engine);
	if (!ret && report)
		ret = report_print(json_pack("{sO}", "cards", cards), stdout);
	json_decref(cards);
	return ret;
}

const struct command stats_command = {
	.name = "stats",
	.summary = "show the cards' counters",
	.usage = "  crest stats [--engine NAME]\n",
	.about = "Show what each card has done for all its users since the driver took it. This\n"
		 "needs no right to open the card.\n",
	.examples = "  crest stats --json | jq '.cards[0].blocks'\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.run = run,
};

// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "cards.h"
#include "args/flags.h"
#include "report/report.h"

struct settings {
	const char *engine;
};

static const struct flag flags[] = {
	{ "engine", "NAME", "which one: /dev/crestN, or card for the first",
	  FLAG(text, struct settings, engine) },
	{ 0 },
};

static int reset(const char *path, bool json)
{
	struct crest_error error;

	if (crest_card_reset(path, &error))
		return fail_library(&error);
	if (json)
		return report_print(json_pack("{so}", "device", report_text(path)), stdout);
	printf("%s was reset, and runs again\n", path);
	return 0;
}

/* A reset disturbs all of a card's users, so it does not guess which card is meant. */
static int reset_first(bool asked_for, bool json)
{
	struct cards cards;
	int ret = cards_find(&cards);

	if (!ret && !cards.count)
		ret = fail("no card has the driver, so none can be reset; `crest list` tells why");
	if (!ret && cards.count > 1 && !asked_for)
		ret = refuse("there are %u cards: name one, as in --engine %s", cards.count,
			     cards.at[0].path);
	if (!ret)
		ret = reset(cards.at[0].path, json);
	free(cards.at);
	return ret;
}

static int run(const struct call *call)
{
	const char *engine = ((const struct settings *)call->settings)->engine;

	if (engine && strchr(engine, '/'))
		return reset(engine, call->json);
	if (engine && strcasecmp(engine, "card"))
		return refuse("--engine %s: only cards can be reset; use card or /dev/crestN",
			      engine);
	return reset_first(engine, call->json);
}

const struct command reset_command = {
	.name = "reset",
	.summary = "reset a card",
	.usage = "  crest reset [--engine NAME]\n",
	.about = "Reset a card, and wait until it runs again. This needs CAP_SYS_ADMIN. Programs\n"
		 "that use the card carry on: the library submits again the jobs that it loses.\n",
	.examples = "  sudo crest reset --engine /dev/crest1\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.run = run,
};

// SPDX-License-Identifier: MIT
#include "args/help.h"
#include "report/report.h"

static json_t *json_scheme(unsigned int number, const struct crest_scheme *scheme)
{
	json_t *options = json_array();
	struct crest_setting option;

	for (unsigned int i = 0; !crest_option_describe(number, i, &option); i++)
		report_append(&options, json_pack("{ss ss ss? ss}", "name", option.name, "value",
						  option.value, "default",
						  *option.fallback ? option.fallback : NULL, "help",
						  option.help));
	return json_pack("{ss ss ss so}", "name", scheme->name, "summary", scheme->summary,
			 "receiver", scheme->receiver, "options", options);
}

static void print_scheme(unsigned int number, const struct crest_scheme *scheme)
{
	struct crest_setting option;

	printf("%s%s: %s\n", number ? "\n" : "", scheme->name, scheme->summary);
	for (unsigned int i = 0; !crest_option_describe(number, i, &option); i++) {
		char term[256];

		snprintf(term, sizeof(term), "%s=%s", option.name, option.value);
		help_entry(term, option.help, option.fallback);
	}
	help_entry("The receiver needs", scheme->receiver, NULL);
}

static int run(const struct call *call)
{
	json_t *schemes = call->json ? json_array() : NULL;
	struct crest_scheme scheme;

	for (unsigned int i = 0; !crest_scheme_describe(i, &scheme); i++) {
		if (call->json)
			report_append(&schemes, json_scheme(i, &scheme));
		else
			print_scheme(i, &scheme);
	}
	return call->json ? report_print(json_pack("{so}", "schemes", schemes), stdout) : 0;
}

const struct command schemes_command = {
	.name = "schemes",
	.summary = "list the ways to lower the peak, and their options",
	.usage = "  crest schemes\n",
	.about =
		"List what --scheme takes: a name, then options after commas, as in pts,v=4,w=4.\n",
	.examples = "  crest schemes --json | jq -r '.schemes[].name'\n",
	.run = run,
};

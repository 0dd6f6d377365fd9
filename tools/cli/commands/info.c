// SPDX-License-Identifier: MIT
#include <inttypes.h>

#include "report.h"
#include "setup.h"

#define MIB(bytes) ((bytes) >> 20)

static json_t *scheme_names(const struct crest_engine_info *info)
{
	json_t *names = json_array();
	struct crest_scheme scheme;

	for (unsigned int i = 0; !crest_scheme_describe(i, &scheme); i++)
		if (info->schemes >> i & 1)
			report_append(&names, json_string(scheme.name));
	return names;
}

static json_t *json_card(const struct crest_engine_info *info)
{
	json_t *card = json_object();

	report_set(&card, "version", json_sprintf("%u.%u", info->card_major, info->card_minor));
#define COPY(field) report_set(&card, #field, report_count(info->field))
	COPY(abi_version);
	COPY(max_queues);
	COPY(max_depth);
	COPY(max_profiles);
	COPY(max_buffers);
	COPY(max_buffer_size);
	COPY(max_allocated);
	COPY(max_registered);
#undef COPY
	return card;
}

/* The library's soft engine has no worker when it computes in the caller. */
static unsigned int workers(const struct crest_engine_info *info)
{
	return info->workers ?: 1;
}

static json_t *json_info(const struct crest_engine_info *info)
{
	json_t *report = json_object();

	report_set(&report, "engine", report_text(info->name));
	report_set(&report, "version", report_text(crest_version()));
	report_set(&report, "simd", report_text(info->simd));
	report_set(&report, "workers", report_count(workers(info)));
	report_set(&report, "schemes", scheme_names(info));
	report_set(&report, "max_block_work", report_count(info->max_block_work));
	report_set(&report, "card", info->is_card ? json_card(info) : json_null());
	return report;
}

static void print_info(const struct crest_engine_info *info)
{
	json_t *names = scheme_names(info), *name;
	size_t i;

	report_line(stdout, "engine", "%s", info->name);
	report_line(stdout, "library", "%s", crest_version());
	report_line(stdout, "vector level", "%s", info->simd);
	report_line(stdout, "workers", "%u", workers(info));
	report_label(stdout, "schemes");
	json_array_foreach(names, i, name)
		printf("%s%s", i ? " " : "", json_string_value(name));
	putchar('\n');
	json_decref(names);
	report_line(stdout, "work", "up to %" PRIu64 " samples examined for a block",
		    info->max_block_work);
	if (!info->is_card)
		return;
	report_line(stdout, "card", "version %u.%u, driver ABI %u", info->card_major,
		    info->card_minor, info->abi_version);
	report_line(stdout, "queues", "%u, each of up to %u jobs, %u profiles and %u buffers",
		    info->max_queues, info->max_depth, info->max_profiles, info->max_buffers);
	report_line(stdout, "memory",
		    "%" PRIu64 " MiB a buffer; %" PRIu64 " MiB allocated and %" PRIu64
		    " MiB registered a queue",
		    MIB(info->max_buffer_size), MIB(info->max_allocated),
		    MIB(info->max_registered));
}

static int run(const struct call *call)
{
	struct crest_engine *engine = NULL;
	int ret = setup_engine(&engine, call);

	if (!ret && call->json)
		ret = report_print(json_info(crest_engine_describe(engine)), stdout);
	else if (!ret)
		print_info(crest_engine_describe(engine));
	crest_close(engine);
	return ret;
}

const struct command info_command = {
	.name = "info",
	.summary = "show an engine's versions, schemes and limits",
	.usage = "  crest info [--engine NAME]\n",
	.about = "Open the engine that tx would use, and describe it.\n",
	.examples = "  crest info --engine /dev/crest1\n",
	.takes = TAKES_ENGINE | TAKES_THREADS,
	.run = run,
};

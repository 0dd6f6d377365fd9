// SPDX-License-Identifier: MIT
#include <inttypes.h>

#include "report/report.h"
#include "args/setup.h"
#include "report/tone_map.h"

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

static json_t *bit_names(uint64_t bits, const char *(*name)(unsigned int))
{
	json_t *names = json_array();

	for (unsigned int i = 0; bits; i++, bits >>= 1)
		if (bits & 1 && name(i))
			report_append(&names, json_string(name(i)));
	return names;
}

static const char *control_name(unsigned int bit)
{
	switch (1ULL << bit) {
	case CREST_HAS_CANCEL:
		return "cancel";
	case CREST_HAS_DEADLINE:
		return "deadline";
	case CREST_HAS_PRIORITY:
		return "priority";
	default:
		return NULL;
	}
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
	COPY(max_card_profiles);
	COPY(max_kernel_memory);
#undef COPY
	return card;
}

static json_t *json_info(const struct crest_engine_info *info, const struct crest_shape *shape)
{
	json_t *report = json_object();

	report_set(&report, "engine", report_text(info->name));
	report_set(&report, "version", report_text(crest_version()));
	report_set(&report, "simd", report_text(info->simd));
	report_set(&report, "workers", report_count(setup_workers(info)));
	report_set(&report, "operations", bit_names(info->operations, crest_operation_name));
	report_set(&report, "job_flags", bit_names(info->job_flags, crest_job_flag_name));
	report_set(&report, "controls", bit_names(info->controls, control_name));
	report_set(&report, "schemes", scheme_names(info));
	report_set(&report, "max_block_work", report_count(info->max_block_work));
	report_set(&report, "card", info->is_card ? json_card(info) : json_null());
	report_set(&report, "profile", report_text(shape ? shape->text : NULL));
	report_set(&report, "tones", shape ? tone_map_json(shape) : json_null());
	return report;
}

/* Frees @names. */
static void print_names(const char *label, json_t *names)
{
	json_t *name;
	size_t i;

	report_label(stdout, label);
	json_array_foreach(names, i, name)
		printf("%s%s", i ? " " : "", json_string_value(name));
	puts(json_array_size(names) ? "" : "none");
	json_decref(names);
}

static void print_info(const struct crest_engine_info *info)
{
	report_line(stdout, "engine", "%s", info->name);
	report_line(stdout, "library", "%s", crest_version());
	report_line(stdout, "vector level", "%s", info->simd);
	report_line(stdout, "workers", "%u", setup_workers(info));
	print_names("operations", bit_names(info->operations, crest_operation_name));
	print_names("job flags", bit_names(info->job_flags, crest_job_flag_name));
	print_names("controls", bit_names(info->controls, control_name));
	print_names("schemes", scheme_names(info));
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

static void print_profile(const struct crest_shape *shape)
{
	report_line(stdout, "profile", "%s", shape->text);
	report_line(stdout, "block", "%u symbols, %u bits", shape->symbols, shape->bits);
	tone_map_print(shape, stdout);
}

static int run(const struct call *call)
{
	const struct crest_shape *shape = NULL;
	struct crest_profile *profile = NULL;
	struct crest_engine *engine = NULL;
	int ret = setup_engine(&engine, call);

	if (!ret && call->profile)
		ret = setup_profile(&profile, engine, "%s", call->profile);
	if (profile)
		shape = crest_profile_shape(profile);
	if (!ret && call->json) {
		ret = report_print(json_info(crest_engine_describe(engine), shape), stdout);
	} else if (!ret) {
		print_info(crest_engine_describe(engine));
		if (shape)
			print_profile(shape);
	}
	crest_close(engine);
	return ret;
}

const struct command info_command = {
	.name = "info",
	.summary = "show an engine's versions and limits, and a profile's tones",
	.usage = "  crest info [--engine NAME] [PROFILE]\n",
	.about =
		"Open the engine that tx would use, and describe it. With a profile, also list its\n"
		"data, pilot, side and reserved tones, for whoever builds the receiver.\n",
	.examples = "  crest info --engine /dev/crest1\n"
		    "  crest info --preset wifi20 --scheme tr,set=gradient,r=4\n",
	.takes = TAKES_ENGINE | TAKES_THREADS | TAKES_PROFILE,
	.run = run,
};

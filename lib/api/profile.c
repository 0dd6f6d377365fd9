// SPDX-License-Identifier: MIT
#include <locale.h>
#include <stdlib.h>
#include <sys/param.h>

#include "datapath/modem.h"
#include "engine/engine.h"
#include "text/params.h"

#define SAME_ROLE(role) _Static_assert((int)CREST_TONE_##role == (int)DP_TONE_##role, #role)
SAME_ROLE(EMPTY);
SAME_ROLE(DATA);
SAME_ROLE(PILOT);
SAME_ROLE(SIDE);
SAME_ROLE(RESERVED);

static char *print_to_string(void (*print)(FILE *, const struct params *),
			     const struct params *params)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	bool failed;

	if (!out)
		return NULL;
	print(out, params);
	failed = ferror(out);
	if (fclose(out) || failed) {
		free(text);
		return NULL;
	}
	return text;
}

static void fill_shape(struct crest_profile *profile, const struct params *params)
{
	const struct dp_shape *shape = dp_plan_shape(profile->plan);
	const struct crest_profile_desc *desc = &params->desc;
	uint64_t longest = 0;

	for (uint32_t i = 0; i < MAX(params->prefixes.count, 1); i++)
		longest = MAX(longest, dp_plan_samples(profile->plan, i, 1));

	profile->shape = (struct crest_shape){
		.text = profile->text,
		.scheme = profile->scheme,
		.modulation = dp_modulation_name(desc->symbol_bits),
		.input = format_name(desc->input_format),
		.output = format_name(desc->output_format),
		.tone_map = shape->roles,
		.fft = shape->fft,
		.oversample = shape->oversample,
		.peak_oversample = shape->peak_oversample,
		.repeat = desc->repeat,
		.window = desc->window,
		.real = !!(desc->flags & CREST_PROFILE_REAL),
		.data_tones = shape->data_tones,
		.pilot_tones = shape->pilot_tones,
		.side_tones = shape->side_tones,
		.symbol_bits = desc->symbol_bits,
		.symbols = shape->symbols,
		.bits = shape->bits,
		.sample_size = shape->sample_size,
		.max_block_samples = longest,
		.choice_bits = shape->choice_bits,
		.needs_records = shape->needs_records,
		.candidates = shape->candidates,
		.work = shape->work,
		.nominal_power = shape->nominal_power,
		.gain_db = desc->gain_db,
		.rate = params->rate,
		.carrier = params->carrier,
		.bandwidth = params->bandwidth,
		.arithmetic_source = shape->arithmetic_source,
		.multiplications = shape->multiplications,
		.additions = shape->additions,
		.cfr = profile->cfr,
		.target_power = shape->target_power,
		.evm_limit = shape->evm_limit,
	};
}

/* A card's profile gets a plan here too: that words any refusal, cuts jobs up, and receives. */
static int plan(struct crest_profile *profile, struct params *params,
		const struct crest_profile_desc *desc, struct crest_error *error)
{
	struct dp_error refusal;

	profile->plan = dp_plan_new(desc, desc->size, profile->engine->simd, &refusal);
	if (!profile->plan)
		return fail(error, refusal.status == CREST_STATUS_NO_MEMORY ? -ENOMEM : -EINVAL,
			    "%s", refusal.message);
	profile->traits = dp_plan_traits(profile->plan);
	profile->takes_bits = profile->traits->takes_bits;

	params->desc.peak_oversample = dp_plan_shape(profile->plan)->peak_oversample;
	profile->text = print_to_string(params_print, params);
	profile->scheme = print_to_string(spec_print, params);
	profile->cfr = print_to_string(cfr_print, params);
	profile->scratch = aligned_alloc(DP_SCRATCH_ALIGN, profile->traits->scratch);
	if (!profile->text || !profile->scheme || !profile->cfr || !profile->scratch)
		return fail_memory(error);
	fill_shape(profile, params);
	return 0;
}

static int build(struct crest_profile *profile, const char *text, struct crest_error *error)
{
	struct crest_profile_desc *desc = NULL;
	struct params params;
	int ret;

	ret = params_parse(&params, text, error);
	if (!ret) {
		desc = params_pack(&params);
		ret = desc ? plan(profile, &params, desc, error) : fail_memory(error);
	}
	if (!ret)
		ret = profile->engine->ops->profile_load(profile, desc, error);
	free(desc);
	params_fini(&params);
	return ret;
}

/* The text has decimal points, whatever locale the program chose. */
static int build_in_c_locale(struct crest_profile *profile, const char *text,
			     struct crest_error *error)
{
	locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0), before;
	int ret;

	if (!c)
		return fail_memory(error);
	before = uselocale(c);
	ret = build(profile, text, error);
	uselocale(before);
	freelocale(c);
	return ret;
}

static void destroy(struct crest_profile *profile)
{
	if (profile->plan)
		dp_plan_free(profile->plan);
	free(profile->scratch);
	free(profile->text);
	free(profile->scheme);
	free(profile->cfr);
	free(profile);
}

int crest_profile_new(struct crest_profile **out, struct crest_engine *engine, const char *text,
		      struct crest_error *error)
{
	struct crest_profile *profile = calloc(1, sizeof(*profile));
	int ret;

	*out = NULL;
	if (!profile)
		return fail_memory(error);
	profile->engine = engine;
	ret = build_in_c_locale(profile, text ?: "", error);
	if (ret) {
		destroy(profile);
		return ret;
	}
	LIST_INSERT_HEAD(&engine->profiles, profile, link);
	engine->holds++;
	*out = profile;
	return 0;
}

void profile_put(struct crest_profile *profile)
{
	struct crest_engine *engine = profile->engine;

	if (!profile->freed || profile->streams)
		return;
	engine->ops->drain(engine);
	engine->ops->profile_release(profile);
	LIST_REMOVE(profile, link);
	destroy(profile);
	crest_engine_release(engine);
}

void crest_profile_free(struct crest_profile *profile)
{
	if (!profile)
		return;
	profile->freed = true;
	profile_put(profile);
}

const struct crest_shape *crest_profile_shape(const struct crest_profile *profile)
{
	return &profile->shape;
}

uint64_t crest_profile_samples(const struct crest_profile *profile, uint64_t first_block,
			       uint64_t blocks)
{
	return dp_plan_samples(profile->plan, first_block, blocks);
}

// SPDX-License-Identifier: MIT
/* The profile that turns bits or symbols into samples. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "datapath/modem.h"
#include "profile_kinds.h"
#include "text/params.h"

#define SAME_ROLE(role) _Static_assert((int)CREST_TONE_##role == (int)DP_TONE_##role, #role)
SAME_ROLE(EMPTY);
SAME_ROLE(DATA);
SAME_ROLE(PILOT);
SAME_ROLE(SIDE);
SAME_ROLE(RESERVED);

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
		.modulation = dp_modulation_of(desc),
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
		.operation = dp_operation_name(CREST_OP_TRANSMIT),
		.bands = "",
		.tone_offset = desc->flags & CREST_PROFILE_HALF_SHIFT ? 0.5 : 0,
	};
}

static int plan(struct crest_profile *profile, struct params *params,
		const struct crest_profile_desc *desc, struct crest_error *error)
{
	int ret = profile_plan(profile, desc, desc->size, error);

	if (ret)
		return ret;
	params->desc.peak_oversample = dp_plan_shape(profile->plan)->peak_oversample;
	profile->text = print_to_string(params_print, params);
	profile->scheme = print_to_string(spec_print, params);
	profile->cfr = print_to_string(cfr_print, params);
	if (!profile->text || !profile->scheme || !profile->cfr)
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

int crest_profile_new(struct crest_profile **profile, struct crest_engine *engine, const char *text,
		      struct crest_error *error)
{
	return profile_new(build, profile, engine, text, error);
}

int crest_profile_power(const struct crest_profile *profile, const void *symbols, size_t size,
			double *symbol_power_db, double *power_db, struct crest_error *error)
{
	size_t count = symbols ? size / sizeof(float[2]) : 0;
	double mean = 0;

	if (profile_reduces(profile))
		return refuse(error, "a reducer takes no symbols: give a transmitter's profile");
	if (!count || size % sizeof(float[2]))
		return refuse(error, "size=%zu: give whole symbols, of %zu bytes each", size,
			      sizeof(float[2]));
	for (size_t i = 0; i < 2 * count; i++) {
		float part;

		memcpy(&part, (const char *)symbols + i * sizeof(part), sizeof(part));
		mean += (double)part * part;
	}
	mean /= count;
	if (!(mean > 0) || !isfinite(mean))
		return refuse(error, "the symbols' power is %g: give finite ones, not all zero",
			      mean);
	if (symbol_power_db)
		*symbol_power_db = 10 * log10(mean);
	if (power_db)
		*power_db = 10 * log10(dp_shape_power(dp_plan_shape(profile->plan),
						      profile->shape.real, mean));
	return 0;
}

// SPDX-License-Identifier: MIT
/* The profile that lowers the peaks of finished samples. */
#include <math.h>

#include "datapath/reducer.h"
#include "profile_kinds.h"
#include "text/reducer_keys.h"

#define SAME_FIELD(field)                                                  \
	_Static_assert(offsetof(struct crest_frame, field) ==              \
			       offsetof(struct crest_frame_record, field), \
		       #field)

SAME_FIELD(missed);
SAME_FIELD(peak_power);
SAME_FIELD(mean_power);
SAME_FIELD(evm);
SAME_FIELD(flags);
SAME_FIELD(input_peak_power);
SAME_FIELD(error_power);
_Static_assert(sizeof(struct crest_frame) == sizeof(struct crest_block), "crest_frame");
_Static_assert(CREST_CAN_REDUCE == 1U << CREST_OP_REDUCE, "CREST_CAN_REDUCE");

static void fill_shape(struct crest_profile *profile, const struct reducer_params *params)
{
	const struct dp_reduce_shape *shape = dp_reduce_shape(profile->plan);

	profile->input_size = shape->input_size;
	profile->shape = (struct crest_shape){
		.text = profile->text,
		.scheme = "",
		.modulation = "",
		.cfr = "",
		.input = format_name(params->input),
		.output = format_name(params->output),
		.oversample = 1,
		.peak_oversample = shape->peak_oversample,
		.sample_size = shape->output_size,
		.max_block_samples = shape->frame,
		.work = profile->traits->work,
		.nominal_power = isnan(params->power_db) ? 1 : exp10(params->power_db / 10),
		.gain_db = params->gain_db,
		.rate = params->rate,
		.target_power = shape->target_power,
		.operation = dp_operation_name(CREST_OP_REDUCE),
		.bands = profile->bands,
		.margin = shape->margin,
		.guard = shape->guard * (params->rate ?: 1),
	};
}

static int build(struct crest_profile *profile, const char *text, struct crest_error *error)
{
	struct reducer_params params;
	struct reducer_record record;
	int ret = reducer_parse(&params, text, error);

	if (ret)
		return ret;
	reducer_pack(&params, &record);
	ret = profile_plan(profile, &record, sizeof(record), error);
	if (ret)
		return ret;
	profile->text = print_to_string(reducer_print, &params);
	profile->bands = print_to_string(reducer_print_bands, &params);
	if (!profile->text || !profile->bands)
		return fail_memory(error);
	fill_shape(profile, &params);
	return profile->engine->ops->profile_load(profile, &record, error);
}

int crest_reducer_new(struct crest_profile **profile, struct crest_engine *engine, const char *text,
		      struct crest_error *error)
{
	return profile_new(build, profile, engine, text, error);
}

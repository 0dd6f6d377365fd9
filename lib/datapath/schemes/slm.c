// SPDX-License-Identifier: MIT
/* Selected mapping: the data tones times each of u phase patterns. The first changes nothing. */
#include <math.h>

#include "datapath/ofdm/draw.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/search/patterns.h"

enum set { RANDOM, HADAMARD };

static const struct dp_option options[] = {
	{ "u", "phase patterns to try", DP_INTEGER(1, CREST_MAX_CANDIDATES, 16) },
	DP_OPTION_W(4),
	{ "set", "where the patterns come from", DP_NAMES("random", "hadamard") },
	DP_OPTION_SIDE,
	DP_OPTION_SEED,
};

static bool plan_slm(struct dp_ofdm *plan)
{
	uint32_t u = dp_option(plan, "u"), w = dp_option_w(plan);
	bool hadamard = dp_option(plan, "set") == HADAMARD;
	double n = plan->shape.fft, samples = u * n * plan->shape.peak_oversample;
	uint32_t *patterns;

	if (!w || !dp_plan_choices(plan, u, u))
		return false;
	plan->patterns = patterns = dp_patterns_new(plan);
	if (!patterns)
		return false;
	for (uint32_t choice = 1; choice < u; choice++)
		for (uint32_t i = 0; i < plan->shape.data_tones; i++)
			dp_patterns_set(plan, patterns, choice, plan->data[i],
					hadamard ? dp_hadamard_turns(choice, i) :
						   dp_draw_turn(plan, w));
	dp_set_arithmetic(plan, DP_BY_GAO, samples * (log2(n) / 2 + 1) + n * (u - 1),
			  samples * (log2(n) + 0.5));
	return dp_screen_plan(plan, 1);
}

const struct dp_scheme dp_scheme_slm = {
	.info = {
		.name = "slm",
		.summary = "selected mapping: the best of u phase patterns",
		.receiver = DP_NEEDS_CHOICE,
		DP_OPTIONS(options),
	},
	.plan = plan_slm,
	.candidate = dp_patterns_candidate,
	.search = dp_patterns_search,
	.undo_choice = dp_patterns_undo,
};

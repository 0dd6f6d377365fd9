// SPDX-License-Identifier: MIT
/* Selected mapping: the data tones times each of u phase patterns. The first changes nothing. */
#include "../patterns.h"
#include "../random.h"
#include "../scheme.h"
#include "../search.h"

static const struct dp_option options[] = {
	{ "u", "phase patterns to try", DP_INTEGER(1, CREST_MAX_CANDIDATES, 16) },
	DP_OPTION_W(4),
	DP_OPTION_SIDE,
	DP_OPTION_SEED,
};

static bool plan_slm(struct dp_plan *plan)
{
	uint32_t u = dp_option(plan, "u"), w = dp_option_w(plan);

	if (!w || !dp_plan_choices(plan, u, u))
		return false;
	plan->state = dp_patterns_new(plan);
	if (!plan->state)
		return false;
	for (uint32_t choice = 1; choice < u; choice++)
		for (uint32_t i = 0; i < plan->shape.data_tones; i++)
			dp_patterns_set(plan, plan->state, choice, plan->data[i],
					dp_draw_turn(plan, w));
	dp_search_plan(plan);
	return true;
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	dp_patterns_apply(block->plan, block->plan->state, choice, block->spectrum, block->plain);
}

static void undo_choice(struct dp_block *block, uint64_t choice)
{
	dp_patterns_apply(block->plan, block->plan->state, choice, dp_swap(block->spectrum),
			  dp_swap(block->spectrum));
}

const struct dp_scheme dp_scheme_slm = {
	.info = {
		.name = "slm",
		.summary = "selected mapping: the best of u phase patterns",
		.receiver = DP_NEEDS_CHOICE,
		DP_OPTIONS(options),
	},
	.plan = plan_slm,
	.candidate = candidate,
	.search = dp_search_phases,
	.undo_choice = undo_choice,
};

// SPDX-License-Identifier: MIT
#include <math.h>

#include "patterns.h"
#include "search.h"
#include "side.h"

/* Each pick of the lowest bound reads all of them. After these many, one sweep is quicker. */
#define MAX_PICKS 512
/* A candidate that is this far over another on one phase seldom needs a closer look. */
#define OUT_OF_THE_RACE 1.25f

void dp_search_plan(struct dp_plan *plan)
{
	plan->bounds = dp_reserve(plan, dp_padded(plan->shape.candidates) * sizeof(float));
	plan->tightened = dp_reserve(plan, plan->shape.candidates);
}

float *dp_search_start(struct dp_block *block)
{
	const struct dp_plan *plan = block->plan;
	float *bounds = dp_at(block, plan->bounds);
	size_t count = plan->shape.candidates;

	memset(bounds, 0, count * sizeof(*bounds));
	for (size_t i = 0; i < DP_MAX_LANES; i++)
		bounds[count + i] = INFINITY;
	memset(dp_at(block, plan->tightened), 0, count);
	return bounds;
}

static bool is_beaten(const struct dp_block *block, float bound)
{
	return block->offers && bound * DP_TIE >= block->peak;
}

static void work_on(struct dp_block *block, const struct dp_search *search, float *bounds,
		    uint32_t choice)
{
	bool *tightened = dp_at(block, block->plan->tightened);

	if (search->tighten && !tightened[choice]) {
		float bound = search->tighten(block, search, choice);

		tightened[choice] = true;
		bounds[choice] = MAX(bound, bounds[choice]);
		return;
	}
	if (search->offer)
		search->offer(block, search, choice);
	else if (search->learn)
		search->learn(block, search, choice, dp_try(block, choice));
	else
		dp_try(block, choice);
	bounds[choice] = INFINITY;
}

void dp_search_run(struct dp_block *block, const struct dp_search *search)
{
	float *bounds = dp_at(block, block->plan->bounds);
	uint32_t count = block->plan->shape.candidates;

	for (uint32_t picks = 0; picks < MAX_PICKS; picks++) {
		uint32_t choice = block->kernels->lowest(bounds, count);

		if (is_beaten(block, bounds[choice]))
			return;
		work_on(block, search, bounds, choice);
	}
	for (uint32_t choice = 0; choice < count; choice++)
		while (!is_beaten(block, bounds[choice]))
			work_on(block, search, bounds, choice);
}

static float phase_peak(struct dp_block *block, struct dp_vec spectrum,
			const struct dp_filter *filter, float enough)
{
	const struct dp_plan *plan = block->plan;

	return block->kernels->fft_peak(&plan->fft, spectrum, filter, plan->real, enough,
					block->work);
}

static float tighten_halfway(struct dp_block *block,
			     const struct dp_search *search __attribute__((unused)),
			     uint32_t choice)
{
	const struct dp_plan *plan = block->plan;

	dp_candidate(block, choice);
	block->kernels->multiply(block->spectrum, block->spectrum, plan->halfway, plan->shape.fft);
	return phase_peak(block, block->spectrum, NULL, block->offers ? block->peak : INFINITY);
}

static void search_from(struct dp_block *block,
			float (*first_phase)(struct dp_block *block, uint32_t choice, float enough))
{
	const struct dp_search search = {
		.tighten = dp_bounding_phases(block->plan) > 1 ? tighten_halfway : NULL,
	};
	float *bounds = dp_search_start(block), lowest = INFINITY;

	for (uint32_t choice = 0; choice < block->plan->shape.candidates; choice++) {
		bounds[choice] = first_phase(block, choice, lowest * OUT_OF_THE_RACE);
		lowest = MIN(bounds[choice], lowest);
	}
	dp_search_run(block, &search);
}

static float bound_candidate(struct dp_block *block, uint32_t choice, float enough)
{
	dp_candidate(block, choice);
	return phase_peak(block, block->spectrum, NULL, enough);
}

void dp_search_phases(struct dp_block *block)
{
	search_from(block, bound_candidate);
}

/* The tones turn on their way into the transform, and no pattern turns a pilot or a side tone. */
static float bound_pattern(struct dp_block *block, uint32_t choice, float enough)
{
	const struct dp_plan *plan = block->plan;
	struct dp_filter pattern = dp_patterns_filter(plan, plan->state, choice);
	float peak;

	dp_side_add(plan, block->spectrum, choice, 1);
	peak = phase_peak(block, block->spectrum, &pattern, enough);
	dp_side_add(plan, block->spectrum, choice, -1);
	return peak;
}

void dp_search_patterns(struct dp_block *block)
{
	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	dp_add_pilots(block, block->spectrum, 1);
	search_from(block, bound_pattern);
}

// SPDX-License-Identifier: MIT
#include <math.h>

#include "search.h"

/* Each pick of the lowest bound reads all of them. After these many, one sweep is quicker. */
#define MAX_PICKS 512
/* A candidate that is this far over another on one phase seldom needs a closer look. */
#define OUT_OF_THE_RACE 1.25f

void dp_search_plan(struct dp_ofdm *plan)
{
	plan->bounds = dp_reserve(plan->arena, dp_padded(plan->shape.candidates) * sizeof(float));
	plan->tightened = dp_reserve(plan->arena, plan->shape.candidates);
}

float *dp_search_start(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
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
		dp_spend(block->pace, count / DP_PRODUCTS_A_UNIT);
		work_on(block, search, bounds, choice);
	}
	for (uint32_t choice = 0; choice < count; choice++) {
		while (!is_beaten(block, bounds[choice]))
			work_on(block, search, bounds, choice);
		dp_spend(block->pace, 1);
	}
}

static float tighten_halfway(struct dp_block *block, const struct dp_search *search,
			     uint32_t choice)
{
	dp_phase_fn *const *phase_peak = search->context;

	dp_spend_fft(block);
	return (*phase_peak)(block, choice, true, block->offers ? block->peak : INFINITY);
}

void dp_search_by(struct dp_block *block, dp_phase_fn *phase_peak)
{
	const struct dp_search search = {
		.tighten = dp_bounding_phases(block->plan) > 1 ? tighten_halfway : NULL,
		.context = &phase_peak,
	};
	float *bounds = dp_search_start(block), lowest = INFINITY;

	for (uint32_t choice = 0; choice < block->plan->shape.candidates; choice++) {
		dp_spend_fft(block);
		bounds[choice] = phase_peak(block, choice, false, lowest * OUT_OF_THE_RACE);
		lowest = MIN(bounds[choice], lowest);
	}
	dp_search_run(block, &search);
}

static float candidate_peak(struct dp_block *block, uint32_t choice, bool halfway, float enough)
{
	const struct dp_ofdm *plan = block->plan;

	dp_candidate(block, choice);
	if (halfway)
		block->kernels->multiply(block->spectrum, block->spectrum, plan->halfway,
					 plan->shape.fft);
	return block->kernels->fft_peak(&plan->fft, block->spectrum, NULL, plan->real, enough,
					block->work);
}

void dp_search_phases(struct dp_block *block)
{
	dp_search_by(block, candidate_peak);
}

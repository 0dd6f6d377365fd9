// SPDX-License-Identifier: MIT
#include <math.h>

#include "search.h"

/* Each pick of the lowest bound reads all of them. After these many, one sweep is quicker. */
#define MAX_PICKS 512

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
	const float *wave;

	if (search->tighten && !tightened[choice]) {
		float bound = search->tighten(block, search, choice);

		tightened[choice] = true;
		bounds[choice] = MAX(bound, bounds[choice]);
		return;
	}
	wave = dp_try(block, choice);
	if (search->learn)
		search->learn(block, search, choice, wave);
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

static float phase_peak(struct dp_block *block, uint32_t choice, bool halfway)
{
	const struct dp_plan *plan = block->plan;

	dp_candidate(block, choice);
	if (halfway)
		block->kernels->multiply(block->spectrum, block->spectrum, plan->halfway,
					 plan->shape.fft);
	return block->kernels->fft_peak(&plan->fft, block->spectrum, plan->real, block->work);
}

static float tighten_halfway(struct dp_block *block,
			     const struct dp_search *search __attribute__((unused)),
			     uint32_t choice)
{
	return phase_peak(block, choice, true);
}

void dp_search_phases(struct dp_block *block)
{
	const struct dp_search search = {
		.tighten = dp_bounding_phases(block->plan) > 1 ? tighten_halfway : NULL,
	};
	float *bounds = dp_search_start(block);

	for (uint32_t choice = 0; choice < block->plan->shape.candidates; choice++)
		bounds[choice] = phase_peak(block, choice, false);
	dp_search_run(block, &search);
}

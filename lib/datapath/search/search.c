// SPDX-License-Identifier: MIT
#include <math.h>

#include "search.h"

/* Each pick of the lowest bound reads all of them. After these many, one sweep is quicker. */
#define MAX_PICKS 512

void dp_search_plan(struct dp_ofdm *plan, uint32_t bounds)
{
	plan->bound_count = bounds;
	plan->bounds = dp_reserve(plan->arena, dp_padded(bounds) * sizeof(float));
	plan->progress = dp_reserve(plan->arena, bounds);
}

float *dp_search_start(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	float *bounds = dp_at(block, plan->bounds);
	size_t count = plan->bound_count;

	memset(bounds, 0, count * sizeof(*bounds));
	for (size_t i = 0; i < DP_MAX_LANES; i++)
		bounds[count + i] = INFINITY;
	memset(dp_at(block, plan->progress), 0, count);
	return bounds;
}

/* If the @lowest bound proves to be a peak, no other is lower; that returns true. */
static bool work_on(struct dp_block *block, const struct dp_search *search, float *bounds,
		    uint32_t choice, bool lowest)
{
	uint8_t *progress = dp_at(block, block->plan->progress);
	const float *wave;

	if (search->tighten && search->tighten(block, search, choice, &progress[choice]))
		return false;
	wave = search->offer ? search->offer(block, search, choice) : dp_try(block, choice);
	if (lowest && dp_is_beaten(block, bounds[choice]))
		return true;
	bounds[choice] = INFINITY;
	if (search->learn)
		search->learn(block, search, choice, wave);
	return false;
}

void dp_search_run(struct dp_block *block, const struct dp_search *search)
{
	float *bounds = dp_at(block, block->plan->bounds);
	uint32_t count = block->plan->bound_count;

	for (uint32_t picks = 0; picks < MAX_PICKS; picks++) {
		uint32_t choice = block->kernels->lowest(bounds, count);

		if (dp_is_beaten(block, bounds[choice]))
			return;
		dp_spend(block->pace, count / DP_PRODUCTS_A_UNIT);
		if (work_on(block, search, bounds, choice, true))
			return;
	}
	for (uint32_t choice = 0; choice < count; choice++) {
		while (!dp_is_beaten(block, bounds[choice]))
			work_on(block, search, bounds, choice, false);
		dp_spend(block->pace, 1);
	}
}

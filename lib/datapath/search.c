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

/* A candidate's peak on one phase of the peak grid, or any of its powers there over @enough. */
typedef float phase_fn(struct dp_block *block, uint32_t choice, bool halfway, float enough);

static float tighten_halfway(struct dp_block *block, const struct dp_search *search,
			     uint32_t choice)
{
	phase_fn *const *phase_peak = search->context;

	return (*phase_peak)(block, choice, true, block->offers ? block->peak : INFINITY);
}

static void search_by(struct dp_block *block, phase_fn *phase_peak)
{
	const struct dp_search search = {
		.tighten = dp_bounding_phases(block->plan) > 1 ? tighten_halfway : NULL,
		.context = &phase_peak,
	};
	float *bounds = dp_search_start(block), lowest = INFINITY;

	for (uint32_t choice = 0; choice < block->plan->shape.candidates; choice++) {
		bounds[choice] = phase_peak(block, choice, false, lowest * OUT_OF_THE_RACE);
		lowest = MIN(bounds[choice], lowest);
	}
	dp_search_run(block, &search);
}

static float candidate_peak(struct dp_block *block, uint32_t choice, bool halfway, float enough)
{
	const struct dp_plan *plan = block->plan;

	dp_candidate(block, choice);
	if (halfway)
		block->kernels->multiply(block->spectrum, block->spectrum, plan->halfway,
					 plan->shape.fft);
	return block->kernels->fft_peak(&plan->fft, block->spectrum, NULL, plan->real, enough,
					block->work);
}

void dp_search_phases(struct dp_block *block)
{
	search_by(block, candidate_peak);
}

/*
 * The tones turn on their way into the transform; no pattern turns a pilot or a side tone. The first
 * phase comes from block->spectrum, which no candidate has needed yet, and the other from spare.
 */
static float pattern_peak(struct dp_block *block, uint32_t choice, bool halfway, float enough)
{
	const struct dp_plan *plan = block->plan;
	struct dp_filter pattern = dp_patterns_filter(plan, plan->state, choice);
	struct dp_vec tones = halfway ? block->spare : block->spectrum;

	for (uint32_t i = 0; i < plan->shape.side_tones; i++)
		dp_put(tones, plan->side[i], (struct dp_complex){ 0 });
	dp_side_add(plan, tones, choice, 1);
	for (uint32_t i = 0; halfway && i < plan->shape.side_tones; i++)
		dp_put(tones, plan->side[i],
		       dp_times(dp_get(tones, plan->side[i]),
				dp_get(plan->halfway, plan->side[i])));
	return block->kernels->fft_peak(&plan->fft, tones, &pattern, plan->real, enough,
					block->work);
}

void dp_search_patterns(struct dp_block *block)
{
	const struct dp_plan *plan = block->plan;

	dp_copy(block->spectrum, block->plain, plan->shape.fft);
	dp_add_pilots(block, block->spectrum, 1);
	if (dp_bounding_phases(plan) > 1)
		block->kernels->multiply(block->spare, block->spectrum, plan->halfway,
					 plan->shape.fft);
	search_by(block, pattern_peak);
}

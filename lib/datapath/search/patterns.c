// SPDX-License-Identifier: MIT
#include "datapath/ofdm/side.h"
#include "patterns.h"
#include "search.h"

/*
 * The tones turn on their way into the transform; no pattern turns a pilot or a side tone. The first
 * phase comes from block->spectrum, which no candidate has needed yet, and the other from spare.
 */
static float pattern_peak(struct dp_block *block, uint32_t choice, bool halfway, float enough)
{
	const struct dp_ofdm *plan = block->plan;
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

void dp_patterns_search(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;

	dp_copy(block->spectrum, block->plain, plan->shape.fft);
	dp_add_pilots(block, block->spectrum, 1);
	if (dp_bounding_phases(plan) > 1)
		block->kernels->multiply(block->spare, block->spectrum, plan->halfway,
					 plan->shape.fft);
	dp_search_by(block, pattern_peak);
}

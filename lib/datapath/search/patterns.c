// SPDX-License-Identifier: MIT
#include "datapath/ofdm/side.h"
#include "patterns.h"
#include "screen.h"

/* Each phase is made when a candidate first needs it. */
static struct dp_vec tones_on(struct dp_block *block, uint32_t phase)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_vec tones = dp_slot(block, plan->screen->tones[phase]);

	if (!phase && !plan->shape.pilot_tones && !plan->shape.side_tones)
		return block->plain;
	if (block->screened >> phase & 1)
		return tones;
	block->screened |= 1U << phase;
	if (!phase)
		return dp_plain_with_pilots(block, tones);
	block->kernels->multiply(tones, tones_on(block, 0), plan->screen->delays[phase],
				 plan->shape.fft);
	return tones;
}

/* The tones turn on their way into the transform; no pattern turns a pilot or a side tone. */
float dp_pattern_peak(struct dp_block *block, uint32_t choice, uint32_t phase, float enough)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_filter pattern = dp_patterns_filter(plan, plan->patterns, choice);
	struct dp_vec tones = tones_on(block, phase);

	for (uint32_t i = 0; i < plan->shape.side_tones; i++)
		dp_put(tones, plan->side[i], (struct dp_complex){ 0 });
	dp_side_add(plan, tones, choice, 1);
	for (uint32_t i = 0; phase && i < plan->shape.side_tones; i++)
		dp_put(tones, plan->side[i],
		       dp_times(dp_get(tones, plan->side[i]),
				dp_get(plan->screen->delays[phase], plan->side[i])));
	return dp_screen_peak(block, tones, &pattern, enough);
}

void dp_patterns_search(struct dp_block *block)
{
	dp_search_by(block, dp_pattern_peak);
}

// SPDX-License-Identifier: MIT
#include <math.h>

#include "scheme.h"
#include "side.h"

bool dp_side_plan(struct dp_ofdm *plan)
{
	uint32_t count = dp_option(plan, "side"), *places;

	if (count >= plan->shape.data_tones)
		return dp_refuse(plan, "%s,side=%u leaves none of the %u data tones; use fewer",
				 plan->scheme->info.name, count, plan->shape.data_tones);
	places = dp_grid_spread(plan, count);
	if (!places)
		return false;
	plan->side = dp_grid_take(plan, places, count, DP_TONE_SIDE);
	plan->shape.side_tones = count;
	return true;
}

bool dp_side_check(struct dp_ofdm *plan)
{
	uint32_t tones = plan->shape.side_tones, bits = plan->shape.choice_bits;

	return !tones || 2 * tones >= bits ||
	       dp_refuse(plan, "%s,side=%u is too few for a choice of %u bits; use side=%u or more",
			 plan->scheme->info.name, tones, bits, howmany(bits, 2));
}

uint32_t dp_side_bits(const struct dp_ofdm *plan)
{
	return plan->shape.side_tones ? MAX(plan->shape.choice_bits, 1) : 0;
}

/* The side tones' axes, counted I, Q, I, Q. */
static float *axis(const struct dp_ofdm *plan, struct dp_vec spectrum, uint32_t index)
{
	return (index % 2 ? spectrum.im : spectrum.re) + plan->side[index / 2];
}

void dp_side_add_bit(const struct dp_ofdm *plan, struct dp_vec spectrum, uint32_t bit, float sign)
{
	for (uint32_t i = bit; i < 2 * plan->shape.side_tones; i += dp_side_bits(plan))
		*axis(plan, spectrum, i) += sign * (float)M_SQRT1_2;
}

void dp_side_add(const struct dp_ofdm *plan, struct dp_vec spectrum, uint64_t choice, float sign)
{
	for (uint32_t bit = 0; bit < dp_side_bits(plan); bit++)
		dp_side_add_bit(plan, spectrum, bit, choice >> bit & 1 ? -sign : sign);
}

static float likelihood(const float *soft, uint32_t bits, uint64_t choice)
{
	float sum = 0;

	for (uint32_t bit = 0; bit < bits; bit++)
		sum += choice >> bit & 1 ? -soft[bit] : soft[bit];
	return sum;
}

uint64_t dp_side_decide(const struct dp_ofdm *plan, struct dp_vec spectrum)
{
	uint64_t hard = 0, last = plan->shape.candidates - 1, best = last;
	uint32_t bits = dp_side_bits(plan);
	float soft[64] = { 0 };

	for (uint32_t bit = 0; bit < bits; bit++) {
		for (uint32_t i = bit; i < 2 * plan->shape.side_tones; i += bits)
			soft[bit] += *axis(plan, spectrum, i);
		hard |= (uint64_t)(soft[bit] < 0) << bit;
	}
	if (hard <= last)
		return hard;

	/* A choice under the last follows it down to a 1, has a 0 there, and is free below. */
	for (uint32_t bit = 0; bit < bits; bit++) {
		uint64_t one = 1ULL << bit, choice = (last & -one & ~one) | (hard & (one - 1));

		if (last & one && likelihood(soft, bits, choice) > likelihood(soft, bits, best))
			best = choice;
	}
	return best;
}

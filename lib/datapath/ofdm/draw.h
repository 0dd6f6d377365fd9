/* SPDX-License-Identifier: MIT */
/* The schemes' random tables. Receivers must draw the same, so none of this may ever change. */
#ifndef CREST_DATAPATH_DRAW_H
#define CREST_DATAPATH_DRAW_H

#include "plan.h"

/* Uniform on 0 to count - 1, from the top half of splitmix64. */
static inline uint32_t dp_draw(struct dp_ofdm *plan, uint32_t count)
{
	uint64_t z = plan->random += 0x9E3779B97F4A7C15;

	z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
	z = (z ^ z >> 27) * 0x94D049BB133111EB;
	return ((z ^ z >> 31) >> 32) * count >> 32;
}

/* One of the @w-th roots of unity, in right angles. */
static inline uint32_t dp_draw_turn(struct dp_ofdm *plan, uint32_t w)
{
	return dp_draw(plan, w) * (4 / w);
}

/* 0 to count - 1, in a Fisher-Yates shuffle from the end. */
static inline uint32_t *dp_shuffled(struct dp_ofdm *plan, uint32_t count)
{
	uint32_t *order = dp_alloc(plan->arena, count, sizeof(*order));

	for (uint32_t i = 0; order && i < count; i++)
		order[i] = i;
	for (uint32_t i = count; order && i > 1; i--) {
		uint32_t j = dp_draw(plan, i), other = order[j];

		order[j] = order[i - 1];
		order[i - 1] = other;
	}
	return order;
}

#endif

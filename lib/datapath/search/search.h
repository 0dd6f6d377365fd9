/* SPDX-License-Identifier: MIT */
/*
 * The one search. Any of a candidate's samples bounds its peak from below, so it keeps a bound for
 * each candidate, always works on the lowest, and stops once a whole peak lies under all of them.
 * A scheme brings the means to raise bounds cheaply; what they are never changes the result's peak.
 */
#ifndef CREST_DATAPATH_SEARCH_H
#define CREST_DATAPATH_SEARCH_H

#include "datapath/ofdm/block.h"

/* A peak this near a bound is as low as it: rounding must not cost a further candidate. */
#define DP_TIE 1.00002f

struct dp_search {
	/*
	 * NULL, or raises the candidate's bound, and perhaps others; false if only its wave can tell
	 * more. Its @progress is a byte of this function's own, which starts as 0.
	 */
	bool (*tighten)(struct dp_block *block, const struct dp_search *search, uint32_t choice,
			uint8_t *progress);
	/* NULL, or stands in for the synthesis: it offers the candidate's wave, and returns it. */
	const float *(*offer)(struct dp_block *block, const struct dp_search *search,
			      uint32_t choice);
	/* NULL, or raises bounds from a candidate's whole wave. */
	void (*learn)(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		      const float *wave);
	const void *context;
};

/* For so many @bounds: one for each candidate, unless the search's offer numbers them its own way. */
void dp_search_plan(struct dp_ofdm *plan, uint32_t bounds);
/* Start every bound at zero; returns them. */
float *dp_search_start(struct dp_block *block);
void dp_search_run(struct dp_block *block, const struct dp_search *search);

/* Is there a best candidate, and does this bound rule out a lower peak? */
static inline bool dp_is_beaten(const struct dp_block *block, float bound)
{
	return block->offers && bound * DP_TIE >= block->peak;
}

static inline void dp_raise_bound(struct dp_block *block, uint32_t choice, float bound)
{
	float *bounds = dp_at(block, block->plan->bounds);

	bounds[choice] = MAX(bound, bounds[choice]);
}

#endif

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
	/* NULL, or gives a lower bound on a peak before its synthesis, and may raise others too. */
	float (*tighten)(struct dp_block *block, const struct dp_search *search, uint32_t choice);
	/* NULL, or stands in for the synthesis and for @learn: it offers the candidate's wave. */
	void (*offer)(struct dp_block *block, const struct dp_search *search, uint32_t choice);
	/* NULL, or raises bounds from a candidate's whole wave. */
	void (*learn)(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		      const float *wave);
	const void *context;
};

/* After dp_set_candidates(). */
void dp_search_plan(struct dp_ofdm *plan);
/* Start every bound at zero; returns them. */
float *dp_search_start(struct dp_block *block);
void dp_search_run(struct dp_block *block, const struct dp_search *search);

/* A candidate's peak on one phase of the peak grid, or any of its powers there over @enough. */
typedef float dp_phase_fn(struct dp_block *block, uint32_t choice, bool halfway, float enough);

/* A whole search for candidates with nothing in common: each is bounded one phase at a time. */
void dp_search_by(struct dp_block *block, dp_phase_fn *phase_peak);
/* The same for any scheme, from its candidates' spectra. */
void dp_search_phases(struct dp_block *block);

/* How many phases of the peak grid go into bounds: the first, and then the middle one. */
static inline uint32_t dp_bounding_phases(const struct dp_ofdm *plan)
{
	return MIN(plan->shape.peak_oversample, 2);
}

#endif

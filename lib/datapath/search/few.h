/* SPDX-License-Identifier: MIT */
/*
 * Candidates that differ on a few tones only. A tone's wave is a pure exponential, so a table of
 * roots gives any sample of it, and no part needs a transform.
 */
#ifndef CREST_DATAPATH_FEW_H
#define CREST_DATAPATH_FEW_H

#include "sums.h"

struct dp_few {
	uint32_t count;
	const uint32_t *bins;
	uint32_t *steps; /* by which each tone moves through the roots from sample to sample */
	const struct dp_complex *roots; /* the plan's */
	uint32_t size; /* of the roots, and of the peak grid */
	struct dp_sums sums; /* tone i is part i + 1 */
	float reach; /* about how far the best candidate moves a sample; the scheme sets it */
	size_t values, weights;
};

/* Without the sums. */
bool dp_few_plan(struct dp_ofdm *plan, struct dp_few *few, const uint32_t *bins, uint32_t count);

#define DP_ROOT_WORK 4 /* of dp_few_sample(), and a product with it */

/* The wave of a 1 on this tone, at this sample. */
static inline struct dp_complex dp_few_sample(const struct dp_few *few, uint32_t tone,
					      uint32_t sample)
{
	uint64_t turns = (uint64_t)few->steps[tone] * sample;

	return few->roots[few->size & (few->size - 1) ? turns % few->size : turns & (few->size - 1)];
}

#define DP_REACH 1.4 /* times the typical change of a sample */
#define DP_MAX_SUMMITS DP_MAX_PROBES

/*
 * The samples of a candidate's wave by which to bound the others; returns how many. Of the first
 * candidate, that is every summit within reach of the highest, and of later ones just the highest.
 */
uint32_t dp_few_summits(const struct dp_block *block, const float *wave,
			uint32_t samples[DP_MAX_SUMMITS]);

/*
 * The whole search of a scheme whose state starts with a struct dp_few, and whose candidates put a
 * weight times @amplitudes, which is in the order of the bins, on each of the tones.
 */
void dp_few_search(struct dp_block *block, struct dp_vec amplitudes);

#endif

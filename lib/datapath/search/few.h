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
	uint32_t stride; /* the count, in whole vectors */
	const float *table; /* for each sample, the tones' real parts and then the others; or NULL */
	size_t rows, values, weights;
	struct dp_slot amplitudes;
};

/* Without the sums, and without the search's tables. */
bool dp_few_plan(struct dp_ofdm *plan, struct dp_few *few, const uint32_t *bins, uint32_t count);
bool dp_few_plan_search(struct dp_ofdm *plan, struct dp_few *few);

#define DP_ROOT_WORK 4 /* of dp_few_sample(), and a product with it */

/* The wave of a 1 on this tone, at this sample. */
static inline struct dp_complex dp_few_sample(const struct dp_few *few, uint32_t tone,
					      uint32_t sample)
{
	uint64_t turns = (uint64_t)few->steps[tone] * sample;

	return few->roots[few->size & (few->size - 1) ? turns % few->size : turns & (few->size - 1)];
}

#define DP_MAX_SPOTS 32

/*
 * The samples of a wave, which has this @peak, by which to bound the candidates; returns how many.
 * Of the @first wave, that is those within reach of the highest, and of later ones those near it.
 */
uint32_t dp_few_spots(struct dp_block *block, const float *wave, float peak, bool first,
		      struct dp_spot spots[DP_MAX_SPOTS]);

/*
 * The whole search of a scheme whose state starts with a struct dp_few, and whose candidates put a
 * weight times @amplitudes, which is in the order of the bins, on each of the tones.
 */
void dp_few_search(struct dp_block *block, struct dp_vec amplitudes);

#endif

/* SPDX-License-Identifier: MIT */
/*
 * Candidates that are weighted sums of a few parts. One sample of each part then gives that sample
 * of every candidate, so a few strong samples bound them all.
 */
#ifndef CREST_DATAPATH_SUMS_H
#define CREST_DATAPATH_SUMS_H

#include "search.h"

typedef struct dp_complex dp_weight_fn(const struct dp_ofdm *plan, uint32_t part, uint32_t choice);

/*
 * Tabulate @weight for the parts from 1 on. With @digits, each weight depends on just one of the
 * choice's digits in base 4, which keeps the tables short however many candidates there are.
 */
bool dp_sums_plan(struct dp_ofdm *plan, struct dp_sums *sums, uint32_t parts, dp_weight_fn *weight,
		  bool digits);
/* One candidate's weights, for all parts. */
void dp_sums_weights(const struct dp_sums *sums, uint32_t choice, struct dp_complex *weights);

/* The choice's digit in base @w, counted from the least significant, in right angles. */
static inline uint32_t dp_digit_turns(uint64_t choice, uint32_t digit, uint32_t w)
{
	return (choice >> digit * (w / 2) & (w - 1)) * (w == 2 ? 2 : 1);
}

static inline struct dp_complex dp_right_angles(uint32_t turns)
{
	static const struct dp_complex roots[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };

	return roots[turns % 4];
}

#endif

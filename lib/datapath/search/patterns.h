/* SPDX-License-Identifier: MIT */
/*
 * A table of phase patterns: for each candidate, a number of right angles on each bin. A word holds
 * one bin of 16 candidates, so that even many patterns stay in the cache.
 */
#ifndef CREST_DATAPATH_PATTERNS_H
#define CREST_DATAPATH_PATTERNS_H

#include "screen.h"

#define DP_PATTERNS_A_WORD 16

/* For shape.candidates patterns, none of which turns anything yet. */
static inline uint32_t *dp_patterns_new(struct dp_ofdm *plan)
{
	return dp_alloc(plan->arena,
			howmany(plan->shape.candidates, DP_PATTERNS_A_WORD) *
				dp_padded(plan->shape.fft),
			sizeof(uint32_t));
}

static inline size_t dp_patterns_row(const struct dp_ofdm *plan, uint64_t choice)
{
	return choice / DP_PATTERNS_A_WORD * dp_padded(plan->shape.fft);
}

static inline void dp_patterns_set(const struct dp_ofdm *plan, uint32_t *patterns, uint32_t choice,
				   uint32_t bin, uint32_t turns)
{
	patterns[dp_patterns_row(plan, choice) + bin] |= turns % 4
							 << choice % DP_PATTERNS_A_WORD * 2;
}

static inline struct dp_filter dp_patterns_filter(const struct dp_ofdm *plan,
						  const uint32_t *patterns, uint64_t choice)
{
	return (struct dp_filter){ DP_TURN, 30 - choice % DP_PATTERNS_A_WORD * 2,
				   patterns + dp_patterns_row(plan, choice) };
}

/* To undo it, dp_swap() both spectra. */
static inline void dp_patterns_apply(const struct dp_ofdm *plan, const uint32_t *patterns,
				     uint64_t choice, struct dp_vec out, struct dp_vec in)
{
	struct dp_filter pattern = dp_patterns_filter(plan, patterns, choice);

	plan->kernels->turn(out, in, pattern.words, 1U << pattern.key, UINT32_MAX, plan->shape.fft);
}

/* With plan->patterns; it is faster than dp_candidate_peak(). */
dp_phase_fn dp_pattern_peak;

/* The steps of a scheme that has nothing but those. */

void dp_patterns_search(struct dp_block *block);

static inline void dp_patterns_candidate(struct dp_block *block, uint64_t choice)
{
	dp_patterns_apply(block->plan, block->plan->patterns, choice, block->spectrum,
			  block->plain);
}

static inline void dp_patterns_undo(struct dp_block *block, uint64_t choice)
{
	dp_patterns_apply(block->plan, block->plan->patterns, choice, dp_swap(block->spectrum),
			  dp_swap(block->spectrum));
}

/* An entry of Sylvester's Hadamard matrix, in right angles. */
static inline uint32_t dp_hadamard_turns(uint32_t row, uint32_t column)
{
	return 2 * __builtin_parity(row & column);
}

#endif

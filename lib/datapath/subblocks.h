/* SPDX-License-Identifier: MIT */
/*
 * What the forms of partial transmit sequences share: the options v, w and u, the weightings, and
 * the search on the sub-blocks' waves. A scheme's state starts with a struct dp_subblocks.
 */
#ifndef CREST_DATAPATH_SUBBLOCKS_H
#define CREST_DATAPATH_SUBBLOCKS_H

#include "sums.h"

#define DP_MAX_SUBBLOCK_WAVES 40 /* with more, each candidate is transformed instead */
#define DP_MAX_SIDE_BITS __builtin_ctz(CREST_MAX_CANDIDATES)

struct dp_subblocks {
	uint32_t count, w;
	uint32_t *labels; /* the sub-block of each of N places; the scheme fills them in */
	uint8_t *turns; /* [candidate][sub-block]; NULL if the choice's digits are the turns */
	uint32_t *codes; /* for the kernel that turns */

	/* The waves, on the phases that go into bounds; length is 0 if there are none. */
	uint32_t phases, length;
	struct dp_slot waves[DP_MAX_SUBBLOCK_WAVES];
	struct dp_vec side_waves[DP_MAX_SIDE_BITS];
	struct dp_sums sums;
	size_t places;
};

/* First this, then the labels, then the rest: the order in which the random tables are drawn. */
bool dp_subblocks_count(struct dp_plan *plan, struct dp_subblocks *subblocks);
bool dp_subblocks_plan(struct dp_plan *plan, struct dp_subblocks *subblocks, uint32_t phases);

/* Weight N values by their labels. To undo it, dp_swap() both. */
void dp_subblocks_turn(const struct dp_plan *plan, uint64_t choice, struct dp_vec out,
		       struct dp_vec in);

/* Where the scheme puts one phase of a sub-block's wave; the first one's includes the pilots. */
struct dp_vec dp_subblocks_wave(const struct dp_block *block, uint32_t subblock, uint32_t phase);
void dp_subblocks_search(struct dp_block *block);

#endif

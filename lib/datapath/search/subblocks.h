/* SPDX-License-Identifier: MIT */
/*
 * What the forms of partial transmit sequences share: the options v, w and u, the weightings, and
 * the search on the sub-blocks' waves. A scheme's state starts with a struct dp_subblocks.
 */
#ifndef CREST_DATAPATH_SUBBLOCKS_H
#define CREST_DATAPATH_SUBBLOCKS_H

#include "screen.h"
#include "sums.h"

#define DP_MAX_SUBBLOCK_WAVES 40 /* with more, each candidate is transformed instead */
#define DP_MAX_SIDE_BITS __builtin_ctz(CREST_MAX_CANDIDATES)

struct dp_subblocks {
	uint32_t count, w;
	uint32_t *labels; /* the sub-block of each of N places; the scheme fills them in */
	uint8_t *turns; /* [candidate][sub-block]; NULL if the choice's digits are the turns */
	uint32_t *patterns, *codes; /* one of the two, for the kernel that turns */

	/* The waves, on the phases that go into bounds; length is 0 if there are none. */
	uint32_t phases, length;
	bool screens; /* a candidate is then transformed, and not added up */
	struct dp_slot waves[DP_MAX_SUBBLOCK_WAVES];
	struct dp_vec pilot_wave, side_waves[DP_MAX_SIDE_BITS];
	struct dp_sums sums;
	float strong; /* the parts' power that makes a sample worth a probe, over the tones' energy */
	uint32_t max_probes;

	/* For sub-blocks that share the early stages of the transform */
	struct dp_fft cut;
	uint32_t *midway_labels;
};

/* First this, then the labels, then the rest: the order in which the random tables are drawn. */
bool dp_subblocks_count(struct dp_ofdm *plan, struct dp_subblocks *subblocks);
bool dp_subblocks_plan(struct dp_ofdm *plan, struct dp_subblocks *subblocks);
/*
 * Let the sub-blocks share all but the last @rest stages. The early ones transform each residue
 * class of bins by itself, and labels[i * 2^rest + residue] is that of its i-th result.
 */
bool dp_subblocks_share(struct dp_ofdm *plan, struct dp_subblocks *subblocks, uint32_t rest,
			const uint32_t *labels);
/* The option rest, checked against the grid; 0 if it is refused. */
uint32_t dp_option_rest(struct dp_ofdm *plan, const char *user);
/* clang-format off */
#define DP_OPTION_V { "v", "sub-blocks", DP_INTEGER(1, CREST_MAX_FFT, 4) }
#define DP_OPTION_U                                                \
	{ "u", "try this many random weightings, not all w^(v-1)", \
	  DP_INTEGER(1, CREST_MAX_CANDIDATES, 0), .no_preset = true }
#define DP_OPTION_REST(help) { "rest", help, DP_INTEGER(1, 15, 5) }
/* clang-format on */

/* Weight N values by their labels. To undo it, dp_swap() both. */
void dp_subblocks_turn(const struct dp_ofdm *plan, uint64_t choice, struct dp_vec out,
		       struct dp_vec in);

struct dp_vec dp_subblocks_wave(const struct dp_block *block, uint32_t subblock, uint32_t phase);
/* One phase of such a wave. Unless stages are shared, its samples come in any fixed order. */
void dp_subblocks_transform(const struct dp_ofdm *plan, struct dp_vec wave, struct dp_vec spectrum,
			    const struct dp_filter *filter, void *work);
/* Make one phase of all those waves from what the shared stages leave of their sum, times @gain. */
void dp_subblocks_split(struct dp_block *block, uint32_t phase, struct dp_vec midway, float gain);
/* @make_waves makes them on each phase, unless the search needs none. */
void dp_subblocks_search(struct dp_block *block, void (*make_waves)(struct dp_block *block));

#endif

/* SPDX-License-Identifier: MIT */
/*
 * Lowering a block's peak by adding to some of its tones, with any values. With E what is added and
 * y the wave that results, it is one convex problem:
 *
 *	minimise |E|^2 + price * max(level, max |y|), with E in a struct dp_allowed
 *
 * At a high price that is the least error which reaches the level, and with no level and a free
 * choice of E it is the lowest peak.
 */
#ifndef CREST_DATAPATH_RESHAPE_H
#define CREST_DATAPATH_RESHAPE_H

#include "allowed.h"

/* Aiming this far under a target reaches it in a few rounds, for under 2% more error. */
#define DP_AIM_DB 0.02

/* Scratch memory, which a plan has once for all that reshape. */
struct dp_reshape {
	struct dp_slot start, added, sum, pull;
	size_t state, excess;
};

struct dp_goal {
	float target; /* a power; the work ends once the peak is no higher */
	float level; /* an amplitude, a little under the target's, at which to aim */
	float rms; /* of the signal */
	uint32_t rounds;
	float keep; /* the share of its wish that E gets in a round: under 1 if error has a cost */
	float price; /* the most that may be clipped in a round, as a sum of amplitudes */
	struct dp_allowed allowed;
};

/* Aim at @target, a power or 0 for none. The @price is for each sample, in rms amplitudes of @power. */
void dp_goal_aim(struct dp_goal *goal, const struct dp_ofdm *plan, double target, double price,
		 double power);
/* Give error on this many @tones a cost, so that no more is added than the target needs. */
void dp_goal_spare(struct dp_goal *goal, const struct dp_ofdm *plan, uint32_t tones);

/* A block may take these @rounds, and @more work besides for each sample of the peak grid. */
bool dp_reshape_plan(struct dp_ofdm *plan, uint32_t rounds, uint32_t more);
/* Start from the block's best spectrum so far. */
void dp_reshape_start(struct dp_block *block);
/* Offer the start plus @added; returns its wave. */
const float *dp_reshape_offer(struct dp_block *block, struct dp_vec added);
/* By Douglas-Rachford splitting, which is ADMM. It offers each round's result. */
void dp_reshape_split(struct dp_block *block, const struct dp_goal *goal);

#endif

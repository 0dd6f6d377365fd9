/* SPDX-License-Identifier: MIT */
/*
 * The least error that reaches a level is a sum of band-limited pulses, one at each sample that
 * ends on the level. While those are few, their weights can be found on that small set alone.
 */
#ifndef CREST_DATAPATH_PULSES_H
#define CREST_DATAPATH_PULSES_H

#include "reshape.h"

/* The solver's budget for a block, for each sample of the peak grid. Past it, splitting is quicker. */
#define DP_PULSE_VISITS 16
#define DP_PULSE_WORK (4 * DP_PULSE_VISITS) /* the same, in samples examined */

/*
 * After dp_reshape_start(). @pulse is the wave of equal values on the @tones that may change, and
 * starts with 1. Returns the rounds that it took; it gives up, short of the target, if the samples
 * get too many, the budget is spent, or the error passes a budget.
 */
uint32_t dp_pulses_run(struct dp_block *block, const struct dp_goal *goal,
		       const struct dp_complex *pulse, uint32_t tones);

#endif

/* SPDX-License-Identifier: MIT */
/*
 * The least error that reaches a level is a sum of band-limited pulses, one at each sample that
 * ends on the level. While those are few, their weights can be found on that small set alone.
 */
#ifndef CREST_DATAPATH_PULSES_H
#define CREST_DATAPATH_PULSES_H

#include "reshape.h"

/* The solver's budget for a block, for each sample of the peak grid. Past it, splitting is quicker. */
#define DP_PULSE_WORK 64

struct dp_pulses {
	uint32_t room; /* for crests */
	uint32_t reach; /* of the spectrum, to each side of the band's middle */
	/* Places in scratch memory */
	size_t starts, values, weights, steps, tops, impulses;
	struct dp_slot spectrum;
};

/* What may change of a block, and the wave of equal values on those tones. */
struct dp_support {
	uint32_t *labels; /* for each bin, whether it may */
	uint32_t tones;
	struct dp_complex *pulse; /* starts with 1, and has dp_pulse_bytes() */
};

void dp_pulses_plan(struct dp_ofdm *plan, struct dp_pulses *pulses);
size_t dp_pulse_bytes(const struct dp_ofdm *plan);
/* From the labels. It spoils @spectrum and @wave. */
void dp_pulse_make(const struct dp_ofdm *plan, const struct dp_support *support,
		   struct dp_vec spectrum, float *wave);

/*
 * After dp_reshape_start(). It lowers the goal's rounds by those that it takes, and to none once no
 * lower peak is within the budget. It gives up, short of the target, if the peaks are too many or
 * too slow to settle, or if the error passes one of several budgets.
 */
void dp_pulses_run(struct dp_block *block, const struct dp_pulses *pulses, struct dp_goal *goal,
		   const struct dp_support *support);

#endif

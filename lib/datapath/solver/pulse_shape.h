/* SPDX-License-Identifier: MIT */
/* The pulse whose spectrum fills some bands. Frequencies are in shares of the sample rate. */
#ifndef CREST_DATAPATH_PULSE_SHAPE_H
#define CREST_DATAPATH_PULSE_SHAPE_H

#include "datapath/vector/arrays.h"

/* Kaiser's rule for 55 dB: a pulse reaches this many samples to each side, over its guard. */
#define DP_PULSE_REACH 1.64

struct dp_pulse {
	uint32_t reach; /* points to each side of the middle, which is 1 */
	struct dp_vec points; /* from the first; DP_MAX_LANES zeros stand before and after them */
};

struct dp_pulse_spec {
	const struct crest_band *bands; /* rising, and not overlapping */
	uint32_t count;
	double guard;
	uint32_t reach; /* in samples */
	uint32_t fineness; /* points for each sample */
	double limit; /* with more than one, the pulse stays this near to DC */
};

bool dp_pulse_plan(struct dp_arena *arena, struct dp_pulse *pulse,
		   const struct dp_pulse_spec *spec);
/* Add it to the points of @out from 0 up to @length, with its middle at @place. */
void dp_pulse_add(const struct dp_kernels *kernels, const struct dp_pulse *pulse, struct dp_vec out,
		  uint32_t length, int32_t place, struct dp_complex weight);

#endif

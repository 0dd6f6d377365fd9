/* SPDX-License-Identifier: MIT */
/*
 * The parts of CREST_OP_REDUCE. A window lies around each border between two blocks, and is solved
 * by itself. Its weights count in full near the border, and fade into the next window's around the
 * middle of a block. So a block needs two windows, and nothing else.
 *
 *                 |<--------------- block --------------->|
 *   ... window ------------------------------->|
 *                             |<-------------------------------- next window ...
 *                             |context|blend|context|
 *   |<- margin ->|            the margin is half a window
 */
#ifndef CREST_DATAPATH_REDUCE_H
#define CREST_DATAPATH_REDUCE_H

#include "datapath/core/operation.h"
#include "datapath/reducer.h"
#include "datapath/solver/descent.h"

struct dp_reducer {
	struct dp_reduce_shape shape;
	struct dp_peak_grid grid;
	struct dp_pulse pulse;
	uint32_t blend; /* samples */
	uint32_t room; /* for a window's weights */
	uint64_t budget; /* for solving it */
	float aim; /* an amplitude */
	float missed; /* a power */
	float gain;

	/* Places in scratch memory. */
	struct dp_slot samples, points, work;
	size_t places, weights[3], stage;
};

/* reduce_plan.c */
bool dp_reduce_plan(struct dp_plan *plan, const void *record);

#endif

/* SPDX-License-Identifier: MIT */
/* Some samples of a stream on the peak grid, as a converter would play them. */
#ifndef CREST_DATAPATH_STRETCH_H
#define CREST_DATAPATH_STRETCH_H

#include "datapath/vector/arrays.h"

/* The interpolator with this reach is flat up to this share of the rate, on each side of DC. */
#define DP_MAX_GRID_REACH 128
#define DP_GRID_LIMIT 0.489

struct dp_peak_grid {
	const struct dp_kernels *kernels;
	uint32_t fineness; /* points for each sample */
	uint32_t reach; /* samples that a point needs on each side; 0 if there are only the samples */
	const float *taps; /* 2 * reach for each point between two samples */
};

/*
 * Point n * fineness is sample n. The points between samples are there only from grid->reach
 * samples in from each end.
 */
struct dp_stretch {
	const struct dp_peak_grid *grid;
	struct dp_pace *pace; /* of the job that works on it */
	struct dp_vec points;
	uint32_t length; /* samples */
	uint32_t first, end; /* those that are the stream's; it is silent before and after */
};

/* The signal that counts lies within @edge of DC. */
bool dp_peak_grid_plan(struct dp_arena *arena, struct dp_peak_grid *grid, uint32_t fineness,
		       double edge);

/* Fill in the points from @samples. They and @work have DP_FIR_RUN values to spare. */
void dp_stretch_fill(const struct dp_stretch *stretch, struct dp_vec samples, struct dp_vec work);
/* After pulses were added: cut them off where the stream ends, which moves the points near there. */
void dp_stretch_mend(const struct dp_stretch *stretch);
/* The points that are there and belong to the stream. */
void dp_stretch_points(const struct dp_stretch *stretch, uint32_t *first, uint32_t *end);
/* Those of them whose power is over @level and their neighbours'; returns how many. */
uint32_t dp_stretch_peaks(const struct dp_stretch *stretch, float level, uint32_t *places);

#endif

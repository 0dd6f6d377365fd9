/* SPDX-License-Identifier: MIT */
/* Where a signal repeats itself after one block, as the preamble does, at any carrier offset. */
#ifndef KIT_DETECTOR_H
#define KIT_DETECTOR_H

#include "layout.h"
#include "reel.h"

#define DETECTOR_PARTS 8

/* Sums over a stretch of samples, and over the same one block later. */
struct likeness {
	double complex product, sums[2];
	double energy;
};

struct detector {
	const struct layout *layout;
	struct reel *reel;
	int64_t next; /* the start of the next part */
	uint64_t parts; /* since the start */
	struct likeness recent[DETECTOR_PARTS];
	double best; /* the highest measure that has not been given yet, or 0 */
	int64_t best_at;
};

/* A place that may be a frame's start. */
struct sighting {
	int64_t start;
	double turn; /* the carrier's, in radians a sample, but for whole tones */
	double power;
	double complex mean;
};

void detector_start(struct detector *detector, int64_t place);
/* The first sample that it may yet look at. */
int64_t detector_needs(const struct detector *detector);
/* False if it needs more samples. It gives the same one until detector_pass(). */
bool detector_find(struct detector *detector, struct sighting *sighting);
void detector_pass(struct detector *detector);

#endif

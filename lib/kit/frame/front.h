/* SPDX-License-Identifier: MIT */
/* Cutting a block's body out of the input, and undoing there what would mix its tones. */
#ifndef KIT_FRONT_H
#define KIT_FRONT_H

#include "layout.h"
#include "reel.h"

#define FRONT_REACH 16 /* samples that it may need on each side */

struct front {
	const struct layout *layout;
	struct reel *reel;
	float complex dc; /* taken off first */
	double scale; /* brings the signal near unit power */
	float complex *block; /* room for a prefix, then the body */
	float complex *spectrum; /* N bins, and a zero */
	float complex *turns; /* for each sample of the body, with the scale */
	double turns_turn, turns_scale; /* what those were made for */
	float slopes[FRONT_REACH + 1], bends[FRONT_REACH + 1];
};

/* It needs freeing after a failure too. */
int front_init(struct front *front, const struct layout *layout, struct reel *reel);
void front_free(struct front *front);

/*
 * Take the body from @start on, turned back by @turn radians a sample and shrunk by @stretch, both
 * about its middle. False if its samples are not there yet.
 */
bool front_cut(struct front *front, int64_t start, double turn, double stretch);
/* Its spectrum, as a control block. */
void front_analyse(struct front *front);
/* What a DC offset of 1 in the input would have added to @tone of that. */
double complex front_dc_on(const struct front *front, int32_t tone);

#endif

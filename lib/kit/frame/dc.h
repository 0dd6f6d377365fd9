/* SPDX-License-Identifier: MIT */
/*
 * The DC offset that is left in the input. It falls near one tone, where it is fitted together with
 * the channel, by least squares: what arrives is channel * sent + offset * front_dc_on().
 */
#ifndef KIT_DC_H
#define KIT_DC_H

#include "front.h"

#define DC_TONES 5

struct dc_fit {
	int32_t lowest; /* tone */
	uint32_t blocks;
	struct {
		double complex came, sent, product;
		double power;
	} sums[DC_TONES];
};

/* For a carrier that makes this @turn in a body's length. */
void dc_start(struct dc_fit *fit, const struct layout *layout, double turn);
/* The front's spectrum, with what was @sent on each bin and its @turns since the frame began. */
void dc_add(struct dc_fit *fit, const struct front *front, const float complex *sent,
	    const float complex *turns);
/* If an offset stands out of this @noise, have the front take it off too. Returns whether one does. */
bool dc_cancel(const struct dc_fit *fit, struct front *front, double noise);

#endif

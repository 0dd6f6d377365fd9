/* SPDX-License-Identifier: MIT */
/* The channel's gain on each tone: what it foresees, how a block differs from that, and the average. */
#ifndef KIT_RESPONSE_H
#define KIT_RESPONSE_H

#include "layout.h"

#define LEAST_NOISE 1e-12 /* the signal has about unit power */

struct tones;

struct response {
	const struct layout *layout;
	struct tones *groups;
	uint32_t group_count;
	double centre, reach; /* the tones' mean frequency, and the furthest from it */
	/* By bins, with one more that stands for no tone. The caller fills the second row. */
	float complex *turns, *gains;
	float complex *came, *sent;
};

/* The line through a block's phase errors; its slope is in radians a tone. */
struct fit {
	double phase, slope;
	double phase_variance, slope_variance; /* infinite if too few tones could be trusted */
	double noise; /* on a tone, without what the line explains; else NaN */
};

/* What the blocks that were learnt from add up to. */
struct lesson {
	double error, sent; /* the equalised error's power and the signal's, on trusted tones */
	uint64_t tones, distrusted;
};

/* @came has that one more bin. It needs freeing after a failure too. */
int response_init(struct response *response, const struct layout *layout, float complex *came);
void response_free(struct response *response);

void response_forget(struct response *response);
/* Set the turns and the gains, for a block with this @phase at the centre and this @slope. */
void response_foresee(struct response *response, double phase, double slope);
/* With a finite @noise the block was decided, and tones that are far off are not trusted. */
struct fit response_compare(struct response *response, double noise);
/* Add the block that was compared, turned back by this much more. @lesson may be NULL. */
void response_learn(struct response *response, double phase, double slope, struct lesson *lesson);
/* The mean power gain. */
double response_strength(const struct response *response);

#endif

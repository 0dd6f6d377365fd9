/* SPDX-License-Identifier: MIT */
/* From a sighting to a frame's carrier and timing, by its preamble. */
#ifndef KIT_ACQUIRER_H
#define KIT_ACQUIRER_H

#include "datapath/fft/transform.h"
#include "detector.h"
#include "front.h"

#define MAX_LOCKS 2

struct acquirer {
	struct front *front;
	struct dp_transform *transform;
	float complex *first; /* the spectrum of A */
	float complex *echoes; /* one for each sample of a body */
	float *taper; /* for each tone */
};

/* As tracker_begin() takes them. */
struct lock {
	int64_t origin;
	double turn;
};

/* It needs freeing after a failure too. */
int acquirer_init(struct acquirer *acquirer, struct front *front);
void acquirer_free(struct acquirer *acquirer);

/* Sets the front's scale. Returns how many @locks are worth trying, or -EAGAIN for more samples. */
int acquire(struct acquirer *acquirer, const struct sighting *sighting,
	    struct lock locks[MAX_LOCKS]);

#endif

/* SPDX-License-Identifier: MIT */
/* What a reducer must know of a waveform before it starts: its power and its spectrum. */
#ifndef KIT_FORESIGHT_H
#define KIT_FORESIGHT_H

#include "kit/formats/format.h"
#include "spectrum.h"

#define FORESIGHT_SAMPLES (1U << 20)

/* Start it as zeros, but for the first three. */
struct foresight {
	bool wants_power, wants_spectrum;
	bool whole; /* of a regular file, look at all, and then go back to its start */

	double power; /* while the signal is on; 0 for silence */
	struct spectrum spectrum;
	bool ended; /* it has seen all the samples */
	float complex *ahead; /* those that were read and are still to be used */
	size_t count;
};

int foresee(struct foresight *foresight, struct source *source);
void foresight_free(struct foresight *foresight);

#endif

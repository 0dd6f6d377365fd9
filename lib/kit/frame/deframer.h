/* SPDX-License-Identifier: MIT */
/* Samples to the frames that are in them, whole or damaged. */
#ifndef KIT_DEFRAMER_H
#define KIT_DEFRAMER_H

#include "acquirer.h"
#include "tracker.h"

/* A frame whose header was read. */
struct heard {
	struct header header;
	bool whole; /* its payload's CRC is right */
	bool fits; /* its version and length are such that the payload was tried */
	const uint8_t *bytes;
	int64_t start; /* about its first sample */
	double signal, noise; /* powers in the input, within the base rate */
	double error, sent; /* whose ratio is the EVM's square */
	double offset_tones, clock_ppm;
};

struct deframer {
	const struct layout *layout;
	struct reel reel;
	struct detector detector;
	struct front front;
	struct acquirer acquirer;
	struct tracker tracker;
	float complex *values; /* for each tone */
	uint8_t *bytes;
	size_t size; /* of those */
	uint64_t samples; /* written */
	bool ended;

	bool in_frame;
	struct heard heard;
	uint32_t next, passes; /* the frame's next block, and how often it has been started */
};

/* It must not move, and needs freeing after a failure too. */
int deframer_init(struct deframer *deframer, const struct layout *layout);
void deframer_free(struct deframer *deframer);

int deframer_write(struct deframer *deframer, const void *samples, size_t count);
int deframer_finish(struct deframer *deframer);
/* The next frame, which lasts until the next call; NULL if the samples so far hold no more. */
const struct heard *deframer_next(struct deframer *deframer);

#endif

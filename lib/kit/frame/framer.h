/* SPDX-License-Identifier: MIT */
/* Bytes to frames. */
#ifndef KIT_FRAMER_H
#define KIT_FRAMER_H

#include "layout.h"

struct framer {
	const struct layout *layout;
	uint8_t *bytes; /* room for a payload and its CRC */
	uint32_t length; /* of the payload so far */
	uint64_t frames; /* made */
	float complex *values,
		*grid; /* of the control blocks: by tones, and as the profile takes them */
	float complex *bodies; /* theirs, at 0 dB */
	float complex *tail; /* how the last frame would go on, for the window */
	double preamble_peaks[2]; /* on the peak grid, and of the samples */

	/* The frame that was made last. */
	float complex *samples;
	uint64_t sample_count;
	struct crest_block *records;
	uint32_t blocks;
	double peak_power;
};

/* It needs freeing after a failure too. */
int framer_init(struct framer *framer, const struct layout *layout);
void framer_free(struct framer *framer);

/* Returns how many of these bytes the frame has room for, and has taken. */
size_t framer_take(struct framer *framer, const void *data, size_t size);

static inline bool framer_is_full(const struct framer *framer)
{
	return framer->length == framer->layout->capacity;
}

/* Of the bytes taken. One that is not full is the last. */
int framer_make(struct framer *framer);

#endif

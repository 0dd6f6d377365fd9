/* SPDX-License-Identifier: MIT */
/*
 * What both ends know of a frame. The blocks before the payload are called control blocks:
 *
 *	| p | A | A | p | B | p | header | p | header ... | payload ...
 *
 * Places and lengths are in output samples.
 */
#ifndef KIT_FRAME_LAYOUT_H
#define KIT_FRAME_LAYOUT_H

#include <complex.h>

#include "header.h"
#include "kit/scope.h"

#define PREAMBLE_BLOCKS 3
#define MIN_FRAME_TONES 8
#define MAX_FRAME_SAMPLES (1U << 24)

struct layout {
	struct crest_profile *payload; /* on the caller's engine, or on @cpu */
	struct crest_engine *cpu;
	struct crest_profile *control; /* on @cpu: the bare grid, which takes symbols */
	const struct crest_shape *shape; /* the payload's */
	uint32_t blocks, capacity; /* of a full frame; the second in bytes */
	uint32_t body, prefix; /* of a control block */
	uint32_t fade; /* samples of each prefix that the window takes */
	uint32_t clear; /* those that it leaves of the payload's shortest */
	uint32_t control_blocks, control_samples;

	/* The tones in use, by rising frequency. */
	uint32_t tone_count, stride; /* all lie a multiple of that apart */
	int32_t *tones;
	uint32_t *bins;
	float complex *chirp; /* A */
	uint8_t *whitening; /* a bit for each I and Q of the header */
};

/* With no @engine it is a receiver's, which has no gain. It needs freeing after a failure too. */
int layout_init(struct layout *layout, struct crest_engine *engine, const char *profile,
		uint64_t blocks);
void layout_free(struct layout *layout);
/* A payload is always scrambled: replace a profile that has no seed of its own. */
int layout_scramble(struct crest_profile **profile, struct crest_engine *engine);

/* Where the body of a frame's @n-th block starts. The control blocks count. */
uint64_t layout_body_at(const struct layout *layout, uint64_t n);
/* Of a frame with this many bytes. */
uint32_t layout_payload_blocks(const struct layout *layout, uint32_t length);
uint64_t layout_samples(const struct layout *layout, uint32_t length);

/* The tones of the @n-th control block at 0 dB. Only those of the header need its coded @bits. */
void layout_control(const struct layout *layout, uint32_t n, const uint8_t *bits,
		    float complex *values);
/* Add the tones of such a block, as they were received, to what is known of the header's bits. */
void layout_add_soft(const struct layout *layout, uint32_t n, const float complex *values,
		     float soft[HEADER_CODED_BITS]);

float backoff_gain(unsigned int steps);

/* C's own product would look for infinities. */
static inline float complex times(float complex a, float complex b)
{
	return __builtin_complex(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
				 crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

static inline double complex times_exactly(double complex a, double complex b)
{
	return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
				 creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline double power_of(double complex a)
{
	return creal(a) * creal(a) + cimag(a) * cimag(a);
}

#endif

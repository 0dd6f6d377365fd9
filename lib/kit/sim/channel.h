/* SPDX-License-Identifier: MIT */
/* A radio channel of unit mean power that stands still for a block. */
#ifndef KIT_CHANNEL_H
#define KIT_CHANNEL_H

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#define CHANNEL_MAX_TAPS 64

struct channel {
	bool fades; /* each tap is then a Rayleigh variable, drawn anew for each block */
	uint32_t taps, fft;
	double longest; /* delay, in samples at the base rate */
	float complex *responses; /* of each tap, on each bin */
};

/* The upper half of the bins lies below DC. */
static inline int signed_tone(uint32_t bin, uint32_t fft)
{
	return 2 * bin < fft ? (int)bin : (int)bin - (int)fft;
}

/*
 * Each tone lies @offset spacings above its bin, and @rate is the base sample rate, or 0. Freeing is
 * safe on one that is zeroed, or failed.
 */
int channel_init(struct channel *channel, const char *text, uint32_t fft, double offset,
		 double rate);
void channel_free(struct channel *channel);
/* The gain of each bin, from DC upward. */
void channel_draw(const struct channel *channel, float complex *response, uint64_t seed,
		  uint64_t block);

#endif /* KIT_CHANNEL_H */

/* SPDX-License-Identifier: MIT */
/* Seeded Gaussian noise that can be entered anywhere. */
#ifndef KIT_NOISE_H
#define KIT_NOISE_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

/* A seed has a stream for each use, apart from its data. */
enum noise_stream { NOISE_RECEIVER = 1, NOISE_FADING };

/* @count circular values of unit power, from the stream's value @first on. */
void noise_fill(float complex *values, size_t count, uint64_t seed, enum noise_stream stream,
		uint64_t first);

#endif /* KIT_NOISE_H */

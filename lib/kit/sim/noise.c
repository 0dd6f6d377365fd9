// SPDX-License-Identifier: MIT
/* Box and Muller's method, on one word: 40 bits of radius reach 7.5 standard deviations. */
#include <endian.h>
#include <math.h>
#include <sys/param.h>

#include "noise.h"
#include "random.h"

#define ANGLE_BITS 24
#define STREAM_STEP 0x9e3779b97f4a7c15ULL
#define WORDS 256

void noise_fill(float complex *values, size_t count, uint64_t seed, enum noise_stream stream,
		uint64_t first)
{
	uint64_t words[WORDS];

	for (size_t i = 0; i < count; i++) {
		float radius, angle;
		uint64_t word;

		if (i % WORDS == 0)
			random_fill(words, MIN(count - i, WORDS), seed + stream * STREAM_STEP,
				    first + i);
		word = le64toh(words[i % WORDS]);
		radius = sqrtf(
			-logf(((float)(word >> ANGLE_BITS) + 0.5f) / (1ULL << (64 - ANGLE_BITS))));
		angle = (float)(word % (1U << ANGLE_BITS)) * (float)(2 * M_PI / (1U << ANGLE_BITS));
		values[i] = radius * cosf(angle) + radius * sinf(angle) * I;
	}
}

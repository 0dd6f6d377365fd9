// SPDX-License-Identifier: MIT
/* Wang Yi's wyrand: a counter and one multiplication for each word. */
#include <endian.h>
#include <string.h>
#include <sys/param.h>

#include "random.h"

#define CHUNK_WORDS 512
#define STEP 0xa0761d6478bd642fULL
#define FLIP 0xe7037ed1a0b428dbULL

/* The two halves of the 128-bit product, folded together. */
static inline uint64_t fold_product(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
	unsigned __int128 product = (unsigned __int128)a * b;

	return (uint64_t)(product >> 64) ^ (uint64_t)product;
#else
	uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
	uint64_t middle = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (uint32_t)middle;

	return (a1 * b1 + (middle >> 32) + (other >> 32)) ^ a * b;
#endif
}

static inline uint64_t scramble(uint64_t counter)
{
	return fold_product(counter, counter ^ FLIP);
}

void random_fill(uint64_t *words, size_t count, uint64_t seed, uint64_t first)
{
	uint64_t counter = scramble((seed + 1) * STEP) + first * STEP;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		counter += STEP;
		words[i] = htole64(scramble(counter));
	}
}

void random_bytes(void *data, size_t size, uint64_t seed, uint64_t first)
{
	uint64_t words[CHUNK_WORDS];

	for (size_t done = 0, part; done < size; done += part, first += part) {
		size_t skip = first % sizeof(*words);

		part = MIN(size - done, sizeof(words) - skip);
		random_fill(words, howmany(skip + part, sizeof(*words)), seed,
			    first / sizeof(*words));
		memcpy((char *)data + done, (char *)words + skip, part);
	}
}

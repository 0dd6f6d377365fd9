// SPDX-License-Identifier: MIT
#include <endian.h>

#include "scramble.h"

#define DEGREE 31
#define SKIPPED 1600
/* Bit k says that x(n + k) is a term of x(n + DEGREE). */
#define X1_TAPS 0x9
#define X2_TAPS 0xf

#define DIGIT_BITS 4
#define DIGITS howmany(DEGREE, DIGIT_BITS)
#define DIGIT_VALUES (1 << DIGIT_BITS)

/* The next 128 bits of an m-sequence, the earliest on top. */
struct window {
	uint64_t first, second;
};

/* Past the skipped steps. x2 is linear in c_init, so each digit of that adds its own share. */
struct dp_scrambler {
	struct window x1, x2[DIGITS][DIGIT_VALUES];
};

static struct window sum(struct window a, struct window b)
{
	return (struct window){ a.first ^ b.first, a.second ^ b.second };
}

/*
 * Returns the first word, and moves past it. A sequence also obeys the fourth power of its
 * polynomial, whose terms are four times as far apart: far enough to give a word at once.
 */
static inline uint64_t take_word(struct window *x, uint32_t taps)
{
	uint64_t word = x->first, next = 0;

#pragma GCC unroll 4
	for (uint32_t k = 0; k < 4; k++) {
		uint32_t from = 128 - 4 * DEGREE + 4 * k;

		if (taps >> k & 1)
			next ^= x->first << from | x->second >> (64 - from);
	}
	*x = (struct window){ x->second, next };
	return word;
}

/* Bit n of @state is x(n). */
static struct window skip_start(uint32_t state, uint32_t taps)
{
	struct window x = { 0 };

	for (uint32_t n = 0; n < 128; n++) {
		x = (struct window){ x.first << 1 | x.second >> 63, x.second << 1 | (state & 1) };
		state = state >> 1 | __builtin_parity(state & taps) << (DEGREE - 1);
	}
	_Static_assert(SKIPPED % 64 == 0, "whole words are skipped");
	for (uint32_t n = 0; n < SKIPPED; n += 64)
		take_word(&x, taps);
	return x;
}

bool dp_scramble_plan(struct dp_ofdm *plan)
{
	struct dp_scrambler *scrambler;

	if (!(plan->desc.flags & CREST_PROFILE_SCRAMBLE))
		return true;
	scrambler = dp_alloc(plan->arena, 1, sizeof(*scrambler));
	if (!scrambler)
		return false;
	scrambler->x1 = skip_start(1, X1_TAPS);
	for (uint32_t bit = 0; bit < DEGREE; bit++) {
		struct window share = skip_start(1U << bit, X2_TAPS);
		struct window *row = scrambler->x2[bit / DIGIT_BITS];
		uint32_t place = 1U << bit % DIGIT_BITS;

		for (uint32_t lower = 0; lower < place; lower++)
			row[place + lower] = sum(row[lower], share);
	}
	plan->scrambler = scrambler;
	return true;
}

void dp_scramble(const struct dp_block *block, uint8_t *out, const uint8_t *in, uint32_t offset)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t c_init = (plan->desc.scramble + block->index) & CREST_MAX_SCRAMBLE;
	struct window x1 = plan->scrambler->x1, x2 = { 0 };
	size_t bytes = howmany(plan->shape.bits, 8);

	for (uint32_t digit = 0; digit < DIGITS; digit++, c_init >>= DIGIT_BITS)
		x2 = sum(x2, plan->scrambler->x2[digit][c_init % DIGIT_VALUES]);
	for (size_t at = 0; at < bytes; at += sizeof(uint64_t)) {
		uint64_t word;

		memcpy(&word, in + at, sizeof(word));
		word = be64toh(word) << offset | in[at + sizeof(word)] >> (8 - offset);
		word = htobe64(word ^ take_word(&x1, X1_TAPS) ^ take_word(&x2, X2_TAPS));
		memcpy(out + at, &word, sizeof(word));
	}
}

// SPDX-License-Identifier: MIT
/*
 * The sequence is the trace of the powers of x, modulo the numerically smallest primitive
 * polynomial. That is its characteristic phase, which decimation by 2 leaves as it is.
 */
#include <string.h>

#include "msequence.h"

/* Fill @powers with those of x; is their period the longest possible? */
static bool is_primitive(uint32_t polynomial, uint32_t size, uint32_t *powers)
{
	uint32_t power = 1, count = 0;

	do {
		powers[count++] = power;
		power = power << 1 & size ? power << 1 ^ polynomial : power << 1;
	} while (power != 1 && count < size - 1);
	return power == 1 && count == size - 1;
}

static uint32_t trace(const uint32_t *powers, uint32_t size, uint32_t exponent)
{
	uint32_t sum = 0;

	for (uint32_t factor = 1; factor < size; factor *= 2)
		sum ^= powers[exponent * factor % (size - 1)];
	return sum;
}

bool dp_m_partition(struct dp_ofdm *plan, uint32_t *labels, uint32_t size, uint32_t parts)
{
	uint32_t *powers = dp_alloc(plan->arena, size, sizeof(*powers)), polynomial = size + 1;

	if (!powers)
		return false;
	while (!is_primitive(polynomial, size, powers))
		polynomial += 2;
	memset(labels, 0, size * sizeof(*labels));
	for (uint32_t place = 1; place < size; place++)
		for (uint32_t bit = 0; 1U << bit < parts; bit++)
			labels[place] |= trace(powers, size, place - 1 + bit) << bit;
	return true;
}

// SPDX-License-Identifier: MIT
/* The command's random bits and PAPR statistics. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "kit/measure/peaks.h"
#include "kit/sim/random.h"

#define BLOCKS 10000
#define WORDS 16384
#define UNUSED __attribute__((unused))

static void random_can_be_entered_anywhere(void **state UNUSED)
{
	uint64_t whole[100], part[63];

	random_fill(whole, 100, 5, 0);
	random_fill(part, 63, 5, 37);
	assert_memory_equal(whole + 37, part, sizeof(part));
}

/* Each bit, alone and against the word before and the next seed's, within five deviations. */
static void random_bits_are_fair(void **state UNUSED)
{
	static uint64_t words[WORDS + 1], other[WORDS];

	for (uint64_t seed = 0; seed < 4; seed++) {
		random_fill(words, WORDS + 1, seed, 0);
		random_fill(other, WORDS, seed + 1, 0);
		for (int bit = 0; bit < 64; bit++) {
			int ones[3] = { 0 };

			for (int i = 0; i < WORDS; i++) {
				ones[0] += words[i] >> bit & 1;
				ones[1] += (words[i] ^ words[i + 1]) >> bit & 1;
				ones[2] += (words[i] ^ other[i]) >> bit & 1;
			}
			for (int i = 0; i < 3; i++)
				assert_true(fabs(ones[i] - WORDS / 2.0) < 2.5 * sqrt(WORDS));
		}
	}
}

/* PAPRs of 0.001, 0.002, ... 10 dB. */
static const struct crest_block *ramp(double power)
{
	static struct crest_block records[BLOCKS];

	for (int i = 0; i < BLOCKS; i++) {
		records[i].mean_power = power;
		records[i].peak_power = power * exp10((i + 1) * 1e-4);
	}
	return records;
}

static void levels_hold_at_any_scale(void **state UNUSED)
{
	for (int exponent = -30; exponent <= 30; exponent += 15) {
		struct papr *papr = papr_new(PAPR_OVER_RUN);

		papr_add(papr, ramp(exp10(exponent)), BLOCKS);
		assert_true(fabs(papr_mean_power(papr) / exp10(exponent) - 1) < 1e-6);
		assert_true(fabs(papr_max_db(papr) - 10) < 1e-5);
		assert_true(fabs(papr_mean_db(papr) - 5.0005) < 1e-3);
		assert_true(fabs(papr_level_db(papr, 1e-1) - 9) < 2e-3);
		assert_true(fabs(papr_level_db(papr, 1e-3) - 9.99) < 2e-3);
		assert_int_equal(papr_decades(papr), 3);
		free(papr);
	}
}

static void silence_lowers_only_the_mean_power(void **state UNUSED)
{
	const struct crest_block records[2] = { { .peak_power = 5, .mean_power = 1 } };
	struct papr *run = papr_new(PAPR_OVER_RUN), *block = papr_new(PAPR_OVER_BLOCK);

	papr_add(run, records, 2);
	papr_add(block, records, 2);
	assert_true(fabs(papr_mean_db(run) - 10) < 1e-6);
	assert_true(fabs(papr_mean_db(block) - 10 * log10(5)) < 1e-6);
	free(block);
	free(run);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(random_can_be_entered_anywhere),
		cmocka_unit_test(random_bits_are_fair),
		cmocka_unit_test(levels_hold_at_any_scale),
		cmocka_unit_test(silence_lowers_only_the_mean_power),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

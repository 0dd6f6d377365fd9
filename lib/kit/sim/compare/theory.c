// SPDX-License-Identifier: MIT
/*
 * The CCDF of plain OFDM, taken as a Gaussian signal. A block has as many chances to pass a level as
 * its envelope has crossings of it, by Rice's formula, or as it has samples if those are fewer.
 */
#include <math.h>

#include "comparison.h"

#define STEPS_A_DB 10
#define MAX_DB 20
#define CERTAIN 0.9999

/* The rms distance of the tones from their middle, or for a real signal from DC. */
static double tone_spread(const struct crest_shape *grid)
{
	double count = 0, sum = 0, squares = 0;

	for (uint32_t bin = 0; bin < grid->fft; bin++) {
		double tone = signed_tone(bin, grid->fft);

		if (grid->tone_map[bin] == CREST_TONE_EMPTY)
			continue;
		count++;
		sum += tone;
		squares += tone * tone;
	}
	return sqrt(fmax(squares / count - (grid->real ? 0 : pow(sum / count, 2)), 0));
}

static double share_above(const struct crest_shape *grid, double spread, double level)
{
	double samples = (double)grid->fft * grid->peak_oversample;

	if (grid->real)
		return -expm1(-fmin(2 * spread * exp(-level / 2), samples * erfc(sqrt(level / 2))));
	return -expm1(-fmin(2 * spread * sqrt(M_PI * level), samples) * exp(-level));
}

json_t *compare_theory(const struct comparison *comparison)
{
	json_t *levels = json_array(), *shares = json_array();
	double spread = tone_spread(comparison->grid);
	uint64_t blocks = compare_blocks(comparison);

	for (int step = 0; step <= MAX_DB * STEPS_A_DB; step++) {
		double decibels = (double)step / STEPS_A_DB,
		       share = share_above(comparison->grid, spread, exp10(decibels / 10));

		if (share < CERTAIN && share * blocks >= 1) {
			report_append(&levels, report_db(decibels));
			report_append(&shares, report_number(share));
		}
	}
	return json_pack("{ss so s{so so}}", "scheme", "theory", "blocks", report_count(blocks),
			 "ccdf", "papr_db", levels, "share", shares);
}

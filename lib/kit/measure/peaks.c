// SPDX-License-Identifier: MIT
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "peaks.h"
#include "kit/json.h"

#define FRACTION_BITS (FLT_MANT_DIG - 1)
#define EXPONENT_BIAS (FLT_MAX_EXP - 1)
#define BIN_SHIFT (FRACTION_BITS - PAPR_OCTAVE_BITS)
#define CCDF_STEPS_PER_DB 20

const char *const papr_reference_names[] = {
	[PAPR_OVER_RUN] = "run",
	[PAPR_OVER_BLOCK] = "block",
	NULL,
};

/* Without the sign. */
static inline uint32_t bits_of(float value)
{
	uint32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits & INT32_MAX;
}

struct papr *papr_new(enum papr_reference reference)
{
	struct papr *papr = calloc(1, sizeof(*papr));

	if (papr)
		papr->reference = reference;
	return papr;
}

void papr_add(struct papr *papr, const struct crest_block *records, size_t count)
{
	bool over_block = papr->reference == PAPR_OVER_BLOCK;
	uint32_t highest = papr->highest;

	for (size_t i = 0; i < count; i++) {
		float peak = records[i].peak_power, mean = records[i].mean_power;
		uint32_t level, power = bits_of(mean);

		if (over_block)
			peak = mean > 0 ? peak / mean : 0;
		level = bits_of(peak);
		highest = MAX(highest, level);
		papr->bins[level >> BIN_SHIFT]++;
		papr->power[power >> FRACTION_BITS] +=
			power % (1U << FRACTION_BITS) + (1U << FRACTION_BITS);
	}
	papr->highest = highest;
	papr->blocks += count;
}

double papr_mean_power(const struct papr *papr)
{
	double sum = papr->power[PAPR_EXPONENTS - 1] ? INFINITY : 0;

	/* Exponent 0 is zero, or as good as that. */
	for (int i = 1; i < PAPR_EXPONENTS - 1; i++)
		sum += ldexp(papr->power[i], i - EXPONENT_BIAS - FRACTION_BITS);
	return papr->blocks ? sum / papr->blocks : 0;
}

static double reference_db(const struct papr *papr)
{
	return papr->reference == PAPR_OVER_BLOCK ? 0 : 10 * log10(papr_mean_power(papr));
}

static double bits_db(uint32_t bits)
{
	float value;

	memcpy(&value, &bits, sizeof(value));
	return 10 * log10(value);
}

/* @position runs from 0 at the bin's lower edge to 1 at its upper. */
static double bin_db(const struct papr *papr, uint32_t bin, double position)
{
	uint32_t bits = (bin << BIN_SHIFT) + (uint32_t)(position * (1U << BIN_SHIFT));

	return bits_db(MIN(bits, papr->highest));
}

double papr_max_db(const struct papr *papr)
{
	return bits_db(papr->highest) - reference_db(papr);
}

double papr_mean_db(const struct papr *papr)
{
	uint64_t left = papr->blocks - papr->bins[0];
	double sum = 0, sounding = left;

	for (uint32_t bin = papr->highest >> BIN_SHIFT; left && bin; bin--) {
		if (papr->bins[bin])
			sum += papr->bins[bin] * bin_db(papr, bin, 0.5);
		left -= papr->bins[bin];
	}
	return sounding ? sum / sounding - reference_db(papr) : NAN;
}

double papr_level_db(const struct papr *papr, double share)
{
	/* In blocks from the top; the nudge keeps a whole number from rounding down. */
	double rank = floor(share * papr->blocks * (1 + 4 * DBL_EPSILON)) + 0.5;

	for (uint32_t bin = papr->highest >> BIN_SHIFT; bin; bin--) {
		if (rank < papr->bins[bin])
			return bin_db(papr, bin, 1 - rank / papr->bins[bin]) - reference_db(papr);
		rank -= papr->bins[bin];
	}
	return -INFINITY;
}

unsigned int papr_decades(const struct papr *papr)
{
	unsigned int decades = 0;

	for (uint64_t above = papr->blocks / 10; above >= PAPR_MIN_BLOCKS_ABOVE; above /= 10)
		decades++;
	return decades;
}

json_t *papr_json(const struct papr *papr)
{
	json_t *object = json_pack("{so so}", "mean", report_db(papr_mean_db(papr)), "max",
				   report_db(papr_max_db(papr)));

	for (unsigned int i = 1; i <= papr_decades(papr); i++) {
		char key[16];

		snprintf(key, sizeof(key), "1e-%u", i);
		report_set(&object, key, report_db(papr_level_db(papr, 1 / exp10(i))));
	}
	return object;
}

json_t *papr_ccdf_json(const struct papr *papr)
{
	json_t *levels = json_array(), *shares = json_array();
	uint64_t above = papr->blocks - papr->bins[0];
	double reference = reference_db(papr), step = -INFINITY;

	for (uint32_t bin = 1; above && bin < PAPR_BINS && isfinite(reference); bin++) {
		double level;

		if (!papr->bins[bin])
			continue;
		level = (bin_db(papr, bin, 0.5) - reference) * CCDF_STEPS_PER_DB;
		if (!isfinite(level))
			break;
		if (!isfinite(step))
			step = floor(level);
		while (step <= level) {
			report_append(&levels, report_db(step++ / CCDF_STEPS_PER_DB));
			report_append(&shares, report_number((double)above / papr->blocks));
		}
		above -= papr->bins[bin];
	}
	return json_pack("{so so}", "papr_db", levels, "share", shares);
}

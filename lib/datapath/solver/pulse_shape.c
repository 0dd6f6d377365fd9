// SPDX-License-Identifier: MIT
/* An ideal filter for each band, under one Kaiser window. Each edge falls off across the guard. */
#include <math.h>

#include "pulse_shape.h"

#define KAISER_BETA 5.1 /* 55 dB */

struct passband {
	double low, high, gain;
};

static double bessel_i0(double x)
{
	double sum = 1, term = 1;

	for (unsigned int k = 1; term > 1e-12 * sum; k++) {
		term *= x * x / (4.0 * k * k);
		sum += term;
	}
	return sum;
}

/*
 * Where two filters meet. If their guards overlap, the slope between their gains lies inside the
 * stronger band, so that the weaker one gets no more error than its own.
 */
static void share_gap(struct passband *below, struct passband *above, double turn)
{
	double overlap = below->high - (above->low + turn),
	       share = below->gain / (below->gain + above->gain);

	if (overlap <= 0)
		return;
	below->high -= overlap * share;
	above->low += overlap * (1 - share);
}

static void lay_out(const struct dp_pulse_spec *spec, struct passband *pass)
{
	double reach = spec->guard / 2;

	for (uint32_t i = 0; i < spec->count; i++) {
		const struct crest_band *band = &spec->bands[i];

		pass[i] = (struct passband){ band->centre - band->width / 2.0 - reach,
					     band->centre + band->width / 2.0 + reach,
					     pow(10, band->gain_db / 20.0) };
	}
	for (uint32_t i = 1; i < spec->count; i++)
		share_gap(&pass[i - 1], &pass[i], 0);
	if (spec->fineness == 1) {
		share_gap(&pass[spec->count - 1], &pass[0], 1);
		return;
	}
	for (uint32_t i = 0; i < spec->count; i++) {
		pass[i].low = fmax(pass[i].low, reach - spec->limit);
		pass[i].high = fmin(pass[i].high, spec->limit - reach);
	}
}

bool dp_pulse_plan(struct dp_arena *arena, struct dp_pulse *pulse, const struct dp_pulse_spec *spec)
{
	uint32_t reach = spec->reach * spec->fineness;
	struct passband pass[CREST_MAX_BANDS] = { 0 };
	double area = 0;

	lay_out(spec, pass);
	for (uint32_t i = 0; i < spec->count; i++) {
		pass[i].high = fmax(pass[i].high, pass[i].low);
		area += pass[i].gain * (pass[i].high - pass[i].low);
	}
	if (!(area > 0))
		return dp_fail(
			arena->error, CREST_STATUS_BAD_PROFILE,
			"peak-oversample=%u: the bands lie at the very edge of the rate, where nothing is known between samples; use 1",
			spec->fineness);
	if (!dp_alloc_vec(arena, &pulse->points, 2 * reach + 1 + 2 * DP_MAX_LANES))
		return false;
	pulse->points = dp_from(pulse->points, DP_MAX_LANES);
	pulse->reach = reach;
	pulse->points.re[reach] = 1;
	for (uint32_t n = 1; n <= reach; n++) {
		double angle = 2 * M_PI * n / spec->fineness, place = (double)n / reach, re = 0,
		       im = 0;
		double scale = bessel_i0(KAISER_BETA * sqrt(1 - place * place)) /
			       bessel_i0(KAISER_BETA) / (area * angle);

		for (uint32_t i = 0; i < spec->count; i++) {
			re += pass[i].gain * (sin(angle * pass[i].high) - sin(angle * pass[i].low));
			im += pass[i].gain * (cos(angle * pass[i].low) - cos(angle * pass[i].high));
		}
		dp_put(pulse->points, reach + n, (struct dp_complex){ re * scale, im * scale });
		dp_put(pulse->points, reach - n, (struct dp_complex){ re * scale, -im * scale });
	}
	return true;
}

void dp_pulse_add(const struct dp_kernels *kernels, const struct dp_pulse *pulse, struct dp_vec out,
		  uint32_t length, int32_t place, struct dp_complex weight)
{
	int32_t start = place - (int32_t)pulse->reach, lanes = kernels->lanes;
	int32_t end = MIN(place + (int32_t)pulse->reach + 1, (int32_t)length);
	/* Whole vectors of @out; the zeros around the pulse fill them. */
	int32_t first = MAX(start, 0) / lanes * lanes;
	struct dp_vec from = { pulse->points.re + (first - start),
			       pulse->points.im + (first - start) };

	if (end > MAX(start, 0))
		kernels->add_pulse(dp_from(out, first), from, weight, end - first);
}

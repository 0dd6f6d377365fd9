// SPDX-License-Identifier: MIT
/* The interpolator is a sinc under a Blackman window. */
#include <math.h>

#include "stretch.h"

#define MIN_REACH 24
#define FILL_RUN (16 * DP_FIR_RUN) /* samples, between chances to pause */
#define REACH_OF_GAP 4.0 /* over the gap between the signal and its first image */

bool dp_peak_grid_plan(struct dp_arena *arena, struct dp_peak_grid *grid, uint32_t fineness,
		       double edge)
{
	double wanted = REACH_OF_GAP / fmax(1 - 2 * edge, REACH_OF_GAP / DP_MAX_GRID_REACH);
	uint32_t reach = fineness > 1 ? MAX(ceil(wanted), MIN_REACH) : 0;
	float *taps = dp_alloc(arena, 2ULL * reach * (fineness - 1), sizeof(*taps));

	*grid = (struct dp_peak_grid){ arena->kernels, fineness, reach, taps };
	for (uint32_t phase = 1; taps && phase < fineness; phase++) {
		for (uint32_t k = 0; k < 2 * reach; k++) {
			double x = M_PI * (k + 1.0 - reach - (double)phase / fineness);

			*taps++ = (0.42 + 0.5 * cos(x / reach) + 0.08 * cos(2 * x / reach)) *
				  sin(x) / x;
		}
	}
	return taps;
}

static const float *taps_of(const struct dp_peak_grid *grid, uint32_t phase)
{
	return grid->taps + 2 * (size_t)grid->reach * (phase - 1);
}

static void spread(struct dp_vec out, struct dp_vec in, uint32_t count, size_t step)
{
	for (size_t i = 0; i < count; i++)
		dp_put(out, i * step, dp_get(in, i));
}

void dp_stretch_fill(const struct dp_stretch *stretch, struct dp_vec samples, struct dp_vec work)
{
	const struct dp_peak_grid *grid = stretch->grid;
	uint32_t count = stretch->length - 2 * grid->reach;
	size_t rim = (size_t)grid->reach * grid->fineness;

	if (grid->fineness == 1) {
		dp_copy(stretch->points, samples, stretch->length);
		return;
	}
	dp_zero(stretch->points, rim);
	dp_zero(dp_from(stretch->points, rim + (size_t)count * grid->fineness), rim);
	spread(stretch->points, samples, stretch->length, grid->fineness);
	for (uint32_t first = 0; first < count; first += FILL_RUN) {
		struct dp_vec points =
			dp_from(stretch->points, rim + (size_t)first * grid->fineness);
		uint32_t run = MIN(count - first, FILL_RUN);

		for (uint32_t phase = 1; phase < grid->fineness; phase++) {
			grid->kernels->fir(work, dp_from(samples, first + 1), run,
					   taps_of(grid, phase), 2 * grid->reach);
			spread(dp_from(points, phase), work, run, grid->fineness);
			dp_spend(stretch->pace, run * grid->reach / DP_PRODUCTS_A_UNIT);
		}
	}
}

/* The points after the samples from @first up to @end, from the stream's own samples. */
static void interpolate(const struct dp_stretch *stretch, uint32_t first, uint32_t end)
{
	const struct dp_peak_grid *grid = stretch->grid;
	size_t fineness = grid->fineness;

	for (uint32_t n = MAX(first, grid->reach); n < MIN(end, stretch->length - grid->reach);
	     n++) {
		uint32_t base = n + 1 - grid->reach;

		for (uint32_t phase = 1; phase < fineness; phase++) {
			const float *taps = taps_of(grid, phase);
			struct dp_complex sum = { 0, 0 };

			for (uint32_t k = MAX(base, stretch->first);
			     k < MIN(n + 1 + grid->reach, stretch->end); k++) {
				sum.re += stretch->points.re[k * fineness] * taps[k - base];
				sum.im += stretch->points.im[k * fineness] * taps[k - base];
			}
			dp_put(stretch->points, n * fineness + phase, sum);
		}
		dp_spend(stretch->pace, 2 * grid->reach * fineness);
	}
}

void dp_stretch_mend(const struct dp_stretch *stretch)
{
	uint32_t reach = stretch->grid->reach;

	if (stretch->first)
		interpolate(stretch, stretch->first, MIN(stretch->first + reach, stretch->end));
	if (stretch->end < stretch->length)
		interpolate(stretch, MAX(stretch->end - MIN(reach, stretch->end), stretch->first),
			    stretch->end);
}

void dp_stretch_points(const struct dp_stretch *stretch, uint32_t *first, uint32_t *end)
{
	const struct dp_peak_grid *grid = stretch->grid;

	*first = MAX(stretch->first, grid->reach) * grid->fineness;
	*end = MAX(MIN(stretch->end, stretch->length - grid->reach) * grid->fineness, *first);
}

uint32_t dp_stretch_peaks(const struct dp_stretch *stretch, float level, uint32_t *places)
{
	uint32_t first, end, count, kept = 0;

	dp_stretch_points(stretch, &first, &end);
	count = stretch->grid->kernels->over(stretch->points, first, end, level, places);
	dp_spend(stretch->pace, (end - first) / 2);
	for (uint32_t i = 0; i < count; i++) {
		uint32_t place = places[i];
		float power = dp_norm(dp_get(stretch->points, place));

		if (isfinite(power) &&
		    (place == first || !(dp_norm(dp_get(stretch->points, place - 1)) > power)) &&
		    (place + 1 == end || !(dp_norm(dp_get(stretch->points, place + 1)) >= power)))
			places[kept++] = place;
	}
	dp_spend(stretch->pace, 4 * count);
	return kept;
}

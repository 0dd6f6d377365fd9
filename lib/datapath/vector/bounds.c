// SPDX-License-Identifier: MIT
/* The loops of the searches. */
#include <math.h>

#include "simd.h"

#define STRIDE 4 /* vectors that sum_peak keeps in registers at once */
#define STRETCH (8 * STRIDE * W) /* samples between its looks at the peak so far */

/* The lowest of @places among the lanes that hold @value. Places are exact as floats. */
INLINE uint32_t first_place(vf values, float value, vi places)
{
	vf numbers = __builtin_convertvector(places, vf);

	return reduce(blend(values == value, numbers, splat(INFINITY)), vmin);
}

uint32_t KERNEL(lowest)(const float *values, uint32_t count)
{
	vf lowest = splat(INFINITY);
	vi places = { 0 };

	for (int32_t i = 0; i < (int32_t)count; i += W) {
		vf x = load(values + i);

		places = blend_int(x < lowest, LANE_NUMBERS + i, places);
		lowest = vmin(x, lowest);
	}
	return first_place(lowest, reduce(lowest, vmin), places);
}

/* For W choices of a share from @first on: @sum plus their weighted values. */
INLINE struct cv share_sum(const struct dp_share *share, size_t first,
			   const struct dp_complex *values, struct cv sum)
{
	for (size_t j = 0; j < share->parts; j++)
		sum = cmuladd(sum, cload(share->weights, j * share->stride + first),
			      csplat(values[share->part[j]]));
	return sum;
}

void KERNEL(probe)(const struct dp_sums *table, const struct dp_complex *values, uint32_t count,
		   float *bounds, void *work)
{
	const struct dp_sums sums = *table;
	struct dp_vec high = { work, (float *)work + sums.high.stride };
	vi imaginary = imaginary_mask(sums.real);

	for (; count--; values += sums.parts) {
		for (size_t h = 0; h < sums.high.count; h += W)
			cstore(high, h, share_sum(&sums.high, h, values, (struct cv){ 0 }));
		for (size_t i = 0; i < sums.low.count; i += W) {
			struct cv low = share_sum(&sums.low, i, values, csplat(values[0]));
			float *bound = bounds + i;

			for (size_t h = 0; h < sums.high.count; h++, bound += sums.low.count) {
				struct cv x = { low.re + high.re[h], low.im + high.im[h] };

				store(bound, vmax(power(x, imaginary), load(bound)));
			}
		}
	}
}

INLINE void sum_vectors(const struct dp_vec *parts, const struct dp_complex *weights,
			uint32_t count, int32_t first, vi imaginary, vf *peak, vi *places,
			const int vectors)
{
	struct cv sum[STRIDE];

	UNROLL
	for (int i = 0; i < vectors; i++)
		sum[i] = cload(parts[0], first + i * W);
	for (uint32_t j = 1; j < count; j++) {
		struct cv weight = csplat(weights[j]);

		UNROLL
		for (int i = 0; i < vectors; i++)
			sum[i] = cmuladd(sum[i], cload(parts[j], first + i * W), weight);
	}
	UNROLL
	for (int i = 0; i < vectors; i++) {
		vf p = power(sum[i], imaginary);

		*places = blend_int(p > *peak, LANE_NUMBERS + (first + i * W), *places);
		*peak = vmax(p, *peak);
	}
}

float KERNEL(sum_peak)(const struct dp_vec *parts, const struct dp_complex *weights, uint32_t count,
		       uint32_t length, bool real, float enough, uint32_t *place)
{
	vi imaginary = imaginary_mask(real), places = { 0 };
	vf peak = { 0 };
	float top = 0;

	for (uint32_t i = 0; i < length && top <= enough;) {
		uint32_t end = length - i > STRETCH ? i + STRETCH : length;

		for (; i + STRIDE * W <= end; i += STRIDE * W)
			sum_vectors(parts, weights, count, i, imaginary, &peak, &places, STRIDE);
		for (; i < end; i += W)
			sum_vectors(parts, weights, count, i, imaginary, &peak, &places, 1);
		top = reduce(peak, vmax);
	}
	*place = first_place(peak, top, places);
	return top;
}

uint32_t KERNEL(strongest)(const struct dp_vec *parts, uint32_t count, uint32_t length,
			   uint32_t group, uint32_t *places)
{
	uint32_t found = 0;

	for (uint32_t i = 0; i < length; found += W) {
		vi place = LANE_NUMBERS + (int32_t)i;
		vf peak = { 0 };

		for (uint32_t left = group; left && i < length; left--, i += W) {
			vf energy = { 0 };

			for (uint32_t j = 0; j < count; j++)
				energy += power(cload(parts[j], i), imaginary_mask(false));
			place = blend_int(energy > peak, LANE_NUMBERS + (int32_t)i, place);
			peak = vmax(energy, peak);
		}
		store(places + found, (vf)place);
	}
	return found;
}

uint32_t KERNEL(summit)(const struct dp_synth *synth, const float *samples,
			struct dp_complex *value)
{
	const struct cv *wave = (const struct cv *)samples;
	vi imaginary = imaginary_mask(synth->real), places = { 0 };
	vf peak = { 0 };
	uint32_t place;

	for (int32_t row = 0; row < (int32_t)synth->column.rows; row++) {
		vf p = power(wave[row], imaginary);

		places = blend_int(p > peak, LANE_NUMBERS + row * W, places);
		peak = vmax(p, peak);
	}
	place = first_place(peak, reduce(peak, vmax), places);
	*value =
		(struct dp_complex){ wave[place / W].re[place % W], wave[place / W].im[place % W] };
	return place / W * synth->width + place % W;
}

#define TONE_PART(i, part) tones[(first + (i)) / DP_MOVES].part

void KERNEL(probe_moves)(struct dp_complex base, const struct dp_complex *tones, uint32_t count,
			 struct dp_vec moves, bool real, float *bounds)
{
	vi imaginary = imaginary_mask(real);

	for (size_t first = 0; first < count * DP_MOVES; first += W) {
		struct cv tone = { { LANES(TONE_PART, re) }, { LANES(TONE_PART, im) } };
		struct cv x = cmuladd(csplat(base), tone, cload(moves, first % DP_MOVES));

		store(bounds + first, vmax(power(x, imaginary), load(bounds + first)));
	}
}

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
	vf lowest = load(values);
	uint32_t i, bits;
	float least;

	for (i = W; i < count; i += W)
		lowest = vmin(load(values + i), lowest);
	least = reduce(lowest, vmin);
	for (i = 0; !(bits = lane_bits(load(values + i) == least));)
		i += W;
	return i + __builtin_ctz(bits);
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

uint32_t KERNEL(summit)(const struct dp_synth *synth, const float *samples)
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
	return place / W * synth->width + place % W;
}

#define TONE_PART(i, part) ((i) / DP_MOVES * 2 + (part))

/* A tone in each DP_MOVES lanes. */
INLINE struct cv spread_tones(const struct dp_complex *tones)
{
#if W > DP_MOVES
	vf pairs = load(tones);

	return (struct cv){ SHUFFLE(pairs, pairs, TONE_PART, 0),
			    SHUFFLE(pairs, pairs, TONE_PART, 1) };
#else
	return csplat(*tones);
#endif
}

void KERNEL(probe_moves)(struct dp_complex base, const struct dp_complex *tones, uint32_t count,
			 struct dp_vec moves, bool real, float *bounds)
{
	vi imaginary = imaginary_mask(real);

	for (size_t first = 0; first < count * DP_MOVES; first += W) {
		struct cv tone = spread_tones(tones + first / DP_MOVES);
		struct cv x = cmuladd(csplat(base), tone, cload(moves, first % DP_MOVES));

		store(bounds + first, vmax(power(x, imaginary), load(bounds + first)));
	}
}

void KERNEL(probe_table)(const struct dp_synth *synth, const float *base, const float *table,
			 uint32_t count, uint32_t group, float *bounds)
{
	const struct cv *wave = (const struct cv *)base;
	vi imaginary = imaginary_mask(synth->real);
	uint32_t rows = synth->column.rows, vectors = dp_round_up(count, W) / W;

	for (uint32_t first = 0; first < rows; first += group) {
		vi best = (vi){ 0 } + (int32_t)first;
		vf peak = { 0 };

		for (uint32_t row = first; row < rows && row < first + group; row++) {
			vf p = power(wave[row], imaginary);

			best = blend_int(p > peak, (vi){ 0 } + (int32_t)row, best);
			peak = vmax(p, peak);
		}
		for (size_t i = 0; i < vectors; i++) {
			vf bound = load(bounds + i * W);

			UNROLL
			for (size_t lane = 0; lane < W; lane++) {
				const struct cv *row = &wave[best[lane]];
				struct cv x =
					((const struct cv *)
						 table)[(best[lane] * W + lane) * vectors + i];

				x = (struct cv){ x.re + row->re[lane], x.im + row->im[lane] };
				bound = vmax(power(x, imaginary), bound);
			}
			store(bounds + i * W, bound);
		}
	}
}

float KERNEL(pair_peak)(const struct dp_synth *synth, const float *base, const float *other)
{
	const struct cv *a = (const struct cv *)base, *b = (const struct cv *)other;
	vi imaginary = imaginary_mask(synth->real);
	vf peak = { 0 };

	for (size_t row = 0; row < synth->column.rows; row++)
		peak = vmax(power(cadd(a[row], b[row]), imaginary), peak);
	return reduce(peak, vmax);
}

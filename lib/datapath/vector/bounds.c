// SPDX-License-Identifier: MIT
/* The loops of the searches. */
#include <math.h>

#include "simd.h"

#define TILE 4 /* vectors of bounds that probe keeps in registers at once */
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
	vf lowest[DP_MAX_LANES / W];
	uint32_t i, bits = 0;
	float least;

	memcpy(lowest, values, sizeof(lowest));
	for (i = DP_MAX_LANES; i < count; i += DP_MAX_LANES) {
		UNROLL
		for (size_t j = 0; j < DP_MAX_LANES / W; j++)
			lowest[j] = vmin(load(values + i + j * W), lowest[j]);
	}
	for (size_t j = 1; j < DP_MAX_LANES / W; j++)
		lowest[0] = vmin(lowest[j], lowest[0]);
	least = reduce(lowest[0], vmin);
	for (i = 0; !bits; i += DP_MAX_LANES) {
		UNROLL
		for (size_t j = 0; j < DP_MAX_LANES / W; j++)
			bits |= lane_bits(load(values + i + j * W) == least) << j * W;
	}
	return i - DP_MAX_LANES + __builtin_ctz(bits);
}

/*
 * For W choices of a share from @first on, at each of @count samples: the sum of their weighted
 * values. The first part, which no choice turns, goes with the low share.
 */
INLINE void share_tile(const struct dp_sums *sums, const struct dp_share *share, size_t first,
		       const struct dp_complex *values, struct cv *out, const int count)
{
	vi imaginary = imaginary_mask(sums->real);
	struct cv sum[TILE];

	UNROLL
	for (int n = 0; n < count; n++)
		sum[n] = share == &sums->low ? csplat(values[n * sums->parts]) : (struct cv){ 0 };
	for (size_t j = 0; j < share->parts; j++) {
		struct cv weights = held(cload(share->weights, j * share->stride + first));
		const struct dp_complex *part = values + share->part[j];

		UNROLL
		for (int n = 0; n < count; n++)
			sum[n] = cmuladd(sum[n], weights, csplat(part[n * (size_t)sums->parts]));
	}
	UNROLL
	for (int n = 0; n < count; n++)
		out[n] = (struct cv){ sum[n].re, (vf)((vi)sum[n].im & imaginary) };
}

/* The same for any @count. */
INLINE void share_sums(const struct dp_sums *sums, const struct dp_share *share, size_t first,
		       const struct dp_complex *values, uint32_t count, struct cv *out)
{
	size_t n = 0;

	for (; n + TILE <= count; n += TILE)
		share_tile(sums, share, first, values + n * sums->parts, out + n, TILE);
	for (; n < count; n++)
		share_tile(sums, share, first, values + n * sums->parts, out + n, 1);
}

/* For a vector of low choices, and the high ones in @height lanes from @lane on. */
INLINE void raise_tile(float *bounds, size_t stride, const struct cv *low, const struct cv *high,
		       size_t lane, uint32_t count, const int height)
{
	vf bound[TILE];

	UNROLL
	for (int h = 0; h < height; h++)
		bound[h] = load(bounds + h * stride);
	for (size_t n = 0; n < count; n++) {
		const float *re = (const float *)&high[n] + lane, *im = re + W;

		UNROLL
		for (int h = 0; h < height; h++) {
			struct cv x = { low[n].re + re[h], low[n].im + im[h] };

			bound[h] = vmax(cnorm(x), bound[h]);
		}
	}
	UNROLL
	for (int h = 0; h < height; h++)
		store(bounds + h * stride, bound[h]);
}

void KERNEL(probe)(const struct dp_sums *table, const struct dp_complex *values, uint32_t count,
		   float *bounds, void *work, struct dp_pace *pace)
{
	const struct dp_sums sums = *table;
	size_t stride = sums.low.count;
	uint64_t step =
		(uint64_t)count * W * (sums.low.parts + sums.high.count) / DP_PRODUCTS_A_UNIT;
	struct cv low[DP_MAX_PROBES], *high = work;

	for (size_t h = 0; h < sums.high.count; h += W)
		share_sums(&sums, &sums.high, h, values, count, high + h / W * count);
	for (size_t i = 0; i < sums.low.count; i += W) {
		size_t h = 0;

		share_sums(&sums, &sums.low, i, values, count, low);
		for (; h + TILE <= sums.high.count; h += TILE)
			raise_tile(bounds + h * stride + i, stride, low, high + h / W * count,
				   h % W, count, TILE);
		for (; h < sums.high.count; h++)
			raise_tile(bounds + h * stride + i, stride, low, high + h / W * count,
				   h % W, count, 1);
		dp_spend(pace, step);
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
		       uint32_t length, bool real, float enough, uint32_t *place,
		       struct dp_pace *pace)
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
		dp_spend(pace, count * (STRETCH / DP_PRODUCTS_A_UNIT));
	}
	*place = first_place(peak, top, places);
	return top;
}

INLINE uint64_t strong_vectors(const struct dp_vec *parts, uint32_t count, size_t first,
			       float level, const int vectors)
{
	vf energy[DP_STRONG_RUN / W] = { 0 };
	uint64_t bits = 0;

	for (uint32_t j = 0; j < count; j++) {
		UNROLL
		for (int i = 0; i < vectors; i++) {
			struct cv x = cload(parts[j], first + i * W);

			energy[i] = energy[i] + x.re * x.re + x.im * x.im;
		}
	}
	UNROLL
	for (int i = 0; i < vectors; i++)
		bits |= (uint64_t)lane_bits(energy[i] > level) << i * W;
	return bits;
}

uint64_t KERNEL(strong)(const struct dp_vec *parts, uint32_t count, uint32_t first, uint32_t length,
			float level)
{
	uint64_t bits = 0;

	if (length == DP_STRONG_RUN)
		return strong_vectors(parts, count, first, level, DP_STRONG_RUN / W);
	for (uint32_t i = 0; i < length; i += W)
		bits |= strong_vectors(parts, count, first + i, level, 1) << i;
	return bits;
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

/* |v + t m|^2 = |v|^2 + |t m|^2 + 2 Re(v't m), and one product v't serves all the moves. */
INLINE void raise_moves(vf *bound, struct dp_complex value, struct cv tone, float step)
{
	float own = value.re * value.re + value.im * value.im;
	struct cv z = cmul(
		tone, csplat((struct dp_complex){ 2 * step * value.re, -2 * step * value.im }));
	vf moved = step * step * power(tone, imaginary_mask(false));
	vf straight = own + moved, plus = straight + moved + z.re, minus = straight + moved - z.re;
	const vf powers[DP_MOVES] = { straight + z.re, straight - z.re, straight - z.im,
				      straight + z.im, plus - z.im,	plus + z.im,
				      minus - z.im,    minus + z.im };

	UNROLL
	for (int move = 0; move < DP_MOVES; move++)
		bound[move] = vmax(powers[move], bound[move]);
}

INLINE void raise_real_moves(vf *bound, float value, struct cv tone, float step)
{
	UNROLL
	for (int move = 0; move < DP_MOVES / 2; move++) {
		vf x = value + step * cmul(tone, csplat(dp_move(move))).re;

		bound[move] = vmax(x * x, bound[move]);
	}
}

INLINE void moves_loop(const struct dp_spot *spots, uint32_t count, uint32_t tones, float step,
		       float *bounds, size_t stride, const int moves)
{
	for (size_t first = 0; first < stride; first += W) {
		vf padding = blend(LANE_NUMBERS + (int32_t)first < (int32_t)tones, splat(0),
				   splat(INFINITY));
		vf bound[DP_MOVES];

		UNROLL
		for (int move = 0; move < moves; move++)
			bound[move] = vmax(load(bounds + move * stride + first), padding);
		for (size_t n = 0; n < count; n++) {
			if (moves == DP_MOVES)
				raise_moves(bound, spots[n].value, cload(spots[n].tones, first),
					    step);
			else
				raise_real_moves(bound, spots[n].value.re,
						 cload(spots[n].tones, first), step);
		}
		UNROLL
		for (int move = 0; move < moves; move++)
			store(bounds + move * stride + first, bound[move]);
	}
}

void KERNEL(probe_moves)(const struct dp_spot *spots, uint32_t count, uint32_t tones, float step,
			 bool real, float *bounds, uint32_t stride)
{
	if (real)
		moves_loop(spots, count, tones, step, bounds, stride, DP_MOVES / 2);
	else
		moves_loop(spots, count, tones, step, bounds, stride, DP_MOVES);
}

void KERNEL(few_values)(const struct dp_spot *spots, uint32_t count, uint32_t tones,
			struct dp_vec amplitudes, const struct dp_complex *weights,
			struct dp_complex *values)
{
	for (size_t n = 0; n < count; n++, values += tones + 1) {
		struct cv sum = { 0 };

		for (size_t i = 0; i < tones; i += W) {
			struct cv x = cmul(cload(spots[n].tones, i), cload(amplitudes, i));

			store_pairs((char *)(values + 1 + i), x);
			if (weights)
				sum = cmuladd(sum, x, load_pairs(weights + i));
		}
		values[0] = spots[n].value;
		if (weights) {
			values[0].re -= reduce(sum.re, vadd);
			values[0].im -= reduce(sum.im, vadd);
		}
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

float KERNEL(add_waves)(const struct dp_synth *synth, float *sum, const float *base,
			const float *other)
{
	const struct cv *a = (const struct cv *)base, *b = (const struct cv *)other;
	vi imaginary = imaginary_mask(synth->real);
	vf peak = { 0 };

	for (size_t row = 0, rows = synth->column.rows; row < rows; row++) {
		struct cv x = cadd(a[row], b[row]);

		((struct cv *)sum)[row] = x;
		peak = vmax(power(x, imaginary), peak);
	}
	return reduce(peak, vmax);
}

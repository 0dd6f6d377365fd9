// SPDX-License-Identifier: MIT
/* The loops that shape a wave's peaks. Lanes that a wave does not use hold zeros, and keep them. */
#include "simd.h"

uint32_t KERNEL(above)(const struct dp_synth *synth, const float *samples, float level,
		       uint32_t *places, uint32_t most)
{
	const struct cv *wave = (const struct cv *)samples;
	vi imaginary = imaginary_mask(synth->real);
	uint32_t found = 0, rows = synth->column.rows;

#ifdef HAS_COMPRESS
	for (uint32_t row = 0; row < rows && found <= most; row++) {
		uint32_t bits = bits_over(power(wave[row], imaginary), splat(level));

		store(places + found, (vf)compress((vu)LANE_NUMBERS + row * synth->width, bits));
		found += __builtin_popcount(bits);
	}
	return MIN(found, most + 1);
#else
	/* Few samples are over the level, so look at several rows at once. */
	for (uint32_t first = 0; first < rows; first += ROWS_A_LOOK) {
		uint64_t bits = 0;

		UNROLL
		for (uint32_t i = 0; i < ROWS_A_LOOK; i++)
			if (first + i < rows)
				bits |= (uint64_t)lane_bits(power(wave[first + i], imaginary) >
							    level)
					<< i * W;
		for (; bits; bits &= bits - 1) {
			uint32_t bit = __builtin_ctzll(bits);

			if (found == most)
				return most + 1;
			places[found++] = (first + bit / W) * synth->width + bit % W;
		}
	}
	return found;
#endif
}

void KERNEL(relax)(const struct dp_synth *synth, float *state, const float *samples,
		   const float *excess, float step)
{
	const struct cv *y = (const struct cv *)samples, *u = (const struct cv *)excess;
	vi imaginary = imaginary_mask(synth->real);
	struct cv *v = (struct cv *)state;

	for (size_t i = 0; i < synth->column.rows; i++) {
		struct cv move = csub(cadd(y[i], u[i]), v[i]);

		v[i].re += step * move.re;
		v[i].im = (vf)((vi)(v[i].im + step * move.im) & imaginary);
	}
}

struct dp_excess KERNEL(excess)(const struct dp_synth *synth, float *excess, const float *state,
				float level)
{
	const struct cv *v = (const struct cv *)state;
	struct cv *u = (struct cv *)excess;
	vf sum = { 0 }, count = { 0 };

	for (size_t i = 0; i < synth->column.rows; i++) {
		vf amplitude = vsqrt(power(v[i], imaginary_mask(false)));
		vf over = vmax(amplitude - level, splat(0));
		vf share = vmax(over / amplitude, splat(0));

		u[i] = (struct cv){ v[i].re * share, v[i].im * share };
		sum += over;
		count += blend(over > 0, splat(1), splat(0));
	}
	return (struct dp_excess){ reduce(sum, vadd), reduce(count, vadd) };
}

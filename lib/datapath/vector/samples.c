// SPDX-License-Identifier: MIT
/* From a wave to output samples. */
#include "simd.h"

typedef int16_t v16 __attribute__((vector_size(2 * W), may_alias));
typedef int8_t v8 __attribute__((vector_size(W), may_alias));

/* Keep every second sample. */
static void halve(struct cv *wave, size_t rows)
{
	for (size_t i = 0; i < rows / 2; i++) {
		struct cv a = wave[2 * i], b = wave[2 * i + 1];

		wave[i] = (struct cv){ SHUFFLE(a.re, b.re, EVERY_OTHER, 0),
				       SHUFFLE(a.im, b.im, EVERY_OTHER, 0) };
	}
}

static float interleave_all(const struct cv *wave, size_t rows, size_t width, vi imaginary,
			    float gain, char *out)
{
	vf peak = { 0 };

	for (size_t i = 0; i < rows; i++, out += width * sizeof(struct dp_complex)) {
		struct cv x = { wave[i].re * gain, (vf)((vi)(wave[i].im * gain) & imaginary) };

		peak = vmax(cnorm(x), peak);
		store_pairs(out, x);
	}
	return reduce(peak, vmax);
}

void KERNEL(pairs)(const float *samples, uint32_t rows, void *pairs)
{
	const struct cv *wave = (const struct cv *)samples;

	_Pragma("GCC unroll 4") for (size_t i = 0; i < rows; i++)
		store_pairs((char *)pairs + i * sizeof(struct cv), wave[i]);
}

float KERNEL(interleave)(const struct dp_synth *synth, float *samples, uint32_t step, float gain,
			 void *pairs)
{
	size_t rows = synth->column.rows, width = synth->width;
	struct cv *wave = (struct cv *)samples;
	char *out = pairs;
	float peak = 0;

	for (; width == W && step % 2 == 0 && rows % 2 == 0; step /= 2, rows /= 2)
		halve(wave, rows);
	if (step == 1)
		return interleave_all(wave, rows, width, imaginary_mask(synth->real), gain, out);

	for (size_t i = 0, lane = 0; i < rows; i++, lane -= width) {
		for (; lane < width; lane += step, out += sizeof(struct dp_complex)) {
			struct dp_complex x = { wave[i].re[lane] * gain,
						synth->real ? 0 : wave[i].im[lane] * gain };
			float p = x.re * x.re + x.im * x.im;

			peak = p > peak ? p : peak;
			memcpy(out, &x, sizeof(x));
		}
	}
	return peak;
}

#define PART(i, x) ((i) / 2 * 2 + (x))

INLINE vf pairs_times(vf x, vf by)
{
	vf crossed = SHUFFLE(x, x, PARTNER, 1) * SHUFFLE(by, by, PART, 1);

	return x * SHUFFLE(by, by, PART, 0) + flip(crossed, ~(vu)LANE_NUMBERS << 31);
}

void KERNEL(mix)(void *pairs, const struct dp_complex *by, uint32_t count)
{
	size_t left = count * sizeof(*by);
	vf x = { 0 }, factors = { 0 };
	char *at = pairs;

	for (; left >= sizeof(vf); left -= sizeof(vf), at += sizeof(vf), by += W / 2)
		store(at, pairs_times(load(at), load(by)));
	memcpy(&x, at, left);
	memcpy(&factors, by, left);
	x = pairs_times(x, factors);
	memcpy(at, &x, left);
}

INLINE uint32_t quantise(float *pairs, uint32_t count, const uint32_t bytes)
{
	const float full = 1 << (8 * bytes - 1);
	const float rounder = 0x1.8p23f; /* adding it leaves no fraction */
	vi saturated = { 0 };
	uint32_t total = 0;

	store(pairs + 2 * (size_t)count, splat(0));
	for (size_t i = 0; i < 2 * (size_t)count; i += W) {
		vf x = load(pairs + i) * full + rounder - rounder;
		vf fitted = vmin(vmax(x, splat(-full)), splat(full - 1));
		vi over = fitted != x, whole = __builtin_convertvector(fitted, vi);
		v16 narrow = __builtin_convertvector(whole, v16);

		saturated -= over | SHUFFLE(over, over, PARTNER, 1);
		if (bytes == 2)
			((v16 *)pairs)[i / W] = narrow;
		else
			((v8 *)pairs)[i / W] = __builtin_convertvector(narrow, v8);
	}
	for (int i = 0; i < W; i += 2)
		total += saturated[i];
	return total;
}

uint32_t KERNEL(quantise)(float *pairs, uint32_t count, uint32_t bytes)
{
	return bytes == 2 ? quantise(pairs, count, 2) : quantise(pairs, count, 1);
}

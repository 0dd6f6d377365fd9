// SPDX-License-Identifier: MIT
/* The loops over a stretch of a stream. */
#include "simd.h"

/* Few samples are over the level, so look at this many vectors at once. */
#define LOOK 4
#define FIR_VECTORS 4

void KERNEL(widen)(const void *pairs, uint32_t count, struct dp_vec out)
{
	const char *from = pairs;
	size_t i = 0;

	for (; i + W <= count; i += W) {
		vi both = (vi)load(from + i * sizeof(int16_t[2]));
		vi re = (vi)((vu)both << 16) >> 16, im = both >> 16;

		store(out.re + i, __builtin_convertvector(re, vf) * 0x1p-15f);
		store(out.im + i, __builtin_convertvector(im, vf) * 0x1p-15f);
	}
	for (; i < count; i++) {
		int16_t pair[2];

		memcpy(pair, from + i * sizeof(pair), sizeof(pair));
		out.re[i] = pair[0] * 0x1p-15f;
		out.im[i] = pair[1] * 0x1p-15f;
	}
}

void KERNEL(pack)(struct dp_vec in, uint32_t count, float gain, void *pairs)
{
	char *to = pairs;
	size_t i = 0;

	for (; i + W <= count; i += W, to += sizeof(struct cv))
		store_pairs(to, (struct cv){ load(in.re + i) * gain, load(in.im + i) * gain });
	for (; i < count; i++, to += sizeof(struct dp_complex))
		memcpy(to, &(struct dp_complex){ in.re[i] * gain, in.im[i] * gain },
		       sizeof(struct dp_complex));
}

INLINE vf power_at(struct dp_vec in, size_t i)
{
	return power(cload(in, i), imaginary_mask(false));
}

/* Zeros in the lanes from @count on. */
INLINE vf first_lanes(vf x, size_t count)
{
	return (vf)((vi)x & (LANE_NUMBERS < (int32_t)MIN(count, W)));
}

struct dp_level KERNEL(level)(struct dp_vec in, uint32_t count)
{
	vf peak = { 0 }, sum = { 0 };
	size_t i = 0;

	for (; i + LOOK * W <= count; i += LOOK * W) {
		vf a = power_at(in, i), b = power_at(in, i + W), c = power_at(in, i + 2 * W),
		   d = power_at(in, i + 3 * W);

		peak = vmax(vmax(vmax(a, b), vmax(c, d)), peak);
		sum += (a + b) + (c + d);
	}
	for (; i < count; i += W) {
		vf a = first_lanes(power_at(in, i), count - i);

		peak = vmax(a, peak);
		sum += a;
	}
	return (struct dp_level){ reduce(peak, vmax), reduce(sum, vadd) };
}

INLINE vf distance_at(struct dp_vec a, struct dp_vec b, size_t i)
{
	return power(csub(cload(a, i), cload(b, i)), imaginary_mask(false));
}

float KERNEL(distance)(struct dp_vec a, struct dp_vec b, uint32_t count)
{
	vf sum = { 0 };
	size_t i = 0;

	for (; i + 2 * W <= count; i += 2 * W)
		sum += distance_at(a, b, i) + distance_at(a, b, i + W);
	for (; i < count; i += W)
		sum += first_lanes(distance_at(a, b, i), count - i);
	return reduce(sum, vadd);
}

uint32_t KERNEL(over)(struct dp_vec in, uint32_t first, uint32_t end, float level, uint32_t *places)
{
	uint32_t found = 0;

	for (size_t i = first / W * W; i < end; i += W) {
		while (i + LOOK * W <= end &&
		       !lane_bits((power_at(in, i) > level) | (power_at(in, i + W) > level) |
				  (power_at(in, i + 2 * W) > level) |
				  (power_at(in, i + 3 * W) > level)))
			i += LOOK * W;
		for (uint32_t bits = lane_bits(power_at(in, i) > level); bits; bits &= bits - 1) {
			uint32_t place = i + __builtin_ctz(bits);

			if (place >= first && place < end)
				places[found++] = place;
		}
	}
	return found;
}

void KERNEL(add_pulse)(struct dp_vec out, struct dp_vec pulse, struct dp_complex weight,
		       uint32_t count)
{
	struct cv by = csplat(weight);

	for (size_t i = 0; i < count; i += W)
		cstore(out, i, cmuladd(cload(out, i), cload(pulse, i), by));
}

void KERNEL(fir)(struct dp_vec out, struct dp_vec in, uint32_t count, const float *taps,
		 uint32_t length)
{
	for (size_t i = 0; i < count; i += FIR_VECTORS * W) {
		struct cv sum[FIR_VECTORS] = { 0 };

		for (size_t k = 0; k < length; k++) {
			UNROLL for (size_t v = 0; v < FIR_VECTORS; v++)
			{
				sum[v].re += load(in.re + i + k + v * W) * taps[k];
				sum[v].im += load(in.im + i + k + v * W) * taps[k];
			}
		}
		UNROLL for (size_t v = 0; v < FIR_VECTORS; v++) cstore(out, i + v * W, sum[v]);
	}
}

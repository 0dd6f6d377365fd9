// SPDX-License-Identifier: MIT
/* Making symbols, and working on them tone by tone. */
#include "simd.h"

/* One axis of a point, whose bits start at the top of @label. */
INLINE vf axis(const struct dp_qam *qam, vu label)
{
	vf level = splat(1);
	float middle = 2;

	for (uint32_t i = qam->axis_bits - 1; i; i--) {
		level = middle - flip(level, label << i * qam->stride);
		middle *= 2;
	}
	return flip(level * qam->scale, label);
}

void KERNEL(map)(const struct dp_qam *table, const uint8_t *bits, uint32_t bit_offset,
		 uint32_t count, struct dp_vec out)
{
	const struct dp_qam qam = *table;
	vu starts = (vu)LANE_NUMBERS * qam.bits, invert = (vu){ 0 } - (uint32_t)qam.inverted;

	for (uint32_t i = 0, bit = bit_offset; i < count; i += W, bit += W * qam.bits) {
		vu start = starts + bit % 8, shift = start & 31;
		vu label = load_words(bits + bit / 8, start >> 5) << shift |
			   load_words(bits + bit / 8, (start >> 5) + 1) >> 1 >> (31 - shift);

		label ^= invert;
		store(out.re + i, axis(&qam, label));
		store(out.im + i, qam.bits > 1 ? axis(&qam, label << qam.q_first) : splat(0));
	}
}

void KERNEL(split)(const void *pairs, uint32_t count, struct dp_vec out)
{
	const char *from = pairs;
	uint32_t i = 0;

	for (; i + W <= count; i += W, from += 2 * sizeof(vf)) {
		vf a = load(from), b = load(from + sizeof(vf));

		store(out.re + i, SHUFFLE(a, b, EVERY_OTHER, 0));
		store(out.im + i, SHUFFLE(a, b, EVERY_OTHER, 1));
	}
	for (; i < count; i++, from += 2 * sizeof(float)) {
		memcpy(out.re + i, from, sizeof(float));
		memcpy(out.im + i, from + sizeof(float), sizeof(float));
	}
}

void KERNEL(multiply)(struct dp_vec out, struct dp_vec in, struct dp_vec by, uint32_t count)
{
	for (size_t i = 0; i < count; i += W)
		cstore(out, i, cmul(cload(in, i), cload(by, i)));
}

void KERNEL(turn)(struct dp_vec out, struct dp_vec in, const uint32_t *codes, uint32_t factor,
		  uint32_t mask, uint32_t count)
{
	for (size_t i = 0; i < count; i += W) {
		vu half = (vu)load(codes + i) * factor & mask, quarter = half << 1;
		vi odd = (vi)quarter >> 31;
		struct cv x = cload(in, i);

		store(out.re + i, flip(blend(odd, x.im, x.re), half ^ quarter));
		store(out.im + i, flip(blend(odd, x.re, x.im), half));
	}
}

void KERNEL(select)(struct dp_vec out, struct dp_vec in, const uint32_t *labels, uint32_t label,
		    uint32_t count)
{
	for (size_t i = 0; i < count; i += W)
		cstore(out, i, only(cload(in, i), labels + i, label));
}

void KERNEL(add)(struct dp_vec out, struct dp_vec in, struct dp_vec more, float scale,
		 uint32_t count)
{
	for (size_t i = 0; i < count; i += W) {
		struct cv sum = cload(in, i), x = cload(more, i);

		cstore(out, i, (struct cv){ sum.re + scale * x.re, sum.im + scale * x.im });
	}
}

float KERNEL(energy)(struct dp_vec values, uint32_t count)
{
	vf sum = { 0 };

	for (int32_t i = 0; i < (int32_t)count; i += W)
		sum += blend(LANE_NUMBERS + i < (int32_t)count,
			     power(cload(values, i), imaginary_mask(false)), splat(0));
	return reduce(sum, vadd);
}

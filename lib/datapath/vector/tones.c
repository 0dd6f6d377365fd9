// SPDX-License-Identifier: MIT
/* Making symbols, and working on them tone by tone. */
#include "simd.h"

/* One axis of a point, whose bits start at the top of @label and stand @stride apart. */
INLINE vf axis(vu label, float scale, const uint32_t bits, const uint32_t stride)
{
	vf level = splat(scale);

	UNROLL
	for (uint32_t i = bits - 1; i; i--)
		level = scale * (1 << (bits - i)) - flip(level, label << i * stride);
	return flip(level, label);
}

/* The bits from each of @starts on, at the top of a lane. */
INLINE vu labels_at(const uint8_t *bits, vu starts)
{
	vu shift = starts & 31;

	return load_words(bits, starts >> 5) << shift |
	       load_words(bits, (starts >> 5) + 1) >> 1 >> (31 - shift);
}

INLINE void map_loop(float scale, const uint8_t *bytes, uint32_t offset, uint32_t count,
		     struct dp_vec out, const bool wifi, const uint32_t bits)
{
	const uint32_t stride = wifi ? 1 : 2, axis_bits = (bits + 1) / 2;
	vu starts = (vu)LANE_NUMBERS * bits + offset;

	for (size_t i = 0; i < count; i += W) {
		/* A vector's bits are whole bytes, but for four lanes of BPSK. */
		vu label = labels_at(bytes + i * bits / 8,
				     starts + (uint32_t)(W * bits % 8 ? i * bits % 8 : 0));

		label = wifi ? ~label : label;
		store(out.re + i, axis(label, scale, axis_bits, stride));
		store(out.im + i,
		      bits > 1 ? axis(label << (wifi ? axis_bits : 1), scale, axis_bits, stride) :
				 splat(0));
	}
}

/* From the real axis onto the two diagonals in turn. */
static void rotate(struct dp_vec values, uint32_t count)
{
	for (size_t i = 0; i < count; i += W) {
		vf level = load(values.re + i);

		cstore(values, i, (struct cv){ flip(level, (vu)LANE_NUMBERS << 31), level });
	}
}

#define MAP_WITH(bits)                                                                \
	case bits:                                                                    \
		if (qam->inverted)                                                    \
			map_loop(qam->scale, bytes, offset, count, out, true, bits);  \
		else                                                                  \
			map_loop(qam->scale, bytes, offset, count, out, false, bits); \
		break

void KERNEL(map)(const struct dp_qam *qam, const uint8_t *bytes, uint32_t offset, uint32_t count,
		 struct dp_vec out)
{
	switch (qam->bits) {
		MAP_WITH(1);
		MAP_WITH(2);
		MAP_WITH(4);
		MAP_WITH(6);
		MAP_WITH(8);
		MAP_WITH(10);
		MAP_WITH(12);
	}
	if (qam->rotates)
		rotate(out, count);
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
	for (size_t i = 0; i < count; i += W)
		cstore(out, i, turned(cload(in, i), (vu)load(codes + i) * factor & mask));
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
	uint32_t i = 0;

	for (; i + W <= count; i += W)
		sum += power(cload(values, i), imaginary_mask(false));
	if (i < count)
		sum += blend(LANE_NUMBERS < (int32_t)(count - i),
			     power(cload(values, i), imaginary_mask(false)), splat(0));
	return reduce(sum, vadd);
}

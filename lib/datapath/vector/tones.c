// SPDX-License-Identifier: MIT
/* Making symbols, and working on them tone by tone. */
#include <endian.h>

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

typedef uint64_t vw __attribute__((vector_size(4 * W)));

/* Each bit halves what is left of the axis, which is then folded about the border. */
INLINE vu decide_axis(vf value, float scale, const uint32_t bits, const uint32_t stride)
{
	vu label = { 0 };

	UNROLL
	for (uint32_t i = bits; i--;) {
		label |= (vu)(value < 0) & 1U << i * stride;
		value = scale * (1 << i) - (vf)((vu)value & ~SIGN_BIT);
	}
	return label;
}

INLINE void decide_loop(float scale, struct dp_vec in, uint32_t count, uint8_t *bytes,
			const bool wifi, const uint32_t bits)
{
	const uint32_t stride = wifi ? 1 : 2, half = bits / 2;

	for (size_t i = 0; i < count; i += W) {
		vu label = decide_axis(load(in.re + i), scale, half, stride) << (wifi ? half : 1) |
			   decide_axis(load(in.im + i), scale, half, stride);
		vw pairs;

		label ^= wifi ? (1U << bits) - 1 : 0;
		pairs = (vw)(label << bits | SHUFFLE(label, label, PARTNER, 1));
		/* Four labels are whole bytes. */
		UNROLL
		for (int j = 0; j < W / 2; j += 2, bytes += half) {
			uint64_t word =
				htobe64(pairs[j] << (64 - 2 * bits) |
					(uint64_t)(uint32_t)pairs[j + 1] << (64 - 4 * bits));

			memcpy(bytes, &word, sizeof(word));
		}
	}
}

#define DECIDE_WITH(bits)                                                            \
	case bits:                                                                   \
		if (qam->inverted)                                                   \
			decide_loop(qam->scale, symbols, count, bytes, true, bits);  \
		else                                                                 \
			decide_loop(qam->scale, symbols, count, bytes, false, bits); \
		break

void KERNEL(decide)(const struct dp_qam *qam, struct dp_vec symbols, uint32_t count, uint8_t *bytes)
{
	switch (qam->bits) {
		DECIDE_WITH(2);
		DECIDE_WITH(4);
		DECIDE_WITH(6);
		DECIDE_WITH(8);
		DECIDE_WITH(10);
		DECIDE_WITH(12);
	}
}

void KERNEL(place)(const struct dp_layout *layout, struct dp_vec spectrum, struct dp_vec symbols)
{
	const struct dp_layout all = *layout;

	for (size_t i = 0; i < all.vectors; i++) {
		vi lanes = (vi)load(all.lanes + i * W);

		cstore(spectrum, i * W,
		       (struct cv){ load_picked(symbols.re + all.firsts[i], lanes),
				    load_picked(symbols.im + all.firsts[i], lanes) });
	}
}

void KERNEL(split)(const void *pairs, uint32_t count, struct dp_vec out)
{
	const char *from = pairs;
	uint32_t i = 0;

	for (; i + W <= count; i += W, from += 2 * sizeof(vf))
		cstore(out, i, load_pairs(from));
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

void KERNEL(scale)(struct dp_vec values, float scale, uint32_t count)
{
	for (size_t i = 0; i < count; i += W) {
		struct cv x = cload(values, i);

		cstore(values, i, (struct cv){ scale * x.re, scale * x.im });
	}
}

float KERNEL(energy)(struct dp_vec values, uint32_t count)
{
	vf sums[4] = { 0 }, sum;
	size_t i = 0;

	for (; i + 4 * W <= count; i += 4 * W) {
		UNROLL
		for (int j = 0; j < 4; j++)
			sums[j] += power(cload(values, i + j * W), imaginary_mask(false));
	}
	sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
	for (; i + W <= count; i += W)
		sum += power(cload(values, i), imaginary_mask(false));
	if (i < count)
		sum += blend(LANE_NUMBERS < (int32_t)(count - i),
			     power(cload(values, i), imaginary_mask(false)), splat(0));
	return reduce(sum, vadd);
}

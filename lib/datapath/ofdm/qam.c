// SPDX-License-Identifier: MIT
/*
 * An axis of n bits has the level s0 (2^(n-1) - s1 (2^(n-2) - s2 (...))), where s is 1 for a 0 and
 * -1 for a 1. That is TS 38.211, which deals the bits to I and Q in turn. IEEE 802.11 gives I the
 * first half, and is otherwise the same with every bit inverted.
 */
#include <math.h>

#include "qam.h"

const char *dp_modulation_name(unsigned int symbol_bits)
{
	static const char *const names[] = {
		[1] = "bpsk",	[2] = "qpsk",	  [4] = "16qam",    [6] = "64qam",
		[8] = "256qam", [10] = "1024qam", [12] = "4096qam",
	};

	return symbol_bits < DP_COUNT(names) ? names[symbol_bits] : NULL;
}

const char *dp_modulation_of(const struct crest_profile_desc *desc)
{
	return desc->flags & CREST_PROFILE_PI2 ? DP_PI2_BPSK :
						 dp_modulation_name(desc->symbol_bits);
}

struct dp_qam dp_qam_make(const struct crest_profile_desc *desc)
{
	bool wifi = desc->mapping == CREST_MAPPING_WIFI, rotates = desc->flags & CREST_PROFILE_PI2;
	uint32_t bits = desc->symbol_bits;

	return (struct dp_qam){
		.bits = bits,
		.axis_bits = MAX(bits / 2, 1),
		.stride = wifi ? 1 : 2,
		.q_first = wifi ? bits / 2 : 1,
		.inverted = wifi,
		.rotates = rotates,
		.scale = sqrt(bits > 1 ? 1.5 / ((1 << bits) - 1) : 1.0 / (1 + rotates)),
	};
}

/* Each bit halves what is left of the axis, which is then folded about the border. */
static inline float nearest_level(const struct dp_qam *qam, float value)
{
	int32_t step = (1 << qam->axis_bits) / 2, level = 0;
	float middle = qam->scale * (1 << qam->axis_bits) / 2;

	for (uint32_t i = 0; i < qam->axis_bits; i++) {
		step *= 1 - 2 * (value < 0);
		level += step;
		step /= -2;
		value = middle - fabsf(value);
		middle /= 2;
	}
	return level * qam->scale;
}

/* In proportion to the part of @value along the diagonal that pi/2-BPSK uses for this symbol. */
static float along_diagonal(struct dp_complex value, uint32_t index)
{
	return index % 2 ? value.im - value.re : value.im + value.re;
}

bool dp_bpsk_decide(const struct dp_qam *qam, struct dp_complex value, uint32_t index)
{
	return ((qam->rotates ? along_diagonal(value, index) : value.re) < 0) != qam->inverted;
}

struct dp_complex dp_qam_nearest(const struct dp_qam *qam, struct dp_complex value, uint32_t index)
{
	if (qam->rotates) {
		float level = nearest_level(qam, along_diagonal(value, index));

		return (struct dp_complex){ index % 2 ? -level : level, level };
	}
	return (struct dp_complex){
		nearest_level(qam, value.re),
		qam->bits > 1 ? nearest_level(qam, value.im) : 0,
	};
}

/* How many levels lie between zero and the nearest. Loops over it become vector code. */
static inline int32_t steps_out(float value, float scale, int32_t levels)
{
	float most = (levels - 1) * scale, size = fabsf(value);

	return (size < most ? size : most) * (1 / (2 * scale));
}

static void snap_axis(float *values, uint32_t count, float scale, int32_t levels)
{
	for (uint32_t i = 0; i < count; i++)
		values[i] = (2 * steps_out(values[i], scale, levels) + 1) *
			    (values[i] < 0 ? -scale : scale);
}

void dp_qam_snap(const struct dp_qam *qam, struct dp_vec values, uint32_t count)
{
	if (qam->bits > 1) {
		snap_axis(values.re, count, qam->scale, 1 << qam->axis_bits);
		snap_axis(values.im, count, qam->scale, 1 << qam->axis_bits);
		return;
	}
	for (uint32_t i = 0; i < count; i++)
		dp_put(values, i, dp_qam_nearest(qam, dp_get(values, i), i));
}

float dp_qam_miss(const struct dp_qam *qam, struct dp_complex value, uint32_t index)
{
	return dp_norm(dp_minus(value, dp_qam_nearest(qam, value, index)));
}

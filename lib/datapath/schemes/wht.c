// SPDX-License-Identifier: MIT
/* Walsh-Hadamard precoding, in Sylvester's order, which is its own inverse. */
#include <math.h>

#include "datapath/ofdm/precoding.h"

static bool plan_wht(struct dp_ofdm *plan)
{
	return dp_power_of_two(plan, "data tones", plan->shape.data_tones, "wht");
}

static void join_halves(float *restrict low, float *restrict high, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		float a = low[i], b = high[i];

		low[i] = a + b;
		high[i] = a - b;
	}
}

static void transform_part(float *values, uint32_t count)
{
	float scale = 1 / sqrt(count);

	for (uint32_t i = 0; i < count; i++)
		values[i] *= scale;
	for (uint32_t half = 1; half < count; half *= 2)
		for (float *at = values; at < values + count; at += 2 * half)
			join_halves(at, at + half, half);
}

static void transform(const struct dp_block *block, struct dp_vec values)
{
	transform_part(values.re, block->plan->shape.data_tones);
	transform_part(values.im, block->plan->shape.data_tones);
}

static void precode(struct dp_block *block)
{
	transform(block, block->symbols);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	dp_equalise_groups(estimate, block->plan->shape.data_tones, 1);
	transform(block, estimate->values);
}

const struct dp_scheme dp_scheme_wht = {
	.info = {
		.name = "wht",
		.summary = "Walsh-Hadamard precoding; the data tones are a power of two",
		.receiver = DP_NEEDS_NOTHING,
	},
	.plan = plan_wht,
	.spreads = true,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

// SPDX-License-Identifier: MIT
/*
 * Hartley precoding, which is its own inverse. Its kernel is cos + sin, so with G the inverse
 * Fourier transform, H[f] = ((1 - j) G[f] + (1 + j) G[-f]) / 2.
 */
#include "../precoding.h"

static void transform(struct dp_block *block, struct dp_vec values)
{
	uint32_t tones = block->plan->shape.data_tones;

	dp_dft_run(block, block->plan->state, values);
	for (uint32_t f = 1; 2 * f < tones; f++) {
		struct dp_complex a = dp_get(values, f), b = dp_get(values, tones - f);
		struct dp_complex even = { (a.re + b.re) / 2, (a.im + b.im) / 2 };
		struct dp_complex odd = { (a.im - b.im) / 2, (b.re - a.re) / 2 };

		dp_put(values, f, (struct dp_complex){ even.re + odd.re, even.im + odd.im });
		dp_put(values, tones - f, dp_minus(even, odd));
	}
}

static void precode(struct dp_block *block)
{
	transform(block, block->symbols);
}

/* Tones f and -f together weigh the same in every symbol, so one group serves nearly as for dft. */
static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	dp_equalise_groups(estimate, block->plan->shape.data_tones, 1);
	transform(block, estimate->values);
}

const struct dp_scheme dp_scheme_dht = {
	.info = {
		.name = "dht",
		.summary = "Hartley precoding",
		.receiver = DP_NEEDS_NOTHING,
	},
	.plan = dp_plan_whole_dft,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

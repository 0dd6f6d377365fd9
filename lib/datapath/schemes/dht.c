// SPDX-License-Identifier: MIT
/*
 * Hartley precoding, which is its own inverse. Its kernel is cos + sin, so with G the inverse
 * Fourier transform, H[f] = ((1 - j) G[f] + (1 + j) G[-f]) / 2.
 */
#include <math.h>

#include "datapath/ofdm/precoding.h"

#define LEAST_SHARE 1e-6f /* anything less is lost in rounding */

static void transform(struct dp_block *block, struct dp_vec values)
{
	uint32_t tones = block->plan->shape.data_tones;

	dp_block_dft(block, block->plan->state, values);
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

static void normalise(float *values, uint32_t count)
{
	double sum = 0;

	for (uint32_t i = 0; i < count; i++)
		sum += values[i];
	for (uint32_t i = 0; i < count; i++)
		values[i] /= sum;
}

/*
 * Symbol n has the share 1 + sin(2 pi f 2n / M) of tone f, so MMSE gives each a bias of its own.
 * This gives the mean of the tones' weights as that symbol sees it, over their plain mean.
 */
static float own_share(const float *transformed, uint32_t n, uint32_t tones)
{
	uint32_t at = 2 * n % tones;
	float odd = (transformed[at] - transformed[(tones - at) % tones]) / 2;

	return fmaxf(1 + odd / transformed[0], LEAST_SHARE);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	uint32_t tones = block->plan->shape.data_tones;
	struct dp_vec weights = block->spare;
	bool mmse = estimate->noise > 0;

	for (uint32_t f = 0; mmse && f < tones; f++) {
		weights.re[f] = 1 / (estimate->strengths[f] + estimate->noise);
		weights.im[f] = weights.re[f] * estimate->strengths[f];
	}
	dp_equalise_groups(estimate, tones, 1);
	transform(block, estimate->values);
	if (!mmse)
		return;

	/* The real and imaginary parts do not mix, but they share their rounding errors. */
	normalise(weights.re, tones);
	normalise(weights.im, tones);
	transform(block, weights);
	for (uint32_t n = 0; n < tones; n++) {
		float a = own_share(weights.re, n, tones), b = own_share(weights.im, n, tones);

		estimate->values.re[n] /= a;
		estimate->values.im[n] /= a;
		estimate->strengths[n] *= b / a;
	}
}

const struct dp_scheme dp_scheme_dht = {
	.info = {
		.name = "dht",
		.summary = "Hartley precoding",
		.receiver = DP_NEEDS_NOTHING,
	},
	.plan = dp_plan_whole_dft,
	.spreads = true,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

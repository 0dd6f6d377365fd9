// SPDX-License-Identifier: MIT
/*
 * Fourier precoding, or SC-FDMA. Its shape is the circular filter -a, 1, -a on the symbols, which
 * tapers the band's edges. To the receiver that is a part of the channel.
 */
#include <math.h>

#include "datapath/ofdm/precoding.h"

struct dft {
	struct dp_fft transform;
	struct dp_vec taper; /* real, for each data tone; NULL without a shape */
};

/* At 0.5 the first tone would be lost. */
static const struct dp_option options[] = {
	{ "shape", "taper the spectrum as the taps -a, 1, -a do; 0.28 suits pi2bpsk",
	  DP_NUMBER(0, 0.45, 0) },
};

static bool plan_dft(struct dp_ofdm *plan)
{
	struct dft *dft = plan->state = dp_alloc(plan->arena, 1, sizeof(*dft));
	uint32_t tones = plan->shape.data_tones;
	double a = dp_option_number(plan, "shape");

	if (!dft || !dp_fft_plan(plan->arena, &dft->transform, tones, 1 / sqrt(tones)))
		return false;
	if (a == 0)
		return true;
	if (!dp_alloc_vec(plan->arena, &dft->taper, tones))
		return false;
	for (uint32_t i = 0; i < tones; i++)
		dft->taper.re[i] = (1 - 2 * a * cos(2 * M_PI * i / tones)) / sqrt(1 + 2 * a * a);
	return true;
}

static void taper(const struct dp_block *block, struct dp_vec values)
{
	const struct dft *dft = block->plan->state;

	if (dft->taper.re)
		block->kernels->multiply(values, values, dft->taper, block->plan->shape.data_tones);
}

static void precode(struct dp_block *block)
{
	const struct dft *dft = block->plan->state;

	dp_block_dft(block, &dft->transform, dp_swap(block->symbols));
	taper(block, block->symbols);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	const struct dft *dft = block->plan->state;
	uint32_t tones = block->plan->shape.data_tones;

	taper(block, estimate->values);
	for (uint32_t i = 0; dft->taper.re && i < tones; i++)
		estimate->strengths[i] *= dft->taper.re[i] * dft->taper.re[i];
	dp_equalise_groups(estimate, tones, 1);
	dp_block_dft(block, &dft->transform, estimate->values);
}

const struct dp_scheme dp_scheme_dft = {
	.info = {
		.name = "dft",
		.summary = "Fourier precoding (SC-FDMA)",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan = plan_dft,
	.spreads = true,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

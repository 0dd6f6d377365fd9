// SPDX-License-Identifier: MIT
/* Fourier precoding, or SC-FDMA. */
#include "datapath/ofdm/precoding.h"

static void precode(struct dp_block *block)
{
	dp_block_dft(block, block->plan->state, dp_swap(block->symbols));
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	dp_equalise_groups(estimate, block->plan->shape.data_tones, 1);
	dp_block_dft(block, block->plan->state, estimate->values);
}

const struct dp_scheme dp_scheme_dft = {
	.info = {
		.name = "dft",
		.summary = "Fourier precoding (SC-FDMA)",
		.receiver = DP_NEEDS_NOTHING,
	},
	.plan = dp_plan_whole_dft,
	.spreads = true,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

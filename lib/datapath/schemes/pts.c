// SPDX-License-Identifier: MIT
/* Partial transmit sequences: the data tones in v sub-blocks, each but the first with a phase. */
#include "../random.h"
#include "../scheme.h"
#include "../subblocks.h"

enum partition { RANDOM, ADJACENT, INTERLEAVED };

static const struct dp_option options[] = {
	{ "v", "sub-blocks", DP_INTEGER(1, CREST_MAX_FFT, 4) },
	DP_OPTION_W(4),
	{ "partition", "which tones form a sub-block",
	  DP_NAMES("random", "adjacent", "interleaved") },
	{ "u", "try this many random weightings, not all w^(v-1)",
	  DP_INTEGER(1, CREST_MAX_CANDIDATES, 0), .no_preset = true },
	DP_OPTION_SIDE,
	DP_OPTION_SEED,
};

static bool label_tones(struct dp_plan *plan, struct dp_subblocks *pts)
{
	enum partition partition = dp_option(plan, "partition");
	uint32_t tones = plan->shape.data_tones, v = pts->count, *order = NULL;

	if (v > tones)
		return dp_refuse(plan, "pts,v=%u: more sub-blocks than data tones; use at most %u",
				 v, tones);
	if (partition == RANDOM) {
		order = dp_shuffled(plan, tones);
		if (!order)
			return false;
	}
	for (uint32_t i = 0; i < tones; i++)
		pts->labels[plan->data[i]] = partition == ADJACENT ? i * v / tones :
								     (order ? order[i] : i) % v;
	return true;
}

static bool plan_pts(struct dp_plan *plan)
{
	struct dp_subblocks *pts = dp_alloc(plan, 1, sizeof(*pts));

	plan->state = pts;
	return pts && dp_subblocks_count(plan, pts) && label_tones(plan, pts) &&
	       dp_subblocks_plan(plan, pts, dp_bounding_phases(plan));
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	dp_subblocks_turn(block->plan, choice, block->spectrum, block->plain);
}

static void search(struct dp_block *block)
{
	const struct dp_plan *plan = block->plan;
	const struct dp_subblocks *pts = plan->state;
	const struct dp_kernels *kernels = block->kernels;
	uint32_t fft = plan->shape.fft;

	if (!pts->length) {
		dp_search_phases(block);
		return;
	}
	dp_copy(block->spectrum, block->plain, dp_padded(fft));
	dp_add_pilots(block, block->spectrum, 1);
	for (uint32_t phase = 0; phase < pts->phases; phase++) {
		if (phase)
			kernels->multiply(block->spectrum, block->spectrum, plan->halfway, fft);
		for (uint32_t i = 0; i < pts->count; i++) {
			kernels->select(block->spare, block->spectrum, pts->labels, i, fft);
			kernels->fft(&plan->fft, dp_subblocks_wave(block, i, phase), block->spare,
				     block->work);
		}
	}
	dp_subblocks_search(block);
}

static void undo_choice(struct dp_block *block, uint64_t choice)
{
	dp_subblocks_turn(block->plan, choice, dp_swap(block->spectrum), dp_swap(block->spectrum));
}

const struct dp_scheme dp_scheme_pts = {
	.info = {
		.name = "pts",
		.summary = "partial transmit sequences: the best phases for v sub-blocks",
		.receiver = DP_NEEDS_CHOICE,
		DP_OPTIONS(options),
	},
	.plan = plan_pts,
	.candidate = candidate,
	.search = search,
	.undo_choice = undo_choice,
};

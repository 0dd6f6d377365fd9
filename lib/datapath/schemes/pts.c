// SPDX-License-Identifier: MIT
/* Partial transmit sequences: the data tones in v sub-blocks, each but the first with a phase. */
#include <math.h>

#include "datapath/ofdm/draw.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/search/msequence.h"
#include "datapath/search/subblocks.h"

enum partition { RANDOM, ADJACENT, INTERLEAVED, MSEQ, COMB };

static const struct dp_option options[] = {
	DP_OPTION_V,
	DP_OPTION_W(4),
	{ "partition", "which tones form a sub-block",
	  DP_NAMES("random", "adjacent", "interleaved", "mseq", "comb") },
	DP_OPTION_REST("for comb: stages that each sub-block runs alone"),
	DP_OPTION_U,
	DP_OPTION_SIDE,
	DP_OPTION_SEED,
};

/* Bins that are equal modulo @period go together. */
static bool label_bins(struct dp_ofdm *plan, struct dp_subblocks *pts, uint32_t period)
{
	if (!dp_m_partition(plan, pts->labels, period, pts->count))
		return false;
	for (uint32_t bin = period; bin < plan->shape.fft; bin++)
		pts->labels[bin] = pts->labels[bin - period];
	return true;
}

static bool label_comb(struct dp_ofdm *plan, struct dp_subblocks *pts)
{
	uint32_t rest = dp_option_rest(plan, "pts");

	if (!rest)
		return false;
	if (1U << rest < pts->count)
		return dp_refuse(
			plan, "pts,rest=%u makes %u classes of bins for v=%u; use rest=%u or more",
			rest, 1U << rest, pts->count, __builtin_ctz(pts->count));
	return label_bins(plan, pts, 1U << rest) &&
	       dp_subblocks_share(plan, pts, rest, pts->labels);
}

static bool label_tones(struct dp_ofdm *plan, struct dp_subblocks *pts)
{
	enum partition partition = dp_option(plan, "partition");
	const char *user = partition == COMB ? "partition=comb" : "partition=mseq";
	uint32_t tones = plan->shape.data_tones, v = pts->count, *order = NULL;

	if (v > tones)
		return dp_refuse(plan, "pts,v=%u: more sub-blocks than data tones; use at most %u",
				 v, tones);
	if (partition != COMB && dp_option_given(plan, "rest"))
		return dp_refuse(plan,
				 "pts,rest=%u needs partition=comb; add that, or leave rest out",
				 (uint32_t)dp_option(plan, "rest"));
	if (partition == MSEQ || partition == COMB)
		return dp_power_of_two(plan, "fft", plan->shape.fft, user) &&
		       dp_power_of_two(plan, "pts,v", v, user) &&
		       (partition == COMB ? label_comb(plan, pts) :
					    label_bins(plan, pts, plan->shape.fft));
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

static void count_arithmetic(struct dp_ofdm *plan, double v)
{
	double n = plan->shape.fft, samples = n * plan->shape.peak_oversample;
	double u = dp_option(plan, "u");

	if (u)
		dp_set_arithmetic(plan, DP_BY_GAO, ((u - 1) * v + u / 2) * samples,
				  (v - 0.5) * u * samples);
	else
		dp_set_arithmetic(plan, DP_BY_LIM, n * log2(n) * v / 2, n * log2(n) * v);
}

static bool plan_pts(struct dp_ofdm *plan)
{
	struct dp_subblocks *pts = dp_alloc(plan->arena, 1, sizeof(*pts));

	plan->state = pts;
	count_arithmetic(plan, dp_option(plan, "v"));
	return pts && dp_subblocks_count(plan, pts) && label_tones(plan, pts) &&
	       dp_subblocks_plan(plan, pts);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	dp_subblocks_turn(block->plan, choice, block->spectrum, block->plain);
}

static void make_waves(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_subblocks *pts = plan->state;
	struct dp_vec all = block->plain;

	for (uint32_t phase = 0; phase < pts->phases; phase++) {
		if (phase) {
			all = block->spectrum;
			block->kernels->multiply(all, block->plain, plan->screen->delays[phase],
						 plan->shape.fft);
		}
		if (pts->midway_labels) {
			block->kernels->columns(&pts->cut.early, block->spare, all,
						pts->cut.late.rows, block->work);
			dp_subblocks_split(block, phase, block->spare, 1);
			continue;
		}
		for (uint32_t i = 0; i < pts->count; i++) {
			dp_subblocks_transform(plan, dp_subblocks_wave(block, i, phase), all,
					       &(struct dp_filter){ DP_SELECT, i, pts->labels },
					       block->work);
			dp_spend_fft(block);
		}
	}
}

static void search(struct dp_block *block)
{
	dp_subblocks_search(block, make_waves);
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

// SPDX-License-Identifier: MIT
/*
 * Low-complexity partial transmit sequences. The sub-blocks are parts not of the spectrum but of
 * what the early stages of its transform leave: each residue class of bins modulo 2^rest,
 * transformed by itself. Here that is a matrix with a column for each class.
 *
 * Weighting it mixes the bins of a class, so power leaks onto empty, pilot and side tones.
 */
#include <math.h>

#include "datapath/ofdm/precoding.h"
#include "datapath/ofdm/qam.h"
#include "datapath/ofdm/side.h"
#include "datapath/search/msequence.h"
#include "datapath/search/subblocks.h"

struct lcpts {
	struct dp_subblocks subblocks;
	uint32_t classes;
	float scale; /* the early stages there and back multiply by its inverse */
	struct dp_slot midway, trial;
};

static const struct dp_option options[] = {
	DP_OPTION_V, DP_OPTION_W(4), DP_OPTION_REST("stages that each sub-block runs alone"),
	DP_OPTION_U, DP_OPTION_SIDE, DP_OPTION_SEED,
};

static bool check(struct dp_ofdm *plan, uint32_t v)
{
	const struct dp_shape *shape = &plan->shape;

	if (plan->real)
		return dp_refuse(plan,
				 "lcpts cannot make a real signal, as it leaks onto every bin; "
				 "drop real, or use pts,partition=comb");
	if (v > shape->fft)
		return dp_refuse(plan, "lcpts,v=%u: more sub-blocks than bins; use at most %u", v,
				 shape->fft);
	if (shape->side_tones && shape->side_tones < shape->choice_bits)
		return dp_refuse(plan,
				 "lcpts,side=%u is too few: the leak needs each of the choice's %u "
				 "bits twice; use side=%u or more",
				 shape->side_tones, shape->choice_bits, shape->choice_bits);
	return dp_power_of_two(plan, "fft", shape->fft, "lcpts") &&
	       dp_power_of_two(plan, "lcpts,v", v, "lcpts");
}

/* The partition runs through the classes in the bit-reversed order of a radix-2 transform. */
static bool label_midway(struct dp_ofdm *plan, struct lcpts *lc, uint32_t rest)
{
	uint32_t fft = plan->shape.fft, rows = fft / lc->classes;
	uint32_t *labels = dp_alloc(plan->arena, fft, sizeof(*labels));

	if (!labels || !dp_m_partition(plan, labels, fft, lc->subblocks.count))
		return false;
	for (uint32_t i = 0; i < fft; i++) {
		uint32_t residue = 0;

		for (uint32_t bit = 0; bit < rest; bit++)
			residue = residue << 1 | (i / rows >> bit & 1);
		lc->subblocks.labels[i % rows * lc->classes + residue] = labels[i];
	}
	return true;
}

static bool plan_lcpts(struct dp_ofdm *plan)
{
	struct lcpts *lc = dp_alloc(plan->arena, 1, sizeof(*lc));
	uint32_t rest;

	plan->state = lc;
	if (!lc || !dp_subblocks_count(plan, &lc->subblocks) || !check(plan, lc->subblocks.count))
		return false;
	rest = dp_option_rest(plan, "lcpts");
	if (!rest)
		return false;
	plan->mixed_classes = lc->classes = 1U << rest;
	lc->scale = (float)lc->classes / plan->shape.fft;
	lc->midway = dp_reserve_vec(plan->arena, plan->shape.fft);
	lc->trial = dp_reserve_vec(plan->arena, plan->shape.fft);
	return label_midway(plan, lc, rest) &&
	       dp_subblocks_share(plan, &lc->subblocks, rest, lc->subblocks.labels) &&
	       dp_subblocks_plan(plan, &lc->subblocks);
}

static void to_midway(const struct dp_block *block, struct dp_vec out, struct dp_vec spectrum)
{
	const struct lcpts *lc = block->plan->state;
	uint32_t fft = block->plan->shape.fft;

	block->kernels->columns(&lc->subblocks.cut.early, out, spectrum, lc->classes, block->work);
	block->kernels->scale(out, lc->scale, fft);
}

static void to_spectrum(const struct dp_block *block, struct dp_vec out, struct dp_vec midway)
{
	const struct lcpts *lc = block->plan->state;

	block->kernels->columns(&lc->subblocks.cut.early, dp_swap(out), dp_swap(midway),
				lc->classes, block->work);
}

static struct dp_vec midway_of(const struct dp_block *block)
{
	return dp_slot(block, ((const struct lcpts *)block->plan->state)->midway);
}

static void prepare(struct dp_block *block)
{
	to_midway(block, midway_of(block), block->plain);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	dp_subblocks_turn(block->plan, choice, block->spare, midway_of(block));
	to_spectrum(block, block->spectrum, block->spare);
	dp_spend_fft(block);
}

/* Only the first phase can share stages: a delay does not commute with the weighting. */
static void make_waves(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_subblocks *subblocks = plan->state;

	dp_subblocks_split(block, 0, midway_of(block),
			   1 / ((const struct lcpts *)plan->state)->scale);
	for (uint32_t i = 0; subblocks->phases > 1 && i < subblocks->count; i++) {
		block->kernels->fft_again(&subblocks->cut, dp_subblocks_wave(block, i, 1),
					  midway_of(block),
					  &(struct dp_filter){ DP_SELECT, i, subblocks->labels },
					  plan->screen->delays[DP_HALFWAY], block->work);
		dp_spend_fft(block);
	}
}

static void search(struct dp_block *block)
{
	dp_subblocks_search(block, make_waves);
}

/* By zero-forcing: MMSE would have another bias for each choice and bin. */
static void equalise(const struct dp_block *block, struct dp_vec out)
{
	for (uint32_t bin = 0; bin < block->plan->shape.fft; bin++) {
		out.re[bin] = block->spectrum.re[bin] / block->strengths[bin];
		out.im[bin] = block->spectrum.im[bin] / block->strengths[bin];
	}
}

/* From the equalised @bins, in place, to the data tones alone, if this is the choice. */
static void unweight(struct dp_block *block, struct dp_vec bins, uint64_t choice)
{
	struct dp_vec midway = midway_of(block);

	dp_side_add(block->plan, bins, choice, -1);
	dp_add_pilots(block, bins, -1);
	to_midway(block, midway, bins);
	dp_subblocks_turn(block->plan, choice, dp_swap(midway), dp_swap(midway));
	to_spectrum(block, bins, midway);
}

static float mean_miss(const struct dp_ofdm *plan, struct dp_vec bins)
{
	float sum = 0;

	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		sum += dp_qam_miss(&plan->qam, dp_get(bins, plan->data[i]),
				   i % plan->shape.symbols);
	return sum / plan->shape.data_tones;
}

/*
 * The leak spoils the side tones, but the true choice leaves nothing beside the data. Where few bins
 * are without data, a wrong one may do so too; then how near the data lie to the constellation
 * decides, with the weight of one more bin.
 */
static uint64_t find_choice(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_vec bins = dp_slot(block, ((const struct lcpts *)plan->state)->trial);
	float least = INFINITY;
	uint64_t best = 0;

	equalise(block, block->plain);
	for (uint64_t choice = 0; choice < plan->shape.candidates; choice++) {
		float stray = 0;

		dp_copy(bins, block->plain, plan->shape.fft);
		unweight(block, bins, choice);
		for (uint32_t bin = 0; bin < plan->shape.fft; bin++)
			if (plan->roles[bin] != DP_TONE_DATA)
				stray += dp_norm(dp_get(bins, bin));
		if (stray < least && plan->desc.input_format == CREST_FORMAT_BITS)
			stray += mean_miss(plan, bins);
		if (stray < least) {
			least = stray;
			best = choice;
		}
	}
	return best;
}

static void undo_choice(struct dp_block *block, uint64_t choice)
{
	const struct lcpts *lc = block->plan->state;
	struct dp_estimate all = { block->spectrum, block->strengths, 0 };
	uint32_t fft = block->plan->shape.fft;

	dp_equalise_groups(&all, fft, lc->classes);
	equalise(block, block->spectrum);
	unweight(block, block->spectrum, choice);
	for (uint32_t bin = 0; bin < fft; bin++) {
		block->spectrum.re[bin] *= block->strengths[bin];
		block->spectrum.im[bin] *= block->strengths[bin];
	}
}

const struct dp_scheme dp_scheme_lcpts = {
	.info = {
		.name = "lcpts",
		.summary = "low-complexity PTS: sub-blocks share the early stages; it leaks power "
			   "onto empty tones",
		.receiver = DP_NEEDS_CHOICE ", and all N bins",
		DP_OPTIONS(options),
	},
	.plan = plan_lcpts,
	.prepare = prepare,
	.candidate = candidate,
	.search = search,
	.find_choice = find_choice,
	.undo_choice = undo_choice,
};

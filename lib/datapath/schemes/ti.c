// SPDX-License-Identifier: MIT
/*
 * Tone injection: one tone moves by a step of a lattice that holds the whole constellation in each
 * cell. Choice 0 moves none, and choice 1 + tone * moves + move is one that does.
 */
#include <math.h>

#include "datapath/ofdm/scheme.h"
#include "datapath/search/few.h"

/* In steps: a move lowers the highest sample, and raises others, by up to the diagonal each. */
#define REACH 2.1

struct ti {
	struct dp_few few;
	float step;
	uint32_t count; /* of moves */
};

static const struct dp_option options[] = {
	{ "a", "the step, in widths of the constellation", DP_NUMBER(1, 1000, 1) },
};

static bool plan_ti(struct dp_ofdm *plan)
{
	uint32_t tones = plan->shape.data_tones;
	double n = plan->shape.fft;
	struct ti *ti;

	if (plan->qam.bits == 1)
		return dp_refuse(plan, "mod=%s does not go with ti; use qpsk or more",
				 dp_modulation_of(&plan->desc));
	ti = plan->state = dp_alloc(plan->arena, 1, sizeof(*ti));
	if (!ti)
		return false;
	ti->count = plan->real ? DP_MOVES / 2 : DP_MOVES;
	ti->step = dp_option_number(plan, "a") * (2 << plan->qam.axis_bits) * plan->qam.scale;
	if (!dp_plan_choices(plan, 1 + ti->count * tones, 1 + ti->count * tones))
		return false;
	if (!plan->real)
		dp_set_arithmetic(plan, DP_BY_WU, n * tones, 9 * n * tones);
	ti->few.reach = REACH * ti->step * plan->scale;
	if (!dp_few_plan(plan, &ti->few, plan->data, tones) || !dp_few_plan_search(plan, &ti->few))
		return false;
	dp_search_plan(plan, ti->count * ti->few.stride);
	return true;
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	const struct ti *ti = block->plan->state;

	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	if (choice--) {
		uint32_t bin = block->plan->data[choice / ti->count];

		block->spectrum.re[bin] += ti->step * dp_move(choice % ti->count).re;
		block->spectrum.im[bin] += ti->step * dp_move(choice % ti->count).im;
	}
}

/* The bounds go move by move, and choice 0 has none. */
static const float *offer(struct dp_block *block, const struct dp_search *search, uint32_t bound)
{
	const struct ti *ti = search->context;

	return dp_try(block, 1 + bound % ti->few.stride * ti->count + bound / ti->few.stride);
}

static void probe(struct dp_block *block, const struct dp_spot *spots, uint32_t count)
{
	const struct dp_ofdm *plan = block->plan;
	const struct ti *ti = plan->state;

	block->kernels->probe_moves(spots, count, ti->few.count, ti->step, plan->real,
				    dp_at(block, plan->bounds), ti->few.stride);
	dp_spend(block->pace, count * plan->bound_count / DP_PRODUCTS_A_UNIT);
}

static void learn(struct dp_block *block, const struct dp_search *search, uint32_t bound,
		  const float *wave)
{
	const struct ti *ti = search->context;
	struct dp_complex move = dp_scaled(dp_move(bound / ti->few.stride), ti->step);
	struct dp_spot spots[DP_MAX_SPOTS];
	uint32_t count = dp_few_spots(block, wave, block->latest, false, spots);

	for (struct dp_spot *spot = spots; spot < spots + count; spot++)
		spot->value = dp_minus(spot->value,
				       dp_times(dp_get(spot->tones, bound % ti->few.stride), move));
	probe(block, spots, count);
}

static void search(struct dp_block *block)
{
	const struct dp_search moves = { .offer = offer,
					 .learn = learn,
					 .context = block->plan->state };
	struct dp_spot spots[DP_MAX_SPOTS];
	const float *wave;

	dp_search_start(block);
	wave = dp_try(block, 0);
	probe(block, spots, dp_few_spots(block, wave, block->peak, true, spots));
	dp_search_run(block, &moves);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	const struct ti *ti = block->plan->state;

	for (uint32_t i = 0; i < block->plan->shape.data_tones; i++) {
		float step = ti->step * estimate->strengths[i];

		estimate->values.re[i] -= step * rintf(estimate->values.re[i] / step);
		estimate->values.im[i] -= step * rintf(estimate->values.im[i] / step);
	}
}

const struct dp_scheme dp_scheme_ti = {
	.info = {
		.name = "ti",
		.summary = "tone injection: one tone moves by a lattice step",
		.receiver = DP_NEEDS_NOTHING "; it reduces each tone modulo the step",
		DP_OPTIONS(options),
	},
	.plan = plan_ti,
	.candidate = candidate,
	.search = search,
	.undo_precoding = undo_precoding,
};

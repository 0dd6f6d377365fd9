// SPDX-License-Identifier: MIT
/*
 * Tone injection: one tone moves by a step of a lattice that holds the whole constellation in each
 * cell. Choice 0 moves none, and choice 1 + tone * moves + move is one that does.
 */
#include <math.h>

#include "datapath/ofdm/scheme.h"
#include "datapath/search/few.h"

struct ti {
	struct dp_few few;
	float step;
	uint32_t count; /* of moves */
	struct dp_vec moves;
	size_t bounds; /* DP_MOVES a tone, if there are fewer moves than that */
};

static const struct dp_option options[] = {
	{ "a", "the step, in widths of the constellation", DP_NUMBER(1, 1000, 1) },
};

static bool plan_ti(struct dp_ofdm *plan)
{
	static const struct dp_complex directions[DP_MOVES] = {
		{ 1, 0 }, { -1, 0 }, { 0, 1 },	{ 0, -1 },
		{ 1, 1 }, { 1, -1 }, { -1, 1 }, { -1, -1 },
	};
	uint32_t tones = plan->shape.data_tones;
	double n = plan->shape.fft;
	struct ti *ti;

	if (plan->qam.bits == 1)
		return dp_refuse(plan, "mod=%s does not go with ti; use qpsk or more",
				 dp_modulation_of(&plan->desc));
	ti = plan->state = dp_alloc(plan->arena, 1, sizeof(*ti));
	if (!ti || !dp_alloc_vec(plan->arena, &ti->moves, DP_MOVES))
		return false;
	ti->count = plan->real ? DP_MOVES / 2 : DP_MOVES;
	ti->step = dp_option_number(plan, "a") * (2 << plan->qam.axis_bits) * plan->qam.scale;
	for (size_t i = 0; i < dp_padded(DP_MOVES); i++)
		dp_put(ti->moves, i,
		       dp_times(directions[i % DP_MOVES], (struct dp_complex){ ti->step, 0 }));
	if (!dp_plan_choices(plan, 1 + ti->count * tones, 1 + ti->count * tones))
		return false;
	if (!plan->real)
		dp_set_arithmetic(plan, DP_BY_WU, n * tones, 9 * n * tones);
	else
		ti->bounds = dp_reserve(plan->arena, dp_padded(DP_MOVES * tones) * sizeof(float));
	ti->few.reach = DP_REACH * ti->step * plan->scale;
	dp_search_plan(plan);
	return dp_few_plan(plan, &ti->few, plan->data, tones);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	const struct ti *ti = block->plan->state;

	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	if (choice--) {
		uint32_t bin = block->plan->data[choice / ti->count];

		block->spectrum.re[bin] += ti->moves.re[choice % ti->count];
		block->spectrum.im[bin] += ti->moves.im[choice % ti->count];
	}
}

/* Bound every candidate by one sample, whose value is @base for the given @choice. */
static void probe(struct dp_block *block, uint32_t choice, uint32_t sample, struct dp_complex base)
{
	const struct dp_ofdm *plan = block->plan;
	const struct ti *ti = plan->state;
	const struct dp_few few = ti->few;
	struct dp_complex *tones = dp_at(block, few.values);
	float *bounds = dp_at(block, plan->bounds), *all = dp_at(block, ti->bounds);
	uint32_t count = few.count;

	for (uint32_t i = 0; i < count; i++)
		tones[i] = dp_few_sample(&few, i, sample);
	dp_spend(block->pace, (DP_ROOT_WORK + DP_MOVES) * count);
	if (choice--)
		base = dp_minus(base, dp_times(tones[choice / ti->count],
					       dp_get(ti->moves, choice % ti->count)));
	if (!plan->real) {
		block->kernels->probe_moves(base, tones, count, ti->moves, false, bounds + 1);
		return;
	}
	memset(all, 0, count * DP_MOVES * sizeof(*all));
	block->kernels->probe_moves(base, tones, count, ti->moves, true, all);
	for (uint32_t i = 0; i < count * ti->count; i++)
		bounds[1 + i] = MAX(all[i / ti->count * DP_MOVES + i % ti->count], bounds[1 + i]);
}

static void learn(struct dp_block *block, const struct dp_search *search __attribute__((unused)),
		  uint32_t choice, const float *wave)
{
	uint32_t samples[DP_MAX_SUMMITS], count = dp_few_summits(block, wave, samples);

	for (uint32_t i = 0; i < count; i++)
		probe(block, choice, samples[i], dp_sample(block, wave, samples[i]));
}

static void search(struct dp_block *block)
{
	static const struct dp_search moves = { .learn = learn };

	dp_search_start(block);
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

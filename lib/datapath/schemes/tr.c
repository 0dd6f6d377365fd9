// SPDX-License-Identifier: MIT
/*
 * Tone reservation: r tones carry no data, but the best row of an r by r matrix, or whatever values
 * under a cap give the lowest peak.
 */
#include <math.h>

#include "datapath/ofdm/draw.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/search/few.h"
#include "datapath/search/offsets.h"
#include "datapath/search/patterns.h"
#include "datapath/solver/stride.h"

#define PRICE 0.03 /* for each sample on the peak grid, in rms amplitudes */

#define QUICK_ROUNDS 4

enum set { QUATERNARY, HADAMARD, GRADIENT };

struct tr {
	struct dp_few few;
	enum set set;
	float amplitude;
	struct dp_vec amplitudes; /* in the order of the bins */
	struct dp_offsets offsets;
	struct dp_goal goal;
	double target, cap; /* powers, for symbols of unit power */
	bool quick;
	bool follows; /* each block's own symbols give their power */
};

static const struct dp_option options[] = {
	{ "r", "reserved tones, at random places", DP_INTEGER(1, CREST_MAX_FFT, 16) },
	{ "set", "the matrix whose rows they carry, or any values",
	  DP_NAMES("quaternary", "hadamard", "gradient") },
	DP_OPTION_AT("or these tones"),
	{ "amp", "for a matrix: their amplitude, against a data tone's", DP_NUMBER(0, 1000, 1) },
	{ "cap", "for gradient: their highest power, in dB over a data tone's",
	  DP_NUMBER(-60, 60, 10) },
	{ "target", "for gradient: stop at this peak, in dB over the nominal power",
	  DP_NUMBER(0, 40, 0), .no_preset = true },
	{ "rounds", "for gradient: the most tries for a block", DP_INTEGER(1, 100000, 200) },
	DP_OPTION_SEED,
	{ "symbol-power",
	  "for gradient: the symbols' mean power in dB; by default that of each block",
	  DP_NUMBER(-200, 200, 0), .no_preset = true },
	{ "search", "for gradient: the lowest peak, or most of the gain in a few rounds",
	  DP_NAMES("lowest", "quick") },
};

/* In right angles. The matrix grows from (1 -1; j -j) by A -> (A A; A conjugate transpose of A). */
static uint32_t quaternary_turns(uint32_t row, uint32_t column, uint32_t size)
{
	uint32_t half = size / 2;

	if (size <= 2)
		return row + 2 * column;
	if (row >= half && column >= half)
		return -quaternary_turns(column - half, row - half, half);
	return quaternary_turns(row % half, column % half, half);
}

static struct dp_complex weight(const struct dp_ofdm *plan, uint32_t part, uint32_t choice)
{
	const struct tr *tr = plan->state;

	return dp_right_angles(tr->set == HADAMARD ?
				       dp_hadamard_turns(choice, part - 1) :
				       quaternary_turns(choice, part - 1, tr->few.count));
}

/* The first @count of a shuffle, in rising order. */
static uint32_t *random_places(struct dp_ofdm *plan, uint32_t count)
{
	uint32_t tones = plan->shape.data_tones, *places = dp_shuffled(plan, tones);
	bool *picked = dp_alloc(plan->arena, tones, sizeof(*picked));

	if (!places || !picked)
		return NULL;
	for (uint32_t i = 0; i < count; i++)
		picked[places[i]] = true;
	for (uint32_t i = 0, found = 0; i < tones; i++)
		if (picked[i])
			places[found++] = i;
	return places;
}

static uint32_t *reserve_tones(struct dp_ofdm *plan, uint32_t r)
{
	uint32_t *places;

	if (r >= plan->shape.data_tones) {
		dp_refuse(plan, "tr,r=%u leaves none of the %u data tones; use fewer", r,
			  plan->shape.data_tones);
		return NULL;
	}
	places = dp_option_given(plan, "at") ? dp_grid_named(plan) : random_places(plan, r);
	plan->shape.reserved_tones = r;
	return places ? dp_grid_take(plan, places, r, DP_TONE_RESERVED) : NULL;
}

/* Refuse an option that belongs to the other kind of set. */
static bool check_options(struct dp_ofdm *plan, enum set set)
{
	static const char *const names[] = { "amp",    "cap",	       "target",
					     "rounds", "symbol-power", "search" };

	for (size_t i = 0; i < DP_COUNT(names); i++)
		if (dp_option_given(plan, names[i]) && (set == GRADIENT) == !i)
			return dp_refuse(plan, "tr,%s needs set=%s; use that, or leave %s out",
					 names[i], i ? "gradient" : "hadamard or quaternary",
					 names[i]);
	return true;
}

static void put_row(const struct dp_ofdm *plan, struct dp_vec spectrum, uint32_t choice)
{
	const struct tr *tr = plan->state;
	const struct dp_share *matrix = &tr->few.sums.low;

	for (uint32_t i = 0; i < tr->few.count; i++) {
		struct dp_complex entry = dp_get(matrix->weights, i * matrix->stride + choice);

		dp_put(spectrum, tr->few.bins[i],
		       (struct dp_complex){ entry.re * tr->amplitude, entry.im * tr->amplitude });
	}
}

/* For symbols of this mean @power. */
static double aim(struct dp_goal *goal, const struct dp_ofdm *plan, double power)
{
	const struct tr *tr = plan->state;
	double mean = dp_shape_power(&plan->shape, plan->real, power);

	dp_goal_aim(goal, plan, tr->target * mean, PRICE, mean);
	goal->allowed.cap = tr->cap * power;
	return tr->target * mean;
}

static bool plan_last(struct dp_ofdm *plan)
{
	struct tr *tr = plan->state;

	if (tr->set != GRADIENT)
		return dp_offsets_plan(plan, &tr->offsets, put_row) &&
		       (tr->offsets.waves || dp_few_plan_search(plan, &tr->few));
	if (dp_option_given(plan, "target"))
		tr->target = pow(10, dp_option_number(plan, "target") / 10);
	tr->cap = pow(10, dp_option_number(plan, "cap") / 10);
	tr->follows = plan->desc.input_format != CREST_FORMAT_BITS &&
		      !dp_option_given(plan, "symbol-power");
	tr->quick = dp_option(plan, "search");
	tr->goal.rounds = tr->quick && !dp_option_given(plan, "rounds") ? QUICK_ROUNDS :
									  dp_option(plan, "rounds");
	tr->goal.allowed = (struct dp_allowed){
		.labels = plan->role_labels,
		.label = DP_TONE_RESERVED,
		.capped = tr->few.bins,
		.capped_count = tr->few.count,
	};
	plan->shape.target_power =
		aim(&tr->goal, plan, pow(10, dp_option_number(plan, "symbol-power") / 10));
	return dp_reshape_plan(plan, tr->goal.rounds, 0) &&
	       (!tr->quick || dp_few_plan(plan, &tr->few, tr->few.bins, tr->few.count));
}

static bool plan_tr(struct dp_ofdm *plan)
{
	struct tr *tr = dp_alloc(plan->arena, 1, sizeof(*tr));
	uint32_t r = dp_grid_count(plan, "r"), *bins;

	plan->state = tr;
	if (!tr || !r)
		return false;
	tr->set = dp_option(plan, "set");
	if (!check_options(plan, tr->set))
		return false;
	if (tr->set == GRADIENT) {
		tr->few = (struct dp_few){ .count = r, .bins = reserve_tones(plan, r) };
		return tr->few.bins;
	}
	if (r < 2)
		return dp_refuse(plan, "tr,r=%u: the matrix needs a power of two; use 2 or more",
				 r);
	if (!dp_power_of_two(plan, "tr,r", r, "the matrix"))
		return false;
	bins = reserve_tones(plan, r);
	if (!bins || !dp_plan_choices(plan, r, r) || !dp_few_plan(plan, &tr->few, bins, r) ||
	    !dp_alloc_vec(plan->arena, &tr->amplitudes, plan->shape.fft))
		return false;
	tr->amplitude = dp_option_number(plan, "amp");
	for (uint32_t i = 0; i < r; i++)
		tr->amplitudes.re[bins[i]] = tr->amplitude;
	dp_search_plan(plan, plan->shape.candidates);
	return dp_sums_plan(plan, &tr->few.sums, r + 1, weight, false);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	const struct tr *tr = block->plan->state;

	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	if (tr->set != GRADIENT)
		put_row(block->plan, block->spectrum, choice);
}

static void search(struct dp_block *block)
{
	const struct tr *tr = block->plan->state;

	if (tr->offsets.waves)
		dp_offsets_search(block, &tr->offsets);
	else
		dp_few_search(block, tr->amplitudes);
}

static void refine(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct tr *tr = plan->state;
	struct dp_goal goal = tr->goal;

	if (tr->set != GRADIENT)
		return;
	if (tr->follows)
		aim(&goal, plan,
		    block->kernels->energy(block->plain, plan->shape.fft) / plan->shape.data_tones);
	if (block->peak <= goal.target)
		return;
	dp_reshape_start(block);
	goal.allowed.origin = dp_slot(block, plan->reshape->start);
	if (tr->quick)
		dp_stride_run(block, &goal, &tr->few);
	else
		dp_reshape_split(block, &goal);
	block->missed = tr->target && block->peak > goal.target;
}

const struct dp_scheme dp_scheme_tr = {
	.info = {
		.name = "tr",
		.summary = "tone reservation: r tones carry whatever lowers the peak most",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan = plan_tr,
	.plan_last = plan_last,
	.candidate = candidate,
	.search = search,
	.refine = refine,
};

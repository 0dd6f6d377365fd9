// SPDX-License-Identifier: MIT
/* Tone reservation: r tones carry no data, but the best row of an r by r matrix. */
#include "../few.h"
#include "../patterns.h"
#include "../random.h"
#include "../scheme.h"

enum set { QUATERNARY, HADAMARD };

struct tr {
	struct dp_few few;
	enum set set;
	struct dp_vec amplitudes; /* in the order of the bins */
};

static const struct dp_option options[] = {
	{ "r", "reserved tones, at random places", DP_INTEGER(1, CREST_MAX_FFT, 16) },
	{ "set", "the matrix whose rows they carry", DP_NAMES("quaternary", "hadamard") },
	DP_OPTION_AT("or these tones"),
	{ "amp", "their amplitude, against a data tone's", DP_NUMBER(0, 1000, 1) },
	DP_OPTION_SEED,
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

static struct dp_complex weight(const struct dp_plan *plan, uint32_t part, uint32_t choice)
{
	const struct tr *tr = plan->state;

	return dp_right_angles(tr->set == HADAMARD ?
				       dp_hadamard_turns(choice, part - 1) :
				       quaternary_turns(choice, part - 1, tr->few.count));
}

/* The first @count of a shuffle, in rising order. */
static uint32_t *random_places(struct dp_plan *plan, uint32_t count)
{
	uint32_t tones = plan->shape.data_tones, *places = dp_shuffled(plan, tones);
	bool *picked = dp_alloc(plan, tones, sizeof(*picked));

	if (!places || !picked)
		return NULL;
	for (uint32_t i = 0; i < count; i++)
		picked[places[i]] = true;
	for (uint32_t i = 0, found = 0; i < tones; i++)
		if (picked[i])
			places[found++] = i;
	return places;
}

static uint32_t *reserve_tones(struct dp_plan *plan, uint32_t r)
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

static bool plan_tr(struct dp_plan *plan)
{
	struct tr *tr = dp_alloc(plan, 1, sizeof(*tr));
	uint32_t r = dp_grid_count(plan, "r"), *bins;

	plan->state = tr;
	if (!tr || !r)
		return false;
	tr->set = dp_option(plan, "set");
	if (r < 2)
		return dp_refuse(plan, "tr,r=%u: the matrix needs a power of two; use 2 or more",
				 r);
	if (!dp_power_of_two(plan, "tr,r", r, "the matrix"))
		return false;
	bins = reserve_tones(plan, r);
	if (!bins || !dp_plan_choices(plan, r, r) || !dp_few_plan(plan, &tr->few, bins, r) ||
	    !dp_alloc_vec(plan, &tr->amplitudes, plan->shape.fft))
		return false;
	for (uint32_t i = 0; i < r; i++)
		tr->amplitudes.re[bins[i]] = dp_option_number(plan, "amp");
	dp_search_plan(plan);
	return dp_sums_plan(plan, &tr->few.sums, r + 1, weight, false);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	const struct tr *tr = block->plan->state;
	struct dp_complex *row = dp_at(block, tr->few.weights);

	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	dp_sums_weights(&tr->few.sums, choice, row);
	for (uint32_t i = 0; i < tr->few.count; i++)
		dp_put(block->spectrum, tr->few.bins[i],
		       dp_times(row[i + 1], dp_get(tr->amplitudes, tr->few.bins[i])));
}

static void search(struct dp_block *block)
{
	dp_few_search(block, ((const struct tr *)block->plan->state)->amplitudes);
}

const struct dp_scheme dp_scheme_tr = {
	.info = {
		.name = "tr",
		.summary = "tone reservation: r tones carry whatever lowers the peak most",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan = plan_tr,
	.candidate = candidate,
	.search = search,
};

// SPDX-License-Identifier: MIT
/*
 * Coordinate descent on the dual problem. A weight's best value, given the others, is whatever
 * takes the signal at its place straight down to the level, or zero if it is under that already.
 *
 * Each round finds the peaks of the whole stretch, settles the weights among themselves, which
 * needs the pulse only at their distances, and adds what changed to the stretch.
 *
 * A peak that is made of what lies outside the bands, such as a glitch, yields only to huge weights
 * that nearly cancel. When those appear, the descent starts again with a cap on each weight. It then
 * holds the other peaks, and leaves that one.
 */
#include <math.h>

#include "descent.h"

/* Shares of the level: a peak is left alone within the first, and a weight within the second. */
#define SLACK 0.001f
#define STEP 0.0003f
#define SWEEPS_A_ROUND 16
#define HUGE_WEIGHT 1.5f /* of the highest peak */
#define CAPPED_WEIGHT 0.5f /* of the level */
/* In the budget's unit: a visit to a weight, one to its neighbour, and so many points of a pass. */
#define VISIT_COST 8
#define NEIGHBOUR_COST 2
#define POINTS_A_UNIT 2

struct state {
	struct dp_descent *descent;
	const struct dp_stretch *stretch;
	uint32_t count;
	uint64_t work;
	float cap; /* on a weight's size */
	bool capped; /* one has met it */
};

static void charge(struct state *state, uint64_t work)
{
	state->work += work;
	dp_spend(state->stretch->pace, work);
}

/* Add the @count new peaks to the weights that are not zero. */
static void enlist(struct state *state, uint32_t count)
{
	struct dp_descent *descent = state->descent;
	const struct dp_weight *old = descent->weights, *end = old + state->count;
	const uint32_t *place = descent->places, *last = place + count;
	struct dp_weight *list = descent->spare;
	uint32_t kept = 0;

	while (old < end || place < last) {
		if (old < end && (place == last || old->place <= *place)) {
			bool peak = place < last && old->place == *place;

			place += peak;
			if (peak || old->weight.re || old->weight.im)
				list[kept++] = *old;
			old++;
		} else if (kept + (end - old) < descent->room) {
			list[kept++] = (struct dp_weight){ .place = *place++ };
		} else {
			place++;
		}
	}
	for (uint32_t i = 0; i < kept; i++)
		list[i].value = dp_get(state->stretch->points, list[i].place);
	descent->spare = descent->weights;
	descent->weights = list;
	state->count = kept;
}

/* Give each weight its best value in turn. False if none moved. */
static bool sweep(struct state *state)
{
	const struct dp_descent *descent = state->descent;
	struct dp_weight *list = descent->weights, *end = list + state->count, *near = list,
			 *far = list;
	float level = descent->level, least = STEP * STEP * level * level;
	uint32_t reach = descent->pulse->reach;
	bool moved = false;

	for (struct dp_weight *at = list; at < end; at++) {
		struct dp_complex alone = dp_minus(at->value, at->weight), best, step;
		float size = sqrtf(dp_norm(alone));
		float share = size > level ? -MIN(size - level, state->cap) / size : 0;

		best = dp_scaled(alone, share);
		step = dp_minus(best, at->weight);
		if (!(dp_norm(step) > least))
			continue;
		at->weight = best;
		state->capped |= size - level > state->cap;
		while (near->place + reach < at->place)
			near++;
		while (far < end && far->place <= at->place + reach)
			far++;
		for (struct dp_weight *other = near; other < far; other++) {
			struct dp_complex change =
				dp_times(step, dp_get(descent->pulse->points,
						      other->place + reach - at->place));

			other->value.re += change.re;
			other->value.im += change.im;
		}
		charge(state, NEIGHBOUR_COST * (far - near));
		moved = true;
		if (state->work > state->descent->budget)
			break;
	}
	charge(state, (uint64_t)VISIT_COST * state->count);
	return moved;
}

static void add_changes(struct state *state)
{
	const struct dp_descent *descent = state->descent;
	const struct dp_stretch *stretch = state->stretch;
	uint32_t points = stretch->length * stretch->grid->fineness;

	for (struct dp_weight *at = descent->weights; at < descent->weights + state->count; at++) {
		struct dp_complex change = dp_minus(at->weight, at->added);

		if (!change.re && !change.im)
			continue;
		dp_pulse_add(stretch->grid->kernels, descent->pulse, stretch->points, points,
			     at->place, change);
		at->added = at->weight;
		charge(state, 2 * descent->pulse->reach / POINTS_A_UNIT);
	}
	dp_stretch_mend(stretch);
	charge(state, points / POINTS_A_UNIT);
}

static float highest(const struct state *state, uint32_t count)
{
	float peak = 0;

	for (uint32_t i = 0; i < count; i++)
		peak = fmaxf(peak,
			     dp_norm(dp_get(state->stretch->points, state->descent->places[i])));
	return peak;
}

static uint32_t find_peaks(const struct state *state)
{
	float limit = state->descent->level * (1 + SLACK);

	return dp_stretch_peaks(state->stretch, limit * limit, state->descent->places);
}

/* Returns the peaks that are left, of these @peaks. */
static uint32_t run_rounds(struct state *state, uint32_t peaks, bool cap_ends_it)
{
	unsigned int sweeps = 0;

	while ((peaks || sweeps == SWEEPS_A_ROUND) && state->work <= state->descent->budget &&
	       !(state->capped && cap_ends_it)) {
		enlist(state, peaks);
		sweeps = 0;
		while (sweeps < SWEEPS_A_ROUND && state->work <= state->descent->budget &&
		       sweep(state))
			sweeps++;
		if (!sweeps)
			break;
		add_changes(state);
		peaks = find_peaks(state);
	}
	return peaks;
}

uint32_t dp_descend(struct dp_descent *descent, const struct dp_stretch *stretch)
{
	struct state state = { .descent = descent, .stretch = stretch };
	uint32_t peaks = find_peaks(&state);
	float before = highest(&state, peaks);

	state.cap = HUGE_WEIGHT * sqrtf(before);
	peaks = run_rounds(&state, peaks, true);
	if (peaks && state.capped) {
		for (uint32_t i = 0; i < state.count; i++)
			descent->weights[i].weight = (struct dp_complex){ 0, 0 };
		add_changes(&state);
		state.cap = CAPPED_WEIGHT * descent->level;
		peaks = run_rounds(&state, find_peaks(&state), false);
	}
	return highest(&state, peaks) < before ? state.count : 0;
}

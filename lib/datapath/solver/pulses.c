// SPDX-License-Identifier: MIT
/* Each round adds the wave's new peaks to the crests, settles their weights, and makes the wave anew. */
#include <math.h>

#include "lasso.h"
#include "pulses.h"

#define MAX_CRESTS 1024
#define MAX_ROUNDS 12
#define NEAR 0.92f /* peaks this near the level, in power, are likely to be pushed over it */
/* Shares of the level: a smaller step is not worth taking; and the same at the error's limit. */
#define TOLERANCE 0.0012f
#define LIMITED_TOLERANCE 0.0003f
#define LEAST_TOLERANCE 0.00002f
#define LIMITED_SLACK 0.001f /* a peak this near the lowest that the limit allows ends the work */

void dp_pulses_plan(struct dp_ofdm *plan, struct dp_pulses *pulses)
{
	struct dp_arena *arena = plan->arena;
	size_t room = MIN(plan->peak_synth.size / 2, MAX_CRESTS), points = DP_CREST * room;

	pulses->room = room;
	pulses->reach = dp_round_up((plan->high - plan->low) / 2 + 1, DP_IMPULSE_RUN);
	pulses->starts = dp_reserve(arena, room * sizeof(uint32_t));
	pulses->values = dp_reserve(arena, dp_padded(points) * sizeof(struct dp_complex));
	pulses->weights = dp_reserve(arena, dp_padded(points) * sizeof(struct dp_complex));
	pulses->steps = dp_reserve(arena, dp_padded(points) * sizeof(float));
	pulses->tops = dp_reserve(arena, dp_padded(room) * sizeof(uint32_t));
	pulses->impulses = dp_reserve(arena, points * sizeof(struct dp_impulse));
	pulses->spectrum = dp_reserve_vec(arena, 2 * pulses->reach);
	dp_reserve_work(arena, points * DP_IMPULSE_WORK);
}

size_t dp_pulse_bytes(const struct dp_ofdm *plan)
{
	return dp_padded(plan->peak_synth.size) * sizeof(struct dp_complex);
}

void dp_pulse_make(const struct dp_ofdm *plan, const struct dp_support *support,
		   struct dp_vec spectrum, float *wave)
{
	const struct dp_synth *synth = &plan->peak_synth;

	for (uint32_t bin = 0; bin < plan->shape.fft; bin++)
		dp_put(spectrum, bin, (struct dp_complex){ support->labels[bin], 0 });
	plan->kernels->synthesise(synth, wave, spectrum);
	plan->kernels->interleave(synth, wave, 1, 1 / (MAX(support->tones, 1) * plan->scale),
				  support->pulse);
	for (uint32_t i = 0; i < DP_CREST; i++)
		support->pulse[synth->size + i] = support->pulse[i];
}

/* Where the crest around a top starts, so that the peak between the samples lies in its middle. */
static uint32_t start_for(const struct dp_block *block, const float *wave, uint32_t top)
{
	uint32_t size = block->plan->peak_synth.size;
	bool early = dp_norm(dp_sample(block, wave, dp_wrap(top + size - 1, size))) >
		     dp_norm(dp_sample(block, wave, dp_wrap(top + 1, size)));

	return top - MIN(top, DP_CREST / 2 - 1U + early);
}

/* Of the @count tops, keep the starts of those that lie on no crest; returns how many. */
static uint32_t find_new(const struct dp_block *block, const struct dp_crests *crests,
			 const float *wave, uint32_t *tops, uint32_t count)
{
	uint32_t kept = 0, crest = 0;

	for (uint32_t i = 0; i < count; i++) {
		while (crest < crests->count && crests->starts[crest] + DP_CREST <= tops[i])
			crest++;
		if (crest == crests->count || crests->starts[crest] > tops[i])
			tops[kept++] = start_for(block, wave, tops[i]);
	}
	return kept;
}

/* From the end, so that both can share their arrays. */
static void merge(struct dp_crests *crests, const uint32_t *starts, uint32_t count)
{
	size_t bytes = DP_CREST * sizeof(struct dp_complex), old = crests->count;

	crests->count += count;
	for (size_t to = crests->count; count; to--) {
		struct dp_complex *weights = crests->weights + (to - 1) * DP_CREST;

		if (old && crests->starts[old - 1] > starts[count - 1]) {
			crests->starts[to - 1] = crests->starts[--old];
			memcpy(weights, crests->weights + old * DP_CREST, bytes);
		} else {
			crests->starts[to - 1] = starts[--count];
			memset(weights, 0, bytes);
		}
	}
	memset(crests->weights + crests->count * DP_CREST, 0, DP_MAX_LANES / DP_CREST * bytes);
	memset(crests->values + crests->count * DP_CREST, 0, DP_MAX_LANES / DP_CREST * bytes);
}

/* Add the high peaks of @wave to the crests, and read all their values. False if they do not fit. */
static bool gather(const struct dp_block *block, const struct dp_pulses *pulses,
		   struct dp_lasso *lasso, const float *wave)
{
	struct dp_crests *crests = &lasso->crests;
	uint32_t *tops = dp_at(block, pulses->tops);
	uint32_t count = block->kernels->tops(&block->plan->peak_synth, wave,
					      lasso->level * lasso->level * NEAR, tops,
					      pulses->room);

	dp_spend(block->pace, lasso->size / 2);
	if (count > pulses->room)
		return false;
	count = find_new(block, crests, wave, tops, count);
	if (crests->count + count > pulses->room)
		return false;
	merge(crests, tops, count);
	for (uint32_t i = 0; i < crests->count * DP_CREST; i++)
		crests->values[i] = dp_sample(block, wave, dp_crest_sample(lasso, i));
	return true;
}

/* The spectrum of the pulses, on the bins that may change. */
static void transform(const struct dp_block *block, const struct dp_pulses *pulses,
		      const struct dp_lasso *lasso, const struct dp_support *support,
		      struct dp_vec out)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_impulse *impulses = dp_at(block, pulses->impulses);
	struct dp_vec spectrum = dp_slot(block, pulses->spectrum);
	uint32_t fft = plan->shape.fft, count = 0, span = plan->high - plan->low + 1;
	uint32_t first = (plan->low + fft) % fft, before_end = MIN(span, fft - first);
	/* The roots bring the samples' scale twice, and the synthesis once more. */
	float scale = -1 / (support->tones * plan->scale * plan->scale * plan->scale);

	for (uint32_t i = 0; i < lasso->crests.count * DP_CREST; i++) {
		impulses[count] = (struct dp_impulse){ dp_crest_sample(lasso, i),
						       dp_scaled(lasso->crests.weights[i], scale) };
		count += dp_has_weight(&lasso->crests, i);
	}
	block->kernels->impulses(spectrum, (plan->low + pulses->reach + lasso->size) % lasso->size,
				 pulses->reach, impulses, count, plan->roots, lasso->size,
				 block->work, block->pace);
	dp_copy(dp_from(out, first), spectrum, before_end);
	dp_copy(out, dp_from(spectrum, before_end), span - before_end);
	block->kernels->select(out, out, support->labels, true, fft);
}

/* What is left of a round's tolerance may put its error just over a single budget. */
static bool fit_budget(struct dp_block *block, const struct dp_allowed *allowed,
		       struct dp_vec added)
{
	if (allowed->classes)
		return dp_allowed_affords(block, allowed, added);
	dp_allowed_project(block,
			   &(struct dp_allowed){ .budgets = allowed->budgets, .class_count = 1 },
			   added, 1);
	return true;
}

static bool solve(struct dp_lasso *lasso, float limited_tolerance)
{
	return (lasso->limited || dp_lasso_solve(lasso, TOLERANCE)) &&
	       (!lasso->limited || dp_lasso_solve(lasso, limited_tolerance));
}

void dp_pulses_run(struct dp_block *block, const struct dp_pulses *pulses, struct dp_goal *goal,
		   const struct dp_support *support)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_vec added = dp_slot(block, plan->reshape->added);
	const float *wave = block->wave;
	float tolerance = LIMITED_TOLERANCE, first_peak = block->peak;
	struct dp_lasso lasso = {
		.kernels = block->kernels,
		.pace = block->pace,
		.pulse = support->pulse,
		.size = plan->peak_synth.size,
		.crests = { 0, dp_at(block, pulses->starts), dp_at(block, pulses->values),
			    dp_at(block, pulses->weights) },
		.steps = dp_at(block, pulses->steps),
		.picks = dp_at(block, pulses->tops),
		.level = goal->level,
		.budget = goal->allowed.classes ? INFINITY :
						  goal->allowed.budgets[0] * support->tones *
							  plan->scale * plan->scale,
		.visits = (int64_t)DP_PULSE_WORK * plan->peak_synth.size,
	};

	for (uint32_t round = 0; round < MAX_ROUNDS && goal->rounds && block->peak > goal->target;
	     round++) {
		if (!gather(block, pulses, &lasso, wave) || !solve(&lasso, tolerance))
			return;
		transform(block, pulses, &lasso, support, added);
		if (!fit_budget(block, &goal->allowed, added))
			return;
		wave = dp_reshape_offer(block, added);
		goal->rounds--;
		if (!lasso.limited || sqrtf(block->peak) > lasso.level * (1 + LIMITED_SLACK))
			continue;
		/* A budget so small that all of its gain is within the tolerance is for the splitting. */
		if (block->peak == first_peak)
			return;
		/* A level just under the target may yet be reached, in finer steps. */
		tolerance /= 3;
		if (lasso.level * lasso.level > goal->target || tolerance < LEAST_TOLERANCE)
			goal->rounds = 0;
	}
}

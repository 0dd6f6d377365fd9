// SPDX-License-Identifier: MIT
/*
 * Each round clips a state v to z = v - u, finds the allowed wave y nearest to z - u, and moves v
 * by y - z. The tones follow v linearly, so only u, the part that was clipped, is ever analysed.
 */
#include <math.h>

#include "reshape.h"

/*
 * How much more a peak counts than error, for each sample that a tone has on the peak grid. More
 * would reach the target sooner, but by overshooting the least error.
 */
#define STIFFNESS 0.45f
#define RELAXATION 1.8f /* any step under 2 converges */
#define LEVEL_STEPS 8
#define LEVEL_TOLERANCE 0.02f
#define WORK_A_ROUND 4 /* in blocks' worth of samples */

void dp_goal_aim(struct dp_goal *goal, const struct dp_ofdm *plan, double target, double price,
		 double power)
{
	goal->target = target;
	goal->level = sqrt(target * pow(10, -DP_AIM_DB / 10));
	goal->price = price * plan->peak_synth.size * sqrt(power);
	goal->keep = 1;
	goal->rms = sqrt(power);
}

void dp_goal_spare(struct dp_goal *goal, const struct dp_ofdm *plan, uint32_t tones)
{
	goal->keep = 1 / (1 + tones / (STIFFNESS * plan->peak_synth.size));
}

bool dp_reshape_plan(struct dp_ofdm *plan, uint32_t rounds, uint32_t more)
{
	uint64_t work = (uint64_t)WORK_A_ROUND * plan->peak_synth.size;
	size_t wave = dp_synth_bytes(plan->arena, &plan->peak_synth), fft = plan->shape.fft;
	struct dp_reshape *reshape;

	plan->shape.work += (uint64_t)more * plan->peak_synth.size;
	if (plan->shape.work + rounds * work > DP_MAX_BLOCK_WORK)
		return dp_fail(
			plan->arena->error, CREST_STATUS_OVER_LIMIT,
			"rounds=%u is over the limit on a block's work; use at most %llu, or a "
			"smaller fft",
			rounds,
			(DP_MAX_BLOCK_WORK - MIN(plan->shape.work, DP_MAX_BLOCK_WORK)) / work);
	plan->shape.work += rounds * work;
	if (plan->reshape)
		return true;
	plan->reshape = reshape = dp_alloc(plan->arena, 1, sizeof(*reshape));
	if (!reshape)
		return false;
	reshape->start = dp_reserve_vec(plan->arena, fft);
	reshape->added = dp_reserve_vec(plan->arena, fft);
	reshape->sum = dp_reserve_vec(plan->arena, fft);
	reshape->pull = dp_reserve_vec(plan->arena, fft);
	reshape->state = dp_reserve(plan->arena, wave);
	reshape->excess = dp_reserve(plan->arena, wave);
	return true;
}

void dp_reshape_start(struct dp_block *block)
{
	dp_copy(dp_slot(block, block->plan->reshape->start), block->sent, block->plan->shape.fft);
}

const float *dp_reshape_offer(struct dp_block *block, struct dp_vec added)
{
	uint32_t fft = block->plan->shape.fft;

	block->kernels->add(block->spectrum, dp_slot(block, block->plan->reshape->start), added, 1,
			    fft);
	return dp_offer(block, block->choice);
}

/*
 * Clip the state at the goal's level, or higher if that would take more than the price. Newton's
 * method finds that level from the last one, which it returns anew.
 */
static float clip(struct dp_block *block, const struct dp_goal *goal, float level)
{
	const struct dp_reshape *reshape = block->plan->reshape;

	for (uint32_t i = 1;; i++) {
		struct dp_excess excess = block->kernels->excess(&block->plan->peak_synth,
								 dp_at(block, reshape->excess),
								 dp_at(block, reshape->state),
								 level);
		float surplus = excess.sum - goal->price;
		float next = excess.count ? level + surplus / excess.count : level * 0.9f;

		dp_spend(block->pace, block->plan->peak_synth.size / 2);
		next = fmaxf(next, goal->level);
		if (i == LEVEL_STEPS || next == level ||
		    fabsf(surplus) < LEVEL_TOLERANCE * goal->price)
			return level;
		level = next;
	}
}

void dp_reshape_split(struct dp_block *block, const struct dp_goal *goal)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_kernels *kernels = block->kernels;
	const struct dp_synth *synth = &plan->peak_synth;
	const struct dp_reshape *reshape = plan->reshape;
	float *state = dp_at(block, reshape->state), *excess = dp_at(block, reshape->excess);
	/* What v has over the start, and u, on the tones. */
	struct dp_vec sum = dp_slot(block, reshape->sum), pull = dp_slot(block, reshape->pull);
	struct dp_vec added = dp_slot(block, reshape->added);
	float gain = (plan->real ? 2 : 1) / (synth->size * plan->scale * plan->scale);
	float level = goal->level;
	uint32_t fft = plan->shape.fft;

	kernels->synthesise(synth, state, dp_slot(block, reshape->start));
	dp_spend_wave(block);
	memset(excess, 0, dp_synth_bytes(plan->arena, synth));
	kernels->relax(synth, state, state, excess, 0); /* drops a real signal's imaginary part */
	dp_spend_wave(block);
	dp_zero(sum, dp_padded(fft));
	dp_zero(pull, dp_padded(fft));

	for (uint32_t i = 0; i < goal->rounds && block->peak > goal->target; i++) {
		level = clip(block, goal, level);
		kernels->analyse(synth, pull, excess, gain, block->work);
		dp_spend_wave(block);
		kernels->add(sum, sum, pull, -1, fft);
		kernels->add(added, sum, pull, -1, fft);
		kernels->add(added, added, added, goal->keep - 1, fft);
		dp_allowed_project(block, &goal->allowed, added, goal->keep);
		dp_spend_fft(block);
		kernels->relax(synth, state, dp_reshape_offer(block, added), excess, RELAXATION);
		dp_spend(block->pace, synth->size / 2);
		/* v = z + u + relaxation (y - z) */
		kernels->add(sum, sum, sum, -RELAXATION, fft);
		kernels->add(sum, sum, added, RELAXATION, fft);
		kernels->add(sum, sum, pull, 1, fft);
	}
}

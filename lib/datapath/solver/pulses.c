// SPDX-License-Identifier: MIT
/*
 * The weights solve the dual problem, a lasso whose Gram matrix is the pulse at the samples'
 * distances. Each step gives the sample that is furthest from its own optimum that optimum: it ends
 * on the level, or under it with no pulse. A transform is needed only to find new peaks.
 */
#include <math.h>

#include "pulses.h"

#define MAX_POINTS 256
#define MAX_ROUNDS 12
#define NEAR 0.97f /* samples this near the level, in power, are likely to be pushed over it */
#define TOLERANCE 0.0012f /* of the level: a smaller step is not worth taking */

struct points {
	uint32_t count;
	uint32_t sample[MAX_POINTS];
	struct dp_complex value[MAX_POINTS], weight[MAX_POINTS];
};

/* Keep the samples that have a pulse, and add the high ones of @wave. False if they are too many. */
static bool gather(const struct dp_block *block, struct points *points, const float *wave,
		   float level)
{
	uint32_t high[MAX_POINTS], kept = 0;
	uint32_t count = block->kernels->above(&block->plan->peak_synth, wave, level * level * NEAR,
					       high, MAX_POINTS);

	if (count > MAX_POINTS)
		return false;
	for (uint32_t i = 0; i < points->count; i++) {
		if (dp_norm(points->weight[i]) > 0) {
			points->sample[kept] = points->sample[i];
			points->weight[kept++] = points->weight[i];
		}
	}
	points->count = kept;
	for (uint32_t i = 0; i < count; i++) {
		uint32_t j = 0;

		while (j < kept && points->sample[j] != high[i])
			j++;
		if (j < kept)
			continue;
		if (points->count == MAX_POINTS)
			return false;
		points->sample[points->count] = high[i];
		points->weight[points->count++] = (struct dp_complex){ 0 };
	}
	for (uint32_t i = 0; i < points->count; i++)
		points->value[i] = dp_sample(block, wave, points->sample[i]);
	return true;
}

/* What the point's weight should be if the others stayed: all that would be over the level. */
static struct dp_complex best_weight(const struct points *points, uint32_t i, float level)
{
	struct dp_complex bare = { points->value[i].re + points->weight[i].re,
				   points->value[i].im + points->weight[i].im };
	float power = dp_norm(bare), share = power > level * level ? 1 - level / sqrtf(power) : 0;

	return (struct dp_complex){ bare.re * share, bare.im * share };
}

/* Each step takes a visit to every point. False if the @visits that are left do not suffice. */
static bool solve(struct points *points, const struct dp_complex *pulse, uint32_t size, float level,
		  uint32_t *visits, struct dp_pace *pace)
{
	for (; *visits >= points->count; *visits -= points->count) {
		float longest = level * level * TOLERANCE * TOLERANCE;
		uint32_t pick = points->count;
		struct dp_complex weight, step;

		for (uint32_t i = 0; i < points->count; i++) {
			float length =
				dp_norm(dp_minus(best_weight(points, i, level), points->weight[i]));

			if (length > longest) {
				longest = length;
				pick = i;
			}
		}
		dp_spend(pace, DP_PULSE_WORK / DP_PULSE_VISITS * points->count);
		if (pick == points->count)
			return true;
		weight = best_weight(points, pick, level);
		step = dp_minus(weight, points->weight[pick]);
		points->weight[pick] = weight;
		for (uint32_t i = 0, back = size - points->sample[pick]; i < points->count; i++)
			points->value[i] = dp_minus(
				points->value[i],
				dp_times(step, pulse[dp_wrap(points->sample[i] + back, size)]));
	}
	return false;
}

/* The spectrum of the pulses, on every bin from the lowest in use to the highest. */
static void transform(const struct dp_block *block, const struct points *points, float scale,
		      struct dp_vec out)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t size = plan->peak_synth.size, fft = plan->shape.fft;
	/* Above DC goes first, as it may spill onto the bins below. */
	const int32_t sides[2][2] = { { plan->low, MIN(plan->high, -1) },
				      { MAX(plan->low, 0), plan->high } };

	dp_zero(out, dp_padded(fft));
	for (int side = 1; side >= 0; side--) {
		int32_t first = sides[side][0], count = sides[side][1] - first + 1;
		struct dp_vec at = dp_from(out, (first + fft) % fft);

		if (count <= 0)
			continue;
		dp_zero(at, count);
		for (uint32_t i = 0; i < points->count; i++) {
			uint64_t step = dp_wrap(size - points->sample[i], size);

			if (!(dp_norm(points->weight[i]) > 0))
				continue;
			block->kernels->add_impulse(
				at, count, plan->roots, size, (first + size) * step % size, step,
				dp_times(points->weight[i], (struct dp_complex){ scale, 0 }));
			dp_spend(block->pace, count / 2);
		}
	}
}

uint32_t dp_pulses_run(struct dp_block *block, const struct dp_goal *goal,
		       const struct dp_complex *pulse, uint32_t tones)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_vec added = dp_slot(block, plan->reshape->added);
	/* The roots bring the samples' scale twice, and the synthesis once more. */
	float scale = -1 / (tones * plan->scale * plan->scale * plan->scale);
	const float *wave = block->wave;
	uint32_t fft = plan->shape.fft, rounds = 0;
	uint32_t visits = DP_PULSE_VISITS * plan->peak_synth.size;
	struct points points;

	points.count = 0;
	while (rounds < MIN(goal->rounds, MAX_ROUNDS) && block->peak > goal->target &&
	       gather(block, &points, wave, goal->level) &&
	       solve(&points, pulse, plan->peak_synth.size, goal->level, &visits, block->pace)) {
		transform(block, &points, scale, added);
		block->kernels->select(added, added, goal->allowed.labels, goal->allowed.label,
				       fft);
		if (!dp_allowed_affords(block, &goal->allowed, added))
			break;
		wave = dp_reshape_offer(block, added);
		rounds++;
	}
	return rounds;
}

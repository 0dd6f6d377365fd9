// SPDX-License-Identifier: MIT
/* Few samples are clipped and few tones may change, so the gradient needs no transform. */
#include <math.h>

#include "stride.h"

/*
 * The first level is the lower of these, in rms amplitudes and in the peak's. A step is
 * STRIDE over the share of the samples that pull, with STRIDE_DAMPING more for each tone.
 */
#define LEVEL_OF_RMS 2.3f
#define LEVEL_OF_PEAK 0.75f
#define STRIDE 2.5f
#define STRIDE_DAMPING 4
#define STRIDE_CLOSING 0.15f
#define MOMENTUM 0.15f
#define PRODUCTS_A_SAMPLE 4 /* of the peak grid; a gradient takes no more */
#define LOOKS 8

struct clipped {
	uint32_t *samples, count;
	struct dp_complex *excess;
};

/* What clipping at @level takes from @wave; at a higher one if that is too many samples. */
static void find_clipped(const struct dp_block *block, const float *wave, float level,
			 uint32_t most, struct clipped *clipped)
{
	for (uint32_t look = 1;; look++) {
		clipped->count = block->kernels->above(&block->plan->peak_synth, wave,
						       level * level, clipped->samples, most);
		dp_spend(block->pace, block->plan->peak_synth.size / 2);
		if (clipped->count <= most || look == LOOKS)
			break;
		level += (sqrtf(block->peak) - level) / 4;
	}
	clipped->count = MIN(clipped->count, most);
	for (uint32_t i = 0; i < clipped->count; i++) {
		struct dp_complex value = dp_sample(block, wave, clipped->samples[i]);
		float share = 1 - level / sqrtf(dp_norm(value));

		clipped->excess[i] = dp_scaled(value, share);
	}
}

static struct dp_complex gradient(const struct clipped *clipped, const struct dp_few *tones,
				  uint32_t tone)
{
	struct dp_complex sum = { 0 };

	for (uint32_t i = 0; i < clipped->count; i++) {
		struct dp_complex root = dp_few_sample(tones, tone, clipped->samples[i]),
				  excess = clipped->excess[i];

		sum.re += excess.re * root.re + excess.im * root.im;
		sum.im += excess.im * root.re - excess.re * root.im;
	}
	return sum;
}

void dp_stride_run(struct dp_block *block, const struct dp_goal *goal, const struct dp_few *tones)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_reshape *reshape = plan->reshape;
	struct dp_vec added = dp_slot(block, reshape->added), last = dp_slot(block, reshape->sum);
	struct clipped clipped = { .samples = dp_at(block, reshape->state),
				   .excess = dp_at(block, reshape->excess) };
	uint32_t most = MIN(tones->size, PRODUCTS_A_SAMPLE * tones->size / tones->count);
	float level = fminf(LEVEL_OF_RMS * goal->rms, LEVEL_OF_PEAK * sqrtf(block->peak));
	float gain = STRIDE * (plan->real ? 2 : 1) / (plan->scale * plan->scale);
	struct dp_allowed allowed = goal->allowed;
	const float *wave = block->wave;

	allowed.labels = NULL; /* no other tone is written */
	dp_zero(added, dp_padded(plan->shape.fft));
	for (uint32_t round = 0; round < goal->rounds && block->peak > goal->target; round++) {
		float step;

		find_clipped(block, wave, fmaxf(level, goal->level), most, &clipped);
		step = gain / (clipped.count + STRIDE_DAMPING * tones->count);
		for (uint32_t i = 0; i < tones->count; i++) {
			struct dp_complex now = dp_get(added, tones->bins[i]),
					  before = round ? dp_get(last, i) : now,
					  pull = gradient(&clipped, tones, i);

			dp_spend(block->pace, DP_ROOT_WORK * (clipped.count + 1));
			dp_put(last, i, now);
			now.re += MOMENTUM * (now.re - before.re) - step * pull.re;
			now.im += MOMENTUM * (now.im - before.im) - step * pull.im;
			dp_put(added, tones->bins[i], now);
		}
		dp_allowed_project(block, &allowed, added, 1);
		wave = dp_reshape_offer(block, added);
		/* The level closes in on the peak, which leaves ever fewer samples to pull. */
		level += (sqrtf(block->peak) - level) * STRIDE_CLOSING;
	}
}

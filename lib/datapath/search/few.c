// SPDX-License-Identifier: MIT
#include <math.h>

#include "few.h"

#define MAX_HIGH (4 * DP_MAX_SUMMITS)

bool dp_few_plan(struct dp_ofdm *plan, struct dp_few *few, const uint32_t *bins, uint32_t count)
{
	uint32_t size = plan->shape.fft * plan->shape.peak_oversample;

	few->count = count;
	few->bins = bins;
	few->size = size;
	few->steps = dp_alloc(plan->arena, count, sizeof(*few->steps));
	if (!few->steps || !dp_plan_roots(plan))
		return false;
	few->roots = plan->roots;
	for (uint32_t i = 0; i < count; i++)
		few->steps[i] = (dp_frequency(plan, bins[i]) + size) % size;
	few->values = dp_reserve(plan->arena,
				 DP_MAX_SUMMITS * dp_padded(count) * sizeof(struct dp_complex));
	few->weights = dp_reserve(plan->arena, dp_padded(count) * sizeof(struct dp_complex));
	return true;
}

uint32_t dp_few_summits(const struct dp_block *block, const float *wave,
			uint32_t samples[DP_MAX_SUMMITS])
{
	const struct dp_synth *synth = &block->plan->peak_synth;
	const struct dp_few *few = block->plan->state;
	uint32_t high[MAX_HIGH], count = 0, found = 0;
	float best = 0;

	if (block->offers == 1 && few->reach) {
		float level = sqrtf(block->peak), lowest = MAX(level - few->reach, level / 2);

		count = block->kernels->above(synth, wave, lowest * lowest, high, MAX_HIGH);
	}
	/* The highest of each run of neighbours. */
	for (uint32_t i = 0; i < MIN(count, MAX_HIGH); i++) {
		float power = dp_norm(dp_sample(block, wave, high[i]));
		bool apart = !i || high[i] != high[i - 1] + 1;

		if (apart && found == DP_MAX_SUMMITS)
			break;
		found += apart;
		samples[found - 1] = apart || power > best ? high[i] : samples[found - 1];
		best = apart || power > best ? power : best;
	}
	if (!found)
		samples[found++] = block->kernels->summit(synth, wave);
	return found;
}

static void learn(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		  const float *wave)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_few *few = plan->state;
	const struct dp_vec *amplitudes = search->context;
	struct dp_complex *values = dp_at(block, few->values), *at = values;
	struct dp_complex *weights = dp_at(block, few->weights);
	uint32_t samples[DP_MAX_SUMMITS], count = dp_few_summits(block, wave, samples);

	dp_sums_weights(&few->sums, choice, weights);
	for (uint32_t n = 0; n < count; n++, at += few->count + 1) {
		struct dp_complex rest = dp_sample(block, wave, samples[n]);

		for (uint32_t i = 0; i < few->count; i++) {
			struct dp_complex value = dp_times(dp_get(*amplitudes, few->bins[i]),
							   dp_few_sample(few, i, samples[n]));

			at[i + 1] = value;
			rest = dp_minus(rest, dp_times(value, weights[i + 1]));
		}
		at[0] = rest;
		dp_spend(block->pace, DP_ROOT_WORK * few->count);
	}
	block->kernels->probe(&few->sums, values, count, dp_at(block, plan->bounds), block->work,
			      block->pace);
}

void dp_few_search(struct dp_block *block, struct dp_vec amplitudes)
{
	const struct dp_search search = { .learn = learn, .context = &amplitudes };

	dp_search_start(block);
	dp_search_run(block, &search);
}

// SPDX-License-Identifier: MIT
#include "few.h"

bool dp_few_plan(struct dp_plan *plan, struct dp_few *few, const uint32_t *bins, uint32_t count)
{
	uint32_t size = plan->shape.fft * plan->shape.peak_oversample;

	few->count = count;
	few->bins = bins;
	few->size = size;
	few->steps = dp_alloc(plan, count, sizeof(*few->steps));
	if (!few->steps || !dp_plan_roots(plan))
		return false;
	few->roots = plan->roots;
	for (uint32_t i = 0; i < count; i++)
		few->steps[i] = (dp_frequency(plan, bins[i]) + size) % size;
	few->values = dp_reserve(plan, dp_padded(count) * sizeof(struct dp_complex));
	few->weights = dp_reserve(plan, dp_padded(count) * sizeof(struct dp_complex));
	return true;
}

/* Bound every candidate by the sample that is this one's peak. */
static void learn(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		  const float *wave)
{
	const struct dp_plan *plan = block->plan;
	const struct dp_few *few = plan->state;
	const struct dp_vec *amplitudes = search->context;
	struct dp_complex *values = dp_at(block, few->values), rest;
	struct dp_complex *weights = dp_at(block, few->weights);
	uint32_t sample = block->kernels->summit(&plan->peak_synth, wave, &rest);

	dp_sums_weights(&few->sums, choice, weights);
	for (uint32_t i = 0; i < few->count; i++) {
		values[i + 1] =
			dp_times(dp_get(*amplitudes, few->bins[i]), dp_few_sample(few, i, sample));
		rest = dp_minus(rest, dp_times(values[i + 1], weights[i + 1]));
	}
	values[0] = rest;
	block->kernels->probe(&few->sums, values, 1, dp_at(block, plan->bounds), block->work);
}

void dp_few_search(struct dp_block *block, struct dp_vec amplitudes)
{
	const struct dp_search search = { .learn = learn, .context = &amplitudes };

	dp_search_start(block);
	dp_search_run(block, &search);
}

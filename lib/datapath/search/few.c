// SPDX-License-Identifier: MIT
#include <math.h>

#include "few.h"

#define MAX_TABLE (256U << 10) /* bytes */
#define NEAR 0.95f /* of a later wave's peak, in amplitude */
#define LOOKS 3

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
	return true;
}

static struct dp_vec row_in(const struct dp_few *few, const float *rows, size_t row)
{
	float *re = (float *)rows + 2 * row * few->stride;

	return (struct dp_vec){ re, re + few->stride };
}

static struct dp_vec fill_row(const struct dp_few *few, struct dp_vec row, uint32_t sample)
{
	for (uint32_t i = 0; i < few->count; i++)
		dp_put(row, i, dp_few_sample(few, i, sample));
	dp_zero(dp_from(row, few->count), few->stride - few->count);
	return row;
}

bool dp_few_plan_search(struct dp_ofdm *plan, struct dp_few *few)
{
	size_t row, pair = sizeof(struct dp_complex);

	few->stride = dp_round_up(few->count, plan->kernels->lanes);
	row = few->stride * pair;
	few->values = dp_reserve(plan->arena, DP_MAX_PROBES * dp_padded(few->count) * pair);
	few->weights = dp_reserve(plan->arena, dp_padded(few->count) * pair);
	few->amplitudes = dp_reserve_vec(plan->arena, few->count);
	if (row * few->size > MAX_TABLE) {
		few->rows = dp_reserve(plan->arena, DP_MAX_SPOTS * row);
		return true;
	}
	few->table = dp_alloc(plan->arena, few->size, row);
	for (uint32_t sample = 0; few->table && sample < few->size; sample++)
		fill_row(few, row_in(few, few->table, sample), sample);
	return few->table;
}

/* Those over the amplitude @level; or over a higher one, if they are too many. */
static uint32_t find_high(struct dp_block *block, const float *wave, float top, float level,
			  uint32_t *samples)
{
	const struct dp_synth *synth = &block->plan->peak_synth;

	for (uint32_t look = 0; look < LOOKS; look++) {
		uint32_t count =
			block->kernels->above(synth, wave, level * level, samples, DP_MAX_SPOTS);

		dp_spend(block->pace, synth->size / 2);
		if (count && count <= DP_MAX_SPOTS)
			return count;
		level += (top - level) / 3;
	}
	samples[0] = block->kernels->summit(synth, wave);
	return 1;
}

uint32_t dp_few_spots(struct dp_block *block, const float *wave, float peak, bool first,
		      struct dp_spot spots[DP_MAX_SPOTS])
{
	const struct dp_few *few = block->plan->state;
	uint32_t samples[DP_MAX_SPOTS + DP_MAX_LANES], count;
	float top = sqrtf(peak);

	count = find_high(block, wave, top,
			  first && few->reach ? MAX(top - few->reach, top / 2) : NEAR * top,
			  samples);
	for (uint32_t n = 0; n < count; n++) {
		spots[n].value = dp_sample(block, wave, samples[n]);
		if (few->table) {
			spots[n].tones = row_in(few, few->table, samples[n]);
			continue;
		}
		spots[n].tones = fill_row(few, row_in(few, dp_at(block, few->rows), n), samples[n]);
		dp_spend(block->pace, DP_ROOT_WORK * few->count);
	}
	return count;
}

/* The @wave has the tones with these @weights; or with NULL, it is the first and has none. */
static void probe(struct dp_block *block, const float *wave, float peak,
		  const struct dp_complex *weights)
{
	const struct dp_few *few = block->plan->state;
	struct dp_complex *values = dp_at(block, few->values);
	struct dp_spot spots[DP_MAX_SPOTS];
	uint32_t count = dp_few_spots(block, wave, peak, !weights, spots);

	for (uint32_t first = 0; first < count; first += DP_MAX_PROBES) {
		uint32_t some = MIN(count - first, DP_MAX_PROBES);

		block->kernels->few_values(spots + first, some, few->count,
					   dp_slot(block, few->amplitudes), weights, values);
		block->kernels->probe(&few->sums, values, some, dp_at(block, block->plan->bounds),
				      block->work, block->pace);
	}
}

static void learn(struct dp_block *block, const struct dp_search *search __attribute__((unused)),
		  uint32_t choice, const float *wave)
{
	const struct dp_few *few = block->plan->state;
	struct dp_complex *weights = dp_at(block, few->weights);

	dp_sums_weights(&few->sums, choice, weights);
	probe(block, wave, block->latest, weights + 1);
}

/* The wave without the tones lies in the middle of all candidates, and so shows their peaks best. */
void dp_few_search(struct dp_block *block, struct dp_vec amplitudes)
{
	static const struct dp_search search = { .learn = learn };
	const struct dp_ofdm *plan = block->plan;
	const struct dp_few *few = plan->state;
	struct dp_vec own = dp_slot(block, few->amplitudes);
	float peak;

	dp_zero(own, few->stride);
	memset(dp_at(block, few->weights), 0, (few->stride + 1) * sizeof(struct dp_complex));
	dp_plain_with_pilots(block, block->spectrum);
	for (uint32_t i = 0; i < few->count; i++) {
		dp_put(own, i, dp_get(amplitudes, few->bins[i]));
		dp_put(block->spectrum, few->bins[i], (struct dp_complex){ 0 });
	}
	dp_search_start(block);
	peak = block->kernels->synthesise(&plan->peak_synth, block->trial, block->spectrum);
	dp_spend_wave(block);
	probe(block, block->trial, peak, NULL);
	dp_search_run(block, &search);
}

// SPDX-License-Identifier: MIT
#include <math.h>

#include "allowed.h"
#include "datapath/ofdm/scheme.h"

/* But for a taper, precoding is unitary: the nearest symbols give the nearest spectrum. */
static struct dp_vec undo_precoding(struct dp_block *block, struct dp_vec spectrum)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_estimate estimate = { block->symbols, block->strengths, 0 };

	dp_collect(plan, block->symbols.re, spectrum.re);
	dp_collect(plan, block->symbols.im, spectrum.im);
	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		estimate.strengths[i] = 1;
	plan->scheme->undo_precoding(block, &estimate);
	return block->symbols;
}

static uint32_t element_of(const struct dp_ofdm *plan, const struct dp_allowed *allowed,
			   uint32_t tone)
{
	return allowed->spread ? tone : plan->data[tone];
}

static void add_up(const struct dp_block *block, const struct dp_allowed *allowed,
		   struct dp_vec elements, float *energies)
{
	const struct dp_ofdm *plan = block->plan;

	memset(energies, 0, allowed->class_count * sizeof(*energies));
	energies[DP_EXACT] = 0;
	if (!allowed->classes) {
		energies[0] = block->kernels->energy(elements, plan->shape.fft);
		return;
	}
	/* A run of one class is summed in a register. */
	for (uint32_t i = 0; i < plan->shape.data_tones;) {
		uint8_t class = allowed->classes[i];
		float sum = 0;

		for (; i < plan->shape.data_tones && allowed->classes[i] == class; i++)
			sum += dp_norm(dp_get(elements, element_of(plan, allowed, i)));
		energies[class] += sum;
	}
}

void dp_allowed_energies(struct dp_block *block, const struct dp_allowed *allowed,
			 struct dp_vec values, float energies[DP_EXACT + 1])
{
	add_up(block, allowed, allowed->spread ? undo_precoding(block, values) : values, energies);
}

bool dp_allowed_affords(struct dp_block *block, const struct dp_allowed *allowed,
			struct dp_vec added)
{
	float energies[DP_EXACT + 1];

	dp_allowed_energies(block, allowed, added, energies);
	for (uint32_t i = 0; i < allowed->class_count; i++)
		if (!(energies[i] <= allowed->budgets[i]))
			return false;
	return true;
}

static void hold_to_budgets(struct dp_block *block, const struct dp_allowed *allowed,
			    struct dp_vec elements)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t fft = plan->shape.fft;
	float scales[DP_EXACT + 1];

	add_up(block, allowed, elements, scales);
	for (uint32_t i = 0; i < allowed->class_count; i++)
		scales[i] = scales[i] > allowed->budgets[i] ?
				    sqrtf(allowed->budgets[i] / scales[i]) :
				    1;
	scales[DP_EXACT] = 0;
	for (uint32_t i = 0; allowed->classes && i < plan->shape.data_tones; i++) {
		uint32_t element = element_of(plan, allowed, i);

		elements.re[element] *= scales[allowed->classes[i]];
		elements.im[element] *= scales[allowed->classes[i]];
	}
	if (!allowed->classes && scales[0] != 1)
		block->kernels->scale(elements, scales[0], fft);
}

static void hold_to_cap(const struct dp_allowed *allowed, struct dp_vec elements, float keep)
{
	for (uint32_t i = 0; i < allowed->capped_count; i++) {
		uint32_t element = allowed->capped[i];
		struct dp_complex origin = dp_get(allowed->origin, element),
				  added = dp_get(elements, element);
		struct dp_complex value = { origin.re + added.re / keep,
					    origin.im + added.im / keep };
		float power = dp_norm(value),
		      scale = power > allowed->cap ? sqrtf(allowed->cap / power) : 1;

		dp_put(elements, element,
		       (struct dp_complex){ value.re * scale - origin.re,
					    value.im * scale - origin.im });
	}
}

static void hold_to_box(float *values, const float *low, const float *high, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		float value = values[i] > low[i] ? values[i] : low[i];

		values[i] = value < high[i] ? value : high[i];
	}
}

void dp_allowed_project(struct dp_block *block, const struct dp_allowed *allowed,
			struct dp_vec added, float keep)
{
	const struct dp_ofdm *plan = block->plan;
	struct dp_vec elements = added;

	if (allowed->labels)
		block->kernels->select(added, added, allowed->labels, allowed->label,
				       plan->shape.fft);
	if (allowed->low.re) {
		hold_to_box(added.re, allowed->low.re, allowed->high.re, plan->shape.fft);
		hold_to_box(added.im, allowed->low.im, allowed->high.im, plan->shape.fft);
	}
	if (allowed->spread)
		elements = undo_precoding(block, added);
	if (allowed->budgets)
		hold_to_budgets(block, allowed, elements);
	hold_to_cap(allowed, elements, keep);
	if (allowed->spread) {
		plan->scheme->precode(block);
		dp_place(plan, added, block->symbols);
	}
}

// SPDX-License-Identifier: MIT
/*
 * A tone of strength g is weighted by 1 / (g + noise). With a the mean of that weight over a group,
 * and b the mean of g times it, a symbol comes back times b, with an error power of noise a b. So
 * dividing by a gives it the strength b / a, and the estimate has no bias.
 */
#include <math.h>

#include "precoding.h"

bool dp_plan_whole_dft(struct dp_ofdm *plan)
{
	uint32_t tones = plan->shape.data_tones;

	plan->state = dp_alloc(plan->arena, 1, sizeof(struct dp_fft));
	return plan->state && dp_fft_plan(plan->arena, plan->state, tones, 1 / sqrt(tones));
}

void dp_equalise_groups(const struct dp_estimate *estimate, uint32_t tones, uint32_t groups)
{
	uint32_t members = tones / groups;
	float *strengths = estimate->strengths;

	for (uint32_t group = 0; group < groups; group++) {
		double a = 0, b = 0;

		for (uint32_t i = group; i < tones; i += groups) {
			double weight = 1.0 / (strengths[i] + estimate->noise);

			a += weight / members;
			b += weight * strengths[i] / members;
		}
		for (uint32_t i = group; i < tones; i += groups) {
			float weight = 1 / (a * (strengths[i] + estimate->noise));

			estimate->values.re[i] *= weight;
			estimate->values.im[i] *= weight;
			strengths[i] = b / a;
		}
	}
}

// SPDX-License-Identifier: MIT
#include <math.h>

#include "datapath/ofdm/scheme.h"

static bool plan_ofdm(struct dp_ofdm *plan)
{
	double additions = plan->shape.fft * log2(plan->shape.fft);

	dp_set_arithmetic(plan, DP_BY_NAYAR, additions / 2, additions);
	return true;
}

const struct dp_scheme dp_scheme_ofdm = {
	.info = {
		.name = "ofdm",
		.summary = "plain OFDM, with no peak reduction",
		.receiver = DP_NEEDS_NOTHING,
	},
	.plan = plan_ofdm,
};

// SPDX-License-Identifier: MIT
#include "sums.h"

static bool varies(const struct dp_ofdm *plan, dp_weight_fn *weight, uint32_t part, uint32_t count)
{
	struct dp_complex first = weight(plan, part, 0);

	for (uint32_t choice = 1; choice < count; choice++) {
		struct dp_complex other = weight(plan, part, choice);

		if (other.re != first.re || other.im != first.im)
			return true;
	}
	return false;
}

/* Make the table of the low share, or the high one, with the parts that belong to it. */
static bool plan_share(struct dp_ofdm *plan, struct dp_sums *sums, struct dp_share *share,
		       dp_weight_fn *weight)
{
	uint32_t *members = dp_alloc(plan->arena, sums->parts, sizeof(*members));
	uint32_t step = share == &sums->low ? 1 : sums->low.count;

	if (!members)
		return false;
	for (uint32_t part = 1; part < sums->parts; part++) {
		bool low = sums->high.count == 1 || varies(plan, weight, part, sums->low.count);

		if (low == (share == &sums->low))
			members[share->parts++] = part;
	}
	share->part = members;
	share->stride = dp_round_up(share->count, DP_MAX_LANES);
	if (!dp_alloc_vec(plan->arena, &share->weights, (uint64_t)share->parts * share->stride))
		return false;
	for (size_t j = 0; j < share->parts; j++)
		for (uint32_t i = 0; i < share->count; i++)
			dp_put(share->weights, j * share->stride + i,
			       weight(plan, members[j], i * step));
	return true;
}

bool dp_sums_plan(struct dp_ofdm *plan, struct dp_sums *sums, uint32_t parts, dp_weight_fn *weight,
		  bool digits)
{
	uint32_t count = plan->shape.candidates, low = digits ? DP_MAX_LANES : count;

	while (digits && 16 * low * low <= count)
		low *= 4;
	low = MIN(low, count);
	*sums = (struct dp_sums){
		.parts = parts,
		.real = plan->real,
		.low.count = low,
		.high.count = count / low,
	};
	if (!plan_share(plan, sums, &sums->low, weight) ||
	    !plan_share(plan, sums, &sums->high, weight))
		return false;
	dp_reserve_work(plan->arena, DP_MAX_PROBES * sums->high.stride * sizeof(struct dp_complex));
	return true;
}

static void share_weights(const struct dp_share *share, uint32_t index, struct dp_complex *weights)
{
	for (size_t j = 0; j < share->parts; j++)
		weights[share->part[j]] = dp_get(share->weights, j * share->stride + index);
}

void dp_sums_weights(const struct dp_sums *sums, uint32_t choice, struct dp_complex *weights)
{
	weights[0] = dp_right_angles(0);
	share_weights(&sums->low, choice % sums->low.count, weights);
	share_weights(&sums->high, choice / sums->low.count, weights);
}

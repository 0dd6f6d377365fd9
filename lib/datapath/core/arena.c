// SPDX-License-Identifier: MIT
/* What a plan allocates, and what it asks of scratch memory. Both are bounded. */
#include <stdlib.h>
#include <string.h>

#include "datapath/ofdm/plan.h"

bool dp_over_memory(struct dp_plan *plan)
{
	return dp_fail(plan->error, CREST_STATUS_OVER_LIMIT,
		       "fft=%u with this scheme needs more than %u MiB; use fewer candidates, a "
		       "smaller fft or less oversampling",
		       plan->desc.fft, DP_MAX_MEMORY >> 20);
}

/* Each allocation starts with a link to the one before. */
void *dp_alloc(struct dp_plan *plan, uint64_t count, size_t size)
{
	uint64_t bytes = (count * size / DP_SCRATCH_ALIGN + 2) * DP_SCRATCH_ALIGN;
	void **link;

	if (count > DP_MAX_MEMORY || plan->shape.memory + bytes > DP_MAX_MEMORY) {
		dp_over_memory(plan);
		return NULL;
	}
	link = aligned_alloc(DP_SCRATCH_ALIGN, bytes);
	if (!link) {
		dp_fail(plan->error, CREST_STATUS_NO_MEMORY, "out of memory");
		return NULL;
	}
	memset(link, 0, bytes);
	*link = plan->allocations;
	plan->allocations = link;
	plan->shape.memory += bytes;
	return (char *)link + DP_SCRATCH_ALIGN;
}

bool dp_alloc_vec(struct dp_plan *plan, struct dp_vec *vec, uint64_t count)
{
	size_t padded = dp_padded(MIN(count, DP_MAX_MEMORY));

	vec->re = dp_alloc(plan, padded, sizeof(struct dp_complex));
	vec->im = vec->re ? vec->re + padded : NULL;
	return vec->re;
}

void dp_plan_free(struct dp_plan *plan)
{
	if (!plan)
		return;
	while (plan->allocations) {
		void **link = plan->allocations;

		plan->allocations = *link;
		free(link);
	}
	free(plan);
}

size_t dp_reserve(struct dp_plan *plan, size_t size)
{
	size_t offset = plan->shape.scratch;

	plan->shape.scratch += dp_round_up(size, DP_SCRATCH_ALIGN);
	return offset;
}

struct dp_slot dp_reserve_vec(struct dp_plan *plan, size_t count)
{
	struct dp_slot slot;

	slot.re = dp_reserve(plan, dp_padded(count) * sizeof(float));
	slot.im = dp_reserve(plan, dp_padded(count) * sizeof(float));
	return slot;
}

void dp_reserve_work(struct dp_plan *plan, size_t size)
{
	plan->work_size = MAX(plan->work_size, size);
}

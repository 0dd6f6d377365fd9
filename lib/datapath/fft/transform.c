// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "datapath/ofdm/block.h"
#include "transform.h"

struct dp_transform {
	struct dp_plan *plan; /* of no profile: it only owns the memory, this included */
	struct dp_block block;
	struct dp_dft dft;
	struct dp_vec values;
};

static struct dp_transform *build(struct dp_plan *plan, uint32_t size)
{
	struct dp_transform *transform = dp_alloc(plan, 1, sizeof(*transform));
	void *scratch;

	if (!transform || !dp_dft_plan(plan, &transform->dft, size, 1) ||
	    !dp_alloc_vec(plan, &transform->values, size))
		return NULL;
	plan->work = dp_reserve(plan, plan->work_size);
	scratch = dp_alloc(plan, plan->shape.scratch, 1);
	if (!scratch)
		return NULL;
	transform->plan = plan;
	dp_block_init(&transform->block, plan, scratch);
	return transform;
}

struct dp_transform *dp_transform_new(uint32_t size)
{
	struct dp_plan *plan = size && size <= DP_MAX_TRANSFORM ? calloc(1, sizeof(*plan)) : NULL;
	struct dp_transform *transform;

	if (!plan)
		return NULL;
	plan->kernels = &dp_kernels_generic;
	transform = build(plan, size);
	if (!transform)
		dp_plan_free(plan);
	return transform;
}

void dp_transform_free(struct dp_transform *transform)
{
	if (transform)
		dp_plan_free(transform->plan);
}

void dp_transform_run(struct dp_transform *transform, float *out, const float *in, bool inverse)
{
	struct dp_vec values = transform->values;
	size_t size = transform->dft.size;

	transform->block.kernels->split(in, size, values);
	dp_dft_run(&transform->block, &transform->dft, inverse ? values : dp_swap(values));
	for (size_t i = 0; i < size; i++) {
		out[2 * i] = values.re[i];
		out[2 * i + 1] = values.im[i];
	}
}

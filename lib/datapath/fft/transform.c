// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "fft.h"
#include "transform.h"

struct dp_transform {
	struct dp_arena arena;
	struct dp_dft dft;
	struct dp_vec values;
	char *scratch;
	size_t work;
};

static bool build(struct dp_transform *transform, uint32_t size)
{
	struct dp_arena *arena = &transform->arena;

	arena->kernels = &dp_kernels_generic;
	if (!dp_dft_plan(arena, &transform->dft, size, 1) ||
	    !dp_alloc_vec(arena, &transform->values, size) ||
	    !dp_reserve_finish(arena, &transform->work))
		return false;
	transform->scratch = dp_alloc(arena, arena->scratch, 1);
	return transform->scratch;
}

struct dp_transform *dp_transform_new(uint32_t size)
{
	struct dp_transform *transform;

	if (!size || size > DP_MAX_TRANSFORM)
		return NULL;
	transform = calloc(1, sizeof(*transform));
	if (transform && build(transform, size))
		return transform;
	dp_transform_free(transform);
	return NULL;
}

void dp_transform_free(struct dp_transform *transform)
{
	if (transform)
		dp_arena_free(&transform->arena);
	free(transform);
}

void dp_transform_run(struct dp_transform *transform, float *out, const float *in, bool inverse)
{
	struct dp_vec values = transform->values;
	size_t size = transform->dft.size;

	transform->dft.kernels->split(in, size, values);
	dp_dft_run(&transform->dft, inverse ? values : dp_swap(values), transform->scratch,
		   transform->scratch + transform->work);
	for (size_t i = 0; i < size; i++) {
		out[2 * i] = values.re[i];
		out[2 * i + 1] = values.im[i];
	}
}

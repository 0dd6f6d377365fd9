// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "fft.h"
#include "transform.h"

struct dp_transform {
	struct dp_arena arena;
	struct dp_fft fft;
	struct dp_vec values;
	void *work; /* beside the arena, which the longest convolution's tables nearly fill */
};

static bool build(struct dp_transform *transform, uint32_t size)
{
	struct dp_arena *arena = &transform->arena;

	arena->kernels = &dp_kernels_generic;
	if (!dp_fft_plan(arena, &transform->fft, size, 1) ||
	    !dp_alloc_vec(arena, &transform->values, size))
		return false;
	transform->work = dp_fft_new_work(&transform->fft);
	return transform->work;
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
	if (!transform)
		return;
	dp_arena_free(&transform->arena);
	free(transform->work);
	free(transform);
}

void dp_transform_run(struct dp_transform *transform, float *out, const float *in, bool inverse)
{
	const struct dp_kernels *kernels = transform->arena.kernels;
	struct dp_vec values = transform->values, turned = inverse ? values : dp_swap(values);
	size_t size = transform->fft.size;

	kernels->split(in, size, values);
	kernels->fft(&transform->fft, turned, turned, NULL, transform->work);
	for (size_t i = 0; i < size; i++) {
		out[2 * i] = values.re[i];
		out[2 * i + 1] = values.im[i];
	}
}

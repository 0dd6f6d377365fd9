// SPDX-License-Identifier: MIT
/*
 * A transform of any size. One with a large prime factor is a convolution with a chirp, after
 * Bluestein: 2 a f = a^2 + f^2 - (f - a)^2.
 */
#include <stdlib.h>

#include "fft.h"

void *dp_fft_new_work(const struct dp_fft *fft)
{
	return aligned_alloc(DP_SCRATCH_ALIGN, dp_round_up(fft->work, DP_SCRATCH_ALIGN));
}

/* The work area is needed just this once, so it does not stay in the arena. */
static bool transform_once(struct dp_arena *arena, const struct dp_fft *fft, struct dp_vec values)
{
	void *work = dp_fft_new_work(fft);

	if (!work)
		return dp_fail(arena->error, CREST_STATUS_NO_MEMORY, "out of memory");
	arena->kernels->fft(fft, values, values, NULL, work);
	free(work);
	return true;
}

bool dp_fft_plan(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, double scale)
{
	uint32_t longer = dp_round_up(2 * size - 1, DP_MAX_LANES);
	struct dp_vec chirp, response;

	if (dp_column_fits(size))
		return dp_fft_plan_matrix(arena, fft, size, scale);

	while (!dp_fft_is_fast(longer))
		longer += DP_MAX_LANES;
	if (!dp_fft_plan_matrix(arena, fft, longer, 1) || !dp_alloc_vec(arena, &chirp, size) ||
	    !dp_alloc_vec(arena, &response, longer))
		return false;
	for (int64_t i = 0; i < size; i++) {
		struct dp_complex tap = dp_root(-i * i, 2 * size, scale / longer);

		dp_put(chirp, i, dp_root(i * i, 2 * size, 1));
		dp_put(response, i, tap);
		dp_put(response, (longer - i) % longer, tap);
	}
	if (!transform_once(arena, fft, response))
		return false;

	fft->size = size;
	fft->chirp = chirp;
	fft->response = response;
	fft->longer = fft->work;
	fft->work += dp_padded(longer) * sizeof(struct dp_complex);
	dp_reserve_work(arena, fft->work);
	return true;
}

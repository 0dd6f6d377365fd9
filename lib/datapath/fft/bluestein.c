// SPDX-License-Identifier: MIT
/*
 * A transform of any size. One with a large prime factor is a convolution with a chirp, after
 * Bluestein: 2 a f = a^2 + f^2 - (f - a)^2.
 */
#include "fft.h"

bool dp_dft_plan(struct dp_arena *arena, struct dp_dft *dft, uint32_t size, double scale)
{
	uint32_t longer = dp_round_up(2 * size - 1, DP_MAX_LANES);
	void *work;

	*dft = (struct dp_dft){ .kernels = arena->kernels, .size = size };
	if (dp_column_fits(size))
		return dp_fft_plan(arena, &dft->fft, size, scale);

	while (!dp_fft_fits(longer))
		longer += DP_MAX_LANES;
	if (!dp_fft_plan(arena, &dft->fft, longer, 1) || !dp_alloc_vec(arena, &dft->chirp, size) ||
	    !dp_alloc_vec(arena, &dft->filter, longer))
		return false;
	dft->longer = dp_reserve_vec(arena, longer);
	for (int64_t i = 0; i < size; i++) {
		struct dp_complex tap = dp_root(-i * i, 2 * size, scale / longer);

		dp_put(dft->chirp, i, dp_root(i * i, 2 * size, 1));
		dp_put(dft->filter, i, tap);
		dp_put(dft->filter, (longer - i) % longer, tap);
	}
	work = dp_alloc(arena, arena->work, 1);
	if (work)
		arena->kernels->fft(&dft->fft, dft->filter, dft->filter, NULL, work);
	return work;
}

void dp_dft_run(const struct dp_dft *dft, struct dp_vec values, void *scratch, void *work)
{
	const struct dp_kernels *kernels = dft->kernels;
	struct dp_vec longer = dp_slot_in(scratch, dft->longer);

	if (dft->fft.size == dft->size) {
		kernels->fft(&dft->fft, values, values, NULL, work);
		return;
	}
	kernels->multiply(longer, values, dft->chirp, dft->size);
	dp_zero(dp_from(longer, dft->size), dft->fft.size - dft->size);
	kernels->fft(&dft->fft, longer, longer, NULL, work);
	kernels->multiply(longer, longer, dft->filter, dft->fft.size);
	kernels->fft(&dft->fft, dp_swap(longer), dp_swap(longer), NULL, work);
	kernels->multiply(values, longer, dft->chirp, dft->size);
}

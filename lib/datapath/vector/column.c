// SPDX-License-Identifier: MIT
#include "column.h"
#include "pass.h"

INLINE void gather_loop(const struct dp_column *column, struct cv *out, const struct feed in,
			const enum dp_filter_kind kind, const int radix)
{
	const uint32_t *source = column->source;
	size_t rows = column->rows, step = rows / radix * in.stride;

	for (size_t i = 0; i < rows; i += radix) {
		size_t at = source[i] * in.stride;
		struct cv x[MAX_RADIX];

		UNROLL
		for (int j = 0; j < radix; j++, at += step)
			x[j] = feed_at(&in, at, kind);
		butterfly(x, radix);
		UNROLL
		for (int j = 0; j < radix; j++)
			out[i + j] = x[j];
	}
}

void gather(const struct dp_column *column, struct cv *out, const struct feed *in)
{
	uint32_t radix = column->pass[0].radix;

	if (in->filter.kind == DP_SELECT)
		WITH_RADIX(radix, gather_loop, column, out, *in, DP_SELECT);
	else if (in->filter.kind == DP_TURN)
		WITH_RADIX(radix, gather_loop, column, out, *in, DP_TURN);
	else
		WITH_RADIX(radix, gather_loop, column, out, *in, DP_AS_IS);
}

INLINE void join_loop(const struct dp_pass pass, struct cv *data, size_t rows, const int radix)
{
	for (struct cv *at = data; at < data + rows; at += pass.span * radix)
		join_group(&pass, at, NULL, KEEP, NULL, radix);
}

/* A prime from 7 up, by the definition. */
static void join_prime(const struct dp_pass *pass, struct cv *at, size_t k)
{
	size_t radix = pass->radix, span = pass->span;
	struct cv x[DP_MAX_PRIME] = { at[0] };

	for (size_t j = 1; j < radix; j++)
		x[j] = cmul(at[j * span], csplat(pass->twiddles[k * (radix - 1) + j - 1]));
	for (size_t i = 0; i < radix; i++) {
		struct cv sum = x[0];

		for (size_t j = 1, root = i; j < radix; j++) {
			sum = cmuladd(sum, x[j], csplat(pass->roots[root]));
			root += root + i < radix ? i : i - radix;
		}
		at[i * span] = sum;
	}
}

void join(const struct dp_pass *pass, struct cv *data, size_t rows)
{
	if (!pass->roots) {
		WITH_RADIX(pass->radix, join_loop, *pass, data, rows);
		return;
	}
	for (size_t first = 0; first < rows; first += pass->span * pass->radix)
		for (size_t k = 0; k < pass->span; k++)
			join_prime(pass, data + first + k, k);
}

static float measure(const struct cv *data, size_t rows, bool real)
{
	vi imaginary = imaginary_mask(real);
	vf peak = { 0 };

	for (size_t i = 0; i < rows; i++)
		peak = vmax(power(data[i], imaginary), peak);
	return reduce(peak, vmax);
}

float join_and_measure(const struct dp_column *column, struct cv *data, bool real, bool keep,
		       void *pairs)
{
	const struct dp_pass *pass = &column->pass[column->passes - 1];
	vf peak[2] = { 0 };

	if (!ends_in_one_sweep(column, real)) {
		if (column->passes > 1)
			join(pass, data, column->rows);
		if (pairs)
			KERNEL(pairs)((float *)data, column->rows, pairs);
		return measure(data, column->rows, real);
	}
	if (pairs)
		WITH_RADIX(pass->radix, join_group, pass, data, pairs, MEASURE_AND_EMIT, peak);
	else if (keep)
		WITH_RADIX(pass->radix, join_group, pass, data, NULL, KEEP_AND_MEASURE, peak);
	else
		WITH_RADIX(pass->radix, join_group, pass, data, NULL, MEASURE, peak);
	return reduce(vmax(peak[0], peak[1]), vmax);
}

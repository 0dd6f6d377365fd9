// SPDX-License-Identifier: MIT
/* Transforms in slices of W by W samples. */
#include "column.h"

/* The work area has a strip after another, each with a spare row, so that they share no cache set. */
static size_t strip_rows(const struct dp_sliced *sliced)
{
	return sliced->column.rows + 1;
}

INLINE void one_pass(struct cv *out, const struct feed in, const enum dp_filter_kind kind,
		     const int radix)
{
	for (size_t first = 0; first < W * W; first += W, out += radix + 1) {
		struct cv x[MAX_RADIX];

		UNROLL
		for (int j = 0; j < radix; j++)
			x[j] = feed_at(&in, first + j * W * W, kind);
		butterfly(x, radix);
		UNROLL
		for (int j = 0; j < radix; j++)
			out[j] = x[j];
	}
}

static void make_spectra(const struct dp_sliced *sliced, struct dp_vec in,
			 const struct dp_filter *filter, struct cv *work)
{
	struct feed feed = feed_strip(in, 0, W * W, filter);
	uint32_t radix = sliced->column.rows;

	if (sliced->column.passes > 1) {
		for (size_t i = 0; i < W; i++) {
			feed = feed_strip(in, i * W, W * W, filter);
			run_column(&sliced->column, work + i * strip_rows(sliced), &feed);
		}
	} else if (feed.filter.kind == DP_SELECT) {
		WITH_RADIX(radix, one_pass, work, feed, DP_SELECT);
	} else if (feed.filter.kind == DP_TURN) {
		WITH_RADIX(radix, one_pass, work, feed, DP_TURN);
	} else {
		WITH_RADIX(radix, one_pass, work, feed, DP_AS_IS);
	}
}

INLINE void transform_slice(const struct dp_sliced *sliced, size_t slice, const struct cv *work,
			    struct cv x[W])
{
	const struct cv *between = (const struct cv *)sliced->between + slice * W;
	const struct dp_complex *before = sliced->before + slice * W;
	size_t stride = strip_rows(sliced);
	vf re[W], im[W];

	work += slice;
	UNROLL
	for (int i = 0; i < W; i++, work += stride)
		x[i] = i ? cmul(held(*work), csplat(before[i])) : held(*work);
	butterfly(x, W);
	UNROLL
	for (int i = 0; i < W; i++) {
		x[i] = cmul(x[i], held(between[i]));
		re[i] = x[i].re;
		im[i] = x[i].im;
	}
	transpose(re);
	transpose(im);
	UNROLL
	for (int i = 0; i < W; i++)
		x[i] = (struct cv){ re[i], im[i] };
	butterfly(x, W);
}

void KERNEL(sliced)(const struct dp_sliced *sliced, struct dp_vec out, struct dp_vec in,
		    const struct dp_filter *filter, void *work)
{
	make_spectra(sliced, in, filter, work);
	for (size_t slice = 0; slice < sliced->column.rows; slice++) {
		struct cv x[W];

		transform_slice(sliced, slice, work, x);
		UNROLL
		for (int i = 0; i < W; i++)
			cstore(out, (slice * W + i) * W, x[i]);
	}
}

float KERNEL(sliced_peak)(const struct dp_sliced *sliced, struct dp_vec in,
			  const struct dp_filter *filter, bool real, float enough, void *work)
{
	vi imaginary = imaginary_mask(real);
	vf peak = { 0 };

	make_spectra(sliced, in, filter, work);
	for (size_t slice = 0; slice < sliced->column.rows && !bits_over(peak, splat(enough));
	     slice++) {
		vf other = { 0 };
		struct cv x[W];

		transform_slice(sliced, slice, work, x);
		UNROLL
		for (int i = 0; i < W; i += 2) {
			peak = vmax(power(x[i], imaginary), peak);
			other = vmax(power(x[i + 1], imaginary), other);
		}
		peak = vmax(other, peak);
	}
	return reduce(peak, vmax);
}

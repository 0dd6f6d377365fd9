/* SPDX-License-Identifier: MIT */
/* The butterflies of a column's later passes. */
#ifndef CREST_DATAPATH_PASS_H
#define CREST_DATAPATH_PASS_H

#include "butterfly.h"

/* What a pass leaves: its rows, their highest power as well or alone, or that and output samples. */
enum finish { KEEP, KEEP_AND_MEASURE, MEASURE, MEASURE_AND_EMIT };

INLINE void join_one(struct cv *at, char *pairs, size_t span, const struct dp_complex *twiddles,
		     const bool twiddled, const enum finish finish, vf *peak, const int radix)
{
	struct cv x[MAX_RADIX];

	UNROLL
	for (int j = 0; j < radix; j++) {
		x[j] = held(at[j * span]);
		if (j && twiddled)
			x[j] = cmul(x[j], csplat(twiddles[j - 1]));
	}
	butterfly(x, radix);
	UNROLL
	for (int j = 0; j < radix; j++) {
		if (finish == MEASURE_AND_EMIT)
			store_pairs(pairs + j * span * sizeof(*x), x[j]);
		else if (finish != MEASURE)
			at[j * span] = x[j];
		if (finish != KEEP)
			peak[j % 2] = vmax(cnorm(x[j]), peak[j % 2]);
	}
}

/* One group of span times radix rows. */
INLINE void join_group(const struct dp_pass *pass, struct cv *at, char *pairs,
		       const enum finish finish, vf *peak, const int radix)
{
	const struct dp_complex *twiddles = pass->twiddles;
	size_t span = pass->span;

	join_one(at, pairs, span, twiddles, false, finish, peak, radix);
	for (size_t k = 1; k < span; k++)
		join_one(at + k, finish == MEASURE_AND_EMIT ? pairs + k * sizeof(*at) : NULL, span,
			 twiddles + k * (radix - 1), true, finish, peak, radix);
}

#endif

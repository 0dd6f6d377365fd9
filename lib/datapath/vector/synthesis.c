// SPDX-License-Identifier: MIT
/* Between a spectrum and its oversampled wave, as one column. */
#include "column.h"
#include "pass.h"

/* Rows that stay in the first-level cache from one pass to the next. */
#define CACHED_ROWS (16384 / sizeof(struct cv))
/* Of a grid that is nearly full, at four times oversampling. */
#define SMALL_TERMS (W / 4)

/* The first pass of a synthesis, on the rows from @first to @end, straight from the spectrum. */
INLINE void fold_loop(const struct dp_synth *synth, struct cv *wave, size_t first, size_t end,
		      struct dp_vec spectrum, const size_t terms, const int radix)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles;
	const struct cv *turns = (const struct cv *)synth->turns;
	const uint32_t *bins = synth->folded + first * terms;
	const uint32_t none = synth->bins;

	for (size_t row = first; row < end; row += radix) {
		struct cv x[MAX_RADIX];

		UNROLL
		for (int i = 0; i < radix; i++, bins += terms) {
			struct cv sum = { splat(spectrum.re[bins[0]]),
					  splat(spectrum.im[bins[0]]) };

			for (size_t j = 1; j < terms && (j + 1 < terms || bins[j] != none); j++)
				sum = cmuladd(sum, turns[j],
					      (struct cv){ splat(spectrum.re[bins[j]]),
							   splat(spectrum.im[bins[j]]) });
			x[i] = cmul(sum, held(twiddles[row + i]));
		}
		butterfly(x, radix);
		UNROLL
		for (int i = 0; i < radix; i++)
			wave[row + i] = x[i];
	}
}

INLINE void fold_terms(const struct dp_synth *synth, struct cv *wave, size_t first, size_t end,
		       struct dp_vec spectrum, const int radix)
{
	/* Only the usual radices are worth a loop for each number of terms. */
	size_t terms = radix % 4 ? 0 : synth->terms;

	if (terms == 1)
		fold_loop(synth, wave, first, end, spectrum, 1, radix);
	else if (terms == 2)
		fold_loop(synth, wave, first, end, spectrum, 2, radix);
	else if (terms == 3)
		fold_loop(synth, wave, first, end, spectrum, 3, radix);
	else if (terms == 4)
		fold_loop(synth, wave, first, end, spectrum, 4, radix);
	else
		fold_loop(synth, wave, first, end, spectrum, synth->terms, radix);
}

/* The first @passes on @rows from @first on; depth first, until the rows fit the cache. */
static void synthesise_part(const struct dp_synth *synth, struct cv *wave, size_t first,
			    size_t rows, uint32_t passes, struct dp_vec spectrum)
{
	const struct dp_pass *pass = synth->column.pass, *last = &pass[passes - 1];
	size_t length = last->span * last->radix;

	if (rows <= CACHED_ROWS || passes == 1) {
		WITH_RADIX(pass->radix, fold_terms, synth, wave, first, first + rows, spectrum);
		while (pass++ < last)
			join(pass, wave + first, rows);
		return;
	}
	for (size_t at = first; at < first + rows; at += length) {
		synthesise_part(synth, wave, at, length, passes - 1, spectrum);
		join(last, wave + at, length);
	}
}

/* Transform each lane in use by itself. The room after the rows holds them, then a work area. */
static void transform_lanes(const struct dp_synth *synth, struct cv *rows)
{
	size_t count = synth->column.rows, padded = dp_padded(count), width = synth->width;
	float *room = (float *)(rows + count), *work = room + 2 * padded * width;
	const struct dp_vec lanes = { room, room + padded * width };

	for (size_t first = 0; first < count; first += W) {
		vf re[W] = { 0 }, im[W] = { 0 };

		for (size_t i = 0; i < MIN(W, count - first); i++) {
			re[i] = rows[first + i].re;
			im[i] = rows[first + i].im;
		}
		transpose(re);
		transpose(im);
		for (size_t lane = 0; lane < width; lane++)
			cstore(lanes, lane * padded + first, (struct cv){ re[lane], im[lane] });
	}
	for (size_t lane = 0; lane < width; lane++) {
		struct dp_vec values = dp_from(lanes, lane * padded);

		KERNEL(fft)(synth->by_lane, values, values, NULL, work);
	}
	for (size_t first = 0; first < count; first += W) {
		vf re[W] = { 0 }, im[W] = { 0 };

		for (size_t lane = 0; lane < width; lane++) {
			re[lane] = load(lanes.re + lane * padded + first);
			im[lane] = load(lanes.im + lane * padded + first);
		}
		transpose(re);
		transpose(im);
		for (size_t i = 0; i < MIN(W, count - first); i++)
			rows[first + i] = (struct cv){ re[i], im[i] };
	}
}

/* Two passes in a straight line, so that one block's end can overlap the next one's start. */
INLINE float two_passes(const struct dp_synth *synth, struct cv *wave, struct dp_vec spectrum,
			char *pairs, const enum finish finish, const int radix)
{
	const struct dp_complex *twiddles = synth->column.pass[1].twiddles;
	struct cv own[4 * MAX_RADIX], *rows = finish == MEASURE_AND_EMIT ? own : wave;
	vf peak[2] = { 0 };

	UNROLL
	for (int i = 0; i < radix; i++)
		fold_loop(synth, rows, 4 * i, 4 * i + 4, spectrum, SMALL_TERMS, 4);
	UNROLL
	for (int k = 0; k < 4; k++)
		join_one(rows + k, finish == MEASURE_AND_EMIT ? pairs + k * sizeof(*rows) : NULL, 4,
			 twiddles + k * (radix - 1), k, finish, peak, radix);
	return reduce(vmax(peak[0], peak[1]), vmax);
}

static bool is_small(const struct dp_synth *synth)
{
	return W > 4 && synth->terms == SMALL_TERMS && !synth->real &&
	       (synth->column.rows == 4 * 4 || synth->column.rows == 4 * 8);
}

static float synthesise_small(const struct dp_synth *synth, struct cv *wave, struct dp_vec spectrum,
			      char *pairs)
{
	if (synth->column.rows == 4 * 4)
		return pairs ? two_passes(synth, wave, spectrum, pairs, MEASURE_AND_EMIT, 4) :
			       two_passes(synth, wave, spectrum, NULL, KEEP_AND_MEASURE, 4);
	return pairs ? two_passes(synth, wave, spectrum, pairs, MEASURE_AND_EMIT, 8) :
		       two_passes(synth, wave, spectrum, NULL, KEEP_AND_MEASURE, 8);
}

float KERNEL(synthesise_pairs)(const struct dp_synth *synth, float *wave, struct dp_vec spectrum,
			       void *pairs)
{
	const struct dp_column *column = &synth->column;
	struct cv *rows = (struct cv *)wave;

	spectrum.re[synth->bins] = spectrum.im[synth->bins] = 0;
	if (is_small(synth))
		return synthesise_small(synth, rows, spectrum, pairs);
	/* A row and its pairs are of one size, and the cache then holds only one of them. */
	if (pairs && ends_in_one_sweep(column, synth->real) && (uintptr_t)pairs % sizeof(vf) == 0)
		rows = pairs;
	synthesise_part(synth, rows, 0, column->rows, column->passes - (column->passes > 1),
			spectrum);
	if (synth->by_lane)
		transform_lanes(synth, rows);
	return join_and_measure(column, rows, synth->real, true, pairs);
}

float KERNEL(synthesise)(const struct dp_synth *synth, float *wave, struct dp_vec spectrum)
{
	return KERNEL(synthesise_pairs)(synth, wave, spectrum, NULL);
}

/* With the parts exchanged throughout, each step of the synthesis is its own conjugate. */
void KERNEL(analyse)(const struct dp_synth *synth, struct dp_vec spectrum, const float *wave,
		     float gain, void *work)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles, *rows = work;
	struct feed in = feed_rows((const struct cv *)wave);

	in.values = dp_swap(in.values);
	run_column(&synth->column, work, &in);
	if (synth->by_lane)
		transform_lanes(synth, work);
	for (size_t place = 0; place < synth->column.rows; place++) {
		struct cv x = cmul(rows[synth->column.source[place]], twiddles[place]);
		const uint32_t *bins = synth->folded + place * synth->terms;

		for (size_t j = 0; j < synth->terms; j++) {
			struct cv term = j ? cmul(x, ((const struct cv *)synth->turns)[j]) : x;

			spectrum.im[bins[j]] = gain * reduce(term.re, vadd);
			spectrum.re[bins[j]] = gain * reduce(term.im, vadd);
		}
	}
}

// SPDX-License-Identifier: MIT
/* The transforms. Only a transposition moves values between lanes. */
#include "butterfly.h"

/* Rows that stay in the first-level cache from one pass to the next. */
#define CACHED_ROWS (16384 / sizeof(struct cv))

/* With @labels, a vector of them for each row, it takes only the values that have @label. */
INLINE void gather_loop(const struct dp_column *column, struct cv *out, struct dp_vec in,
			size_t stride, const uint32_t *labels, uint32_t label, const int radix)
{
	const uint32_t *source = column->source;
	size_t rows = column->rows, step = rows / radix * stride;

	for (size_t i = 0; i < rows; i += radix) {
		size_t first = source[i] * stride;
		struct cv x[MAX_RADIX];

		UNROLL
		for (int j = 0; j < radix; j++) {
			x[j] = cload(in, first + j * step);
			if (labels)
				x[j] = only(x[j], labels + (source[i] + j * (rows / radix)) * W,
					    label);
		}
		butterfly(x, radix);
		UNROLL
		for (int j = 0; j < radix; j++)
			out[i + j] = x[j];
	}
}

/* What a last pass does besides: it notes the highest power, and may keep nothing else. */
enum finish { KEEP, KEEP_AND_MEASURE, MEASURE };

INLINE void join_one(struct cv *at, size_t span, const struct dp_complex *twiddles,
		     const bool twiddled, const enum finish finish, vf *peak, const int radix)
{
	struct cv x[MAX_RADIX];

	UNROLL
	for (int j = 0; j < radix; j++)
		x[j] = j && twiddled ? cmul(at[j * span], csplat(twiddles[j - 1])) : at[j * span];
	butterfly(x, radix);
	UNROLL
	for (int j = 0; j < radix; j++) {
		if (finish != MEASURE)
			at[j * span] = x[j];
		if (finish != KEEP)
			peak[j % 2] = vmax(x[j].re * x[j].re + x[j].im * x[j].im, peak[j % 2]);
	}
}

INLINE void join_loop(const struct dp_pass *pass, struct cv *data, size_t rows,
		      const enum finish finish, vf *peak, const int radix)
{
	const struct dp_complex *twiddles = pass->twiddles;
	size_t span = pass->span;

	for (struct cv *at = data; at < data + rows; at += span * radix) {
		join_one(at, span, twiddles, false, finish, peak, radix);
		for (size_t k = 1; k < span; k++)
			join_one(at + k, span, twiddles + k * (radix - 1), true, finish, peak,
				 radix);
	}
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

static void join(const struct dp_pass *pass, struct cv *data, size_t rows)
{
	if (!pass->roots) {
		WITH_RADIX(pass->radix, join_loop, pass, data, rows, KEEP, NULL);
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

/* The last pass of a column; returns the highest power. */
INLINE float join_last(const struct dp_column *column, struct cv *data, bool real,
		       const enum finish finish)
{
	const struct dp_pass *pass = &column->pass[column->passes - 1];
	vf peak[2] = { 0 };

	if (real || pass->roots) {
		join(pass, data, column->rows);
		return measure(data, column->rows, real);
	}
	WITH_RADIX(pass->radix, join_loop, pass, data, column->rows, finish, peak);
	return reduce(vmax(peak[0], peak[1]), vmax);
}

static void gather(const struct dp_column *column, struct cv *out, struct dp_vec in, size_t stride)
{
	WITH_RADIX(column->pass[0].radix, gather_loop, column, out, in, stride, NULL, 0);
}

/* The passes after the first, up to but not including @end. */
static void join_gathered(const struct dp_column *column, struct cv *data, uint32_t end)
{
	for (uint32_t i = 1; i < end; i++)
		join(&column->pass[i], data, column->rows);
}

/* Transform the vectors that stand @stride floats apart. The first pass also sorts them. */
static void run_column(const struct dp_column *column, struct cv *out, struct dp_vec in,
		       size_t stride)
{
	gather(column, out, in, stride);
	join_gathered(column, out, column->passes);
}

/*
 * A strip that ends inside a vector spills into the next row, so callers go from the last strip to
 * the first, which then writes over the spill.
 */
static void store_strip(struct dp_vec out, size_t width, const struct cv *strip, size_t rows)
{
	for (size_t i = 0; i < rows; i++)
		cstore(out, i * width, strip[i]);
}

void KERNEL(columns)(const struct dp_column *column, struct dp_vec out, struct dp_vec in,
		     uint32_t width, void *work)
{
	for (size_t first = dp_round_up(width, W); first;) {
		first -= W;
		run_column(column, work, dp_from(in, first), width);
		store_strip(dp_from(out, first), width, work, column->rows);
	}
}

/* Twiddle and transpose a square of which @rows exist; zeros stand for the others. */
INLINE void turn_square(struct cv *out, const struct cv *in, const struct cv *twiddles, size_t rows)
{
	vf re[W], im[W];

	UNROLL
	for (size_t i = 0; i < W; i++) {
		struct cv x = i < rows ? cmul(in[i], twiddles[i]) : (struct cv){ 0 };

		re[i] = x.re;
		im[i] = x.im;
	}
	transpose(re);
	UNROLL
	for (int i = 0; i < W; i++)
		out[i].re = re[i];
	transpose(im);
	UNROLL
	for (int i = 0; i < W; i++)
		out[i].im = im[i];
}

/* The work area holds the transposed matrix, strip by strip, and then one column. */
static size_t strip_rows(const struct dp_fft *fft)
{
	return dp_round_up(fft->late.rows, W);
}

static struct cv *column_area(const struct dp_fft *fft, void *work)
{
	return (struct cv *)work + dp_round_up(fft->early.rows, W) / W * strip_rows(fft);
}

static void run_early(const struct dp_fft *fft, struct dp_vec in, void *work)
{
	const struct cv *twiddles = (const struct cv *)fft->twiddles;
	size_t rows = fft->early.rows, width = fft->late.rows;
	struct cv *column = column_area(fft, work);

	for (size_t first = 0; first < width; first += W, twiddles += rows) {
		struct cv *out = (struct cv *)work + first;
		size_t i = 0;

		run_column(&fft->early, column, dp_from(in, first), width);
		for (; i + W <= rows; i += W, out += strip_rows(fft))
			turn_square(out, column + i, twiddles + i, W);
		if (i < rows)
			turn_square(out, column + i, twiddles + i, rows - i);
	}
}

/* What makes the outputs from @first on, and those that follow at each multiple of early.rows. */
static struct dp_vec late_strip(const struct dp_fft *fft, size_t first, void *work)
{
	float *strip = (float *)((struct cv *)work + first / W * strip_rows(fft));

	return (struct dp_vec){ strip, strip + W };
}

static const struct cv *run_late(const struct dp_fft *fft, size_t first, void *work)
{
	struct cv *column = column_area(fft, work);

	run_column(&fft->late, column, late_strip(fft, first, work), 2 * W);
	return column;
}

void KERNEL(fft)(const struct dp_fft *fft, struct dp_vec out, struct dp_vec in, void *work)
{
	run_early(fft, in, work);
	for (size_t first = dp_round_up(fft->early.rows, W); first;) {
		first -= W;
		store_strip(dp_from(out, first), fft->early.rows, run_late(fft, first, work),
			    fft->late.rows);
	}
}

float KERNEL(fft_peak)(const struct dp_fft *fft, struct dp_vec in, bool real, void *work)
{
	const struct dp_column *late = &fft->late;
	struct cv *column = column_area(fft, work);
	float peak = 0;

	run_early(fft, in, work);
	for (size_t first = 0; first < fft->early.rows; first += W) {
		float strip;

		gather(late, column, late_strip(fft, first, work), 2 * W);
		join_gathered(late, column, late->passes - 1);
		strip = late->passes > 1 ? join_last(late, column, real, MEASURE) :
					   measure(column, late->rows, real);
		peak = strip > peak ? strip : peak;
	}
	return peak;
}

__attribute__((nonnull)) void KERNEL(fft_parts)(const struct dp_fft *fft, const struct dp_vec *out,
						uint32_t count, const uint32_t *labels,
						struct dp_vec in, void *work)
{
	const struct dp_column *late = &fft->late;
	struct cv *column = column_area(fft, work);

	run_early(fft, in, work);
	for (size_t first = dp_round_up(fft->early.rows, W); first;) {
		first -= W;
		for (uint32_t part = 0; part < count; part++) {
			WITH_RADIX(late->pass[0].radix, gather_loop, late, column,
				   late_strip(fft, first, work), 2 * W, labels + first * late->rows,
				   part);
			join_gathered(late, column, late->passes);
			store_strip(dp_from(out[part], first), fft->early.rows, column, late->rows);
		}
	}
}

/* The first pass of a synthesis, on the rows from @first to @end, straight from the spectrum. */
INLINE void fold_loop(const struct dp_synth *synth, struct cv *wave, size_t first, size_t end,
		      struct dp_vec spectrum, const size_t terms, const int radix)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles;
	const struct cv *turns = (const struct cv *)synth->turns;
	const uint16_t *bins = synth->folded + first * terms;

	for (size_t row = first; row < end; row += radix) {
		struct cv x[MAX_RADIX];

		UNROLL
		for (int i = 0; i < radix; i++, bins += terms) {
			struct cv sum = { splat(spectrum.re[bins[0]]),
					  splat(spectrum.im[bins[0]]) };

			for (size_t j = 1; j < terms; j++)
				sum = cmuladd(sum, turns[j],
					      (struct cv){ splat(spectrum.re[bins[j]]),
							   splat(spectrum.im[bins[j]]) });
			x[i] = cmul(sum, twiddles[row + i]);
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

float KERNEL(synthesise)(const struct dp_synth *synth, float *wave, struct dp_vec spectrum)
{
	const struct dp_column *column = &synth->column;
	struct cv *rows = (struct cv *)wave;

	spectrum.re[synth->bins] = spectrum.im[synth->bins] = 0;
	synthesise_part(synth, rows, 0, column->rows, column->passes - (column->passes > 1),
			spectrum);
	return column->passes > 1 ? join_last(column, rows, synth->real, KEEP_AND_MEASURE) :
				    measure(rows, column->rows, synth->real);
}

/* With the parts exchanged throughout, each step of the synthesis is its own conjugate. */
void KERNEL(analyse)(const struct dp_synth *synth, struct dp_vec spectrum, const float *wave,
		     float gain, void *work)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles, *rows = work;

	run_column(&synth->column, work, (struct dp_vec){ (float *)wave + W, (float *)wave },
		   2 * W);
	for (size_t place = 0; place < synth->column.rows; place++) {
		struct cv x = cmul(rows[synth->column.source[place]], twiddles[place]);
		const uint16_t *bins = synth->folded + place * synth->terms;

		for (size_t j = 0; j < synth->terms; j++) {
			struct cv term = j ? cmul(x, ((const struct cv *)synth->turns)[j]) : x;

			spectrum.im[bins[j]] = gain * reduce(term.re, vadd);
			spectrum.re[bins[j]] = gain * reduce(term.im, vadd);
		}
	}
}

// SPDX-License-Identifier: MIT
/* The transforms. Only a transposition moves values between lanes. */
#include "butterfly.h"

/* Rows that stay in the first-level cache from one pass to the next. */
#define CACHED_ROWS (16384 / sizeof(struct cv))
#define SUMMED_ROWS 512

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

INLINE void join_one(struct cv *at, size_t span, const struct dp_complex *twiddles,
		     const bool twiddled, const int radix)
{
	struct cv x[MAX_RADIX];

	UNROLL
	for (int j = 0; j < radix; j++)
		x[j] = j && twiddled ? cmul(at[j * span], csplat(twiddles[j - 1])) : at[j * span];
	butterfly(x, radix);
	UNROLL
	for (int j = 0; j < radix; j++)
		at[j * span] = x[j];
}

INLINE void join_loop(const struct dp_pass *pass, struct cv *data, size_t rows, const int radix)
{
	const struct dp_complex *twiddles = pass->twiddles;
	size_t span = pass->span;

	for (struct cv *at = data; at < data + rows; at += span * radix) {
		join_one(at, span, twiddles, false, radix);
		for (size_t k = 1; k < span; k++)
			join_one(at + k, span, twiddles + k * (radix - 1), true, radix);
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
		WITH_RADIX(pass->radix, join_loop, pass, data, rows);
		return;
	}
	for (size_t first = 0; first < rows; first += pass->span * pass->radix)
		for (size_t k = 0; k < pass->span; k++)
			join_prime(pass, data + first + k, k);
}

static void join_gathered(const struct dp_column *column, struct cv *data)
{
	for (uint32_t i = 1; i < column->passes; i++)
		join(&column->pass[i], data, column->rows);
}

/* Transform the vectors that stand @stride floats apart. The first pass also sorts them. */
static void run_column(const struct dp_column *column, struct cv *out, struct dp_vec in,
		       size_t stride)
{
	WITH_RADIX(column->pass[0].radix, gather_loop, column, out, in, stride, NULL, 0);
	join_gathered(column, out);
}

/* Passes 0 to @last on sorted rows; depth first, until a piece fits the cache. */
static void run_sorted(const struct dp_pass *passes, uint32_t last, struct cv *data)
{
	const struct dp_pass *pass = &passes[last];
	size_t rows = pass->span * pass->radix;

	if (rows > CACHED_ROWS && last)
		for (size_t j = 0; j < pass->radix; j++)
			run_sorted(passes, last - 1, data + j * pass->span);
	else
		for (uint32_t i = 0; i < last; i++)
			join(&passes[i], data, rows);
	join(pass, data, rows);
}

/* Its mean is still a sum. */
static struct dp_power measure(const struct cv *data, size_t rows, bool real)
{
	vi imaginary = imaginary_mask(real);
	vf peak[2] = { 0 }, sum[2] = { 0 };
	size_t i = 0;

	for (; i + 2 <= rows; i += 2) {
		UNROLL
		for (int j = 0; j < 2; j++) {
			vf p = power(data[i + j], imaginary);

			peak[j] = vmax(p, peak[j]);
			sum[j] += p;
		}
	}
	if (i < rows) {
		peak[0] = vmax(power(data[i], imaginary), peak[0]);
		sum[0] += power(data[i], imaginary);
	}
	return (struct dp_power){ reduce(vmax(peak[0], peak[1]), vmax),
				  reduce(sum[0] + sum[1], vadd) };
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
	float peak = 0;

	run_early(fft, in, work);
	for (size_t first = 0; first < fft->early.rows; first += W) {
		float strip = measure(run_late(fft, first, work), fft->late.rows, real).peak;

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
			join_gathered(late, column);
			store_strip(dp_from(out[part], first), fft->early.rows, column, late->rows);
		}
	}
}

INLINE void fold_loop(const struct dp_synth *synth, const struct dp_band *band, struct cv *wave,
		      struct dp_vec spectrum, const size_t terms)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles;
	const uint32_t *place = synth->place;
	struct cv turns[DP_MAX_LANES + 1];
	ptrdiff_t offset[DP_MAX_LANES + 1];

	for (size_t j = 0; j < terms; j++) {
		turns[j] = ((const struct cv *)band->turns)[j];
		offset[j] = band->offset[j];
	}
	for (ptrdiff_t row = band->first, end = band->end; row < end; row++) {
		struct cv sum = { 0 };

		for (size_t j = 0; j < terms; j++) {
			struct cv x = { splat(spectrum.re[row + offset[j]]),
					splat(spectrum.im[row + offset[j]]) };

			sum = j ? cmuladd(sum, x, turns[j]) : x;
		}
		wave[place[row]] = terms ? cmul(sum, twiddles[row]) : sum;
	}
}

static void fold(const struct dp_synth *synth, const struct dp_band *band, struct cv *wave,
		 struct dp_vec spectrum)
{
	if (band->terms == 1)
		fold_loop(synth, band, wave, spectrum, 1);
	else if (band->terms == 2)
		fold_loop(synth, band, wave, spectrum, 2);
	else if (band->terms == 3)
		fold_loop(synth, band, wave, spectrum, 3);
	else if (band->terms == 4)
		fold_loop(synth, band, wave, spectrum, 4);
	else
		fold_loop(synth, band, wave, spectrum, band->terms);
}

struct dp_power KERNEL(synthesise)(const struct dp_synth *synth, float *wave,
				   struct dp_vec spectrum)
{
	struct cv *rows = (struct cv *)wave;
	struct dp_power result = { 0 };

	for (uint32_t i = 0; i < synth->bands; i++)
		fold(synth, &synth->band[i], rows, spectrum);
	run_sorted(synth->column.pass, synth->column.passes - 1, rows);
	/* In pieces, as one long sum of floats would drift. */
	for (size_t i = 0; i < synth->column.rows; i += SUMMED_ROWS) {
		size_t left = synth->column.rows - i;
		struct dp_power piece =
			measure(rows + i, left < SUMMED_ROWS ? left : SUMMED_ROWS, synth->real);

		result.peak = piece.peak > result.peak ? piece.peak : result.peak;
		result.mean += piece.mean;
	}
	result.mean /= synth->size;
	return result;
}

/* With the parts exchanged throughout, each step of the synthesis is its own conjugate. */
void KERNEL(analyse)(const struct dp_synth *synth, struct dp_vec spectrum, const float *wave,
		     float gain, void *work)
{
	const struct cv *twiddles = (const struct cv *)synth->twiddles, *rows = work;

	run_column(&synth->column, work, (struct dp_vec){ (float *)wave + W, (float *)wave },
		   2 * W);
	for (const struct dp_band *band = synth->band; band < synth->band + synth->bands; band++) {
		const struct cv *turns = (const struct cv *)band->turns;

		for (ptrdiff_t row = band->first; row < band->end; row++) {
			struct cv x = cmul(rows[row], twiddles[row]);

			for (size_t j = 0; j < band->terms; j++) {
				struct cv term = j ? cmul(x, turns[j]) : x;

				spectrum.im[row + band->offset[j]] = gain * reduce(term.re, vadd);
				spectrum.re[row + band->offset[j]] = gain * reduce(term.im, vadd);
			}
		}
	}
}

// SPDX-License-Identifier: MIT
/* Transforms of matrices. Only a transposition moves values between lanes. */
#include "arrays.h"
#include "column.h"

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
		struct feed strip = feed_strip(in, first -= W, width, NULL);

		run_column(column, work, &strip);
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

/* The work area holds the transposed matrix, strip by strip, and then two columns. */
static size_t strip_rows(const struct dp_fft *fft)
{
	return dp_round_up(fft->late.rows, W);
}

static struct cv *column_area(const struct dp_fft *fft, void *work)
{
	return (struct cv *)work + dp_round_up(fft->early.rows, W) / W * strip_rows(fft);
}

/* From the early stages' result for the strip at @first to the input of the late ones. */
static void turn_strip(const struct dp_fft *fft, size_t first, const struct cv *column, void *work)
{
	size_t rows = fft->early.rows, i = 0;
	const struct cv *twiddles = (const struct cv *)fft->twiddles + first / W * rows;
	struct cv *out = (struct cv *)work + first;

	for (; i + W <= rows; i += W, out += strip_rows(fft))
		turn_square(out, column + i, twiddles + i, W);
	if (i < rows)
		turn_square(out, column + i, twiddles + i, rows - i);
}

static void run_early(const struct dp_fft *fft, struct dp_vec in, const struct dp_filter *filter,
		      void *work)
{
	struct cv *column = column_area(fft, work);

	for (size_t first = 0; first < fft->late.rows; first += W) {
		struct feed strip = feed_strip(in, first, fft->late.rows, filter);

		run_column(&fft->early, column, &strip);
		turn_strip(fft, first, column, work);
	}
}

/* What makes the outputs from @first on, and those that follow at each multiple of early.rows. */
static struct feed late_strip(const struct dp_fft *fft, size_t first, void *work)
{
	return feed_rows((struct cv *)work + first / W * strip_rows(fft));
}

static void finish_strip(const struct dp_fft *fft, struct dp_vec out, size_t first,
			 const struct feed *strip, void *work)
{
	struct cv *column = column_area(fft, work);

	run_column(&fft->late, column, strip);
	store_strip(dp_from(out, first), fft->early.rows, column, fft->late.rows);
}

static void run_late(const struct dp_fft *fft, struct dp_vec out, void *work)
{
	for (size_t first = dp_round_up(fft->early.rows, W); first;) {
		struct feed strip = late_strip(fft, first -= W, work);

		finish_strip(fft, out, first, &strip, work);
	}
}

static void run_matrix(const struct dp_fft *fft, struct dp_vec out, struct dp_vec in,
		       const struct dp_filter *filter, void *work)
{
	run_early(fft, in, filter, work);
	run_late(fft, out, work);
}

/* The transform but for a last product with the chirp. It lies in the work area. */
static struct dp_vec convolve(const struct dp_fft *fft, struct dp_vec in,
			      const struct dp_filter *filter, void *work)
{
	enum dp_filter_kind kind = filter ? filter->kind : DP_AS_IS;
	uint32_t length = fft->early.rows * fft->late.rows;
	float *room = (float *)((char *)work + fft->longer);
	struct dp_vec longer = { room, room + dp_padded(length) };

	if (kind == DP_SELECT)
		KERNEL(select)(longer, in, filter->words, filter->key, fft->size);
	else if (kind == DP_TURN)
		KERNEL(turn)(longer, in, filter->words, 1U << filter->key, ~0U, fft->size);
	KERNEL(multiply)(longer, kind == DP_AS_IS ? in : longer, fft->chirp, fft->size);
	dp_zero(dp_from(longer, fft->size), length - fft->size);
	run_matrix(fft, longer, longer, NULL, work);
	KERNEL(multiply)(longer, longer, fft->response, length);
	run_matrix(fft, dp_swap(longer), dp_swap(longer), NULL, work);
	return longer;
}

void KERNEL(fft)(const struct dp_fft *fft, struct dp_vec out, struct dp_vec in,
		 const struct dp_filter *filter, void *work)
{
	if (fft->chirp.re)
		KERNEL(multiply)(out, convolve(fft, in, filter, work), fft->chirp, fft->size);
	else
		run_matrix(fft, out, in, filter, work);
}

/* Zeros follow the chirp, and so hide what the convolution leaves past the transform's end. */
static float convolved_peak(const struct dp_fft *fft, struct dp_vec convolved, bool real)
{
	vi imaginary = imaginary_mask(real);
	vf peak = { 0 };

	for (size_t i = 0; i < fft->size; i += W)
		peak = vmax(power(cmul(cload(convolved, i), cload(fft->chirp, i)), imaginary),
			    peak);
	return reduce(peak, vmax);
}

float KERNEL(fft_peak)(const struct dp_fft *fft, struct dp_vec in, const struct dp_filter *filter,
		       bool real, float enough, void *work)
{
	struct cv *column = column_area(fft, work);
	float peak = 0;

	if (fft->chirp.re)
		return convolved_peak(fft, convolve(fft, in, filter, work), real);
	run_early(fft, in, filter, work);
	for (size_t first = 0; first < fft->early.rows && peak <= enough; first += W) {
		struct feed strip = late_strip(fft, first, work);
		float highest;

		run_passes(&fft->late, column, &strip, fft->late.passes - 1);
		highest = join_and_measure(&fft->late, column, real, false, NULL);
		peak = highest > peak ? highest : peak;
	}
	return peak;
}

/* Five late stages are the usual number. In a straight line, they need no column in memory. */
INLINE void finish_five(const struct dp_fft *fft, struct dp_vec out, const struct feed in)
{
	const struct dp_complex *twiddles = fft->late.pass[1].twiddles;
	size_t width = fft->early.rows;
	struct cv rows[8][4];

	UNROLL
	for (int i = 0; i < 8; i++) {
		UNROLL
		for (int j = 0; j < 4; j++)
			rows[i][j] = feed_at(&in, (i + 8 * j) * 2 * W, DP_SELECT);
		butterfly4(rows[i]);
	}
	UNROLL
	for (int k = 0; k < 4; k++) {
		struct cv x[8];

		UNROLL
		for (int i = 0; i < 8; i++)
			x[i] = i && k ? cmul(rows[i][k], csplat(twiddles[7 * k + i - 1])) :
					rows[i][k];
		butterfly8(x);
		UNROLL
		for (int i = 0; i < 8; i++)
			cstore(out, (k + 4 * i) * width, x[i]);
	}
}

void KERNEL(fft_parts)(const struct dp_fft *fft, const struct dp_vec *out, uint32_t count,
		       const uint32_t *labels, struct dp_vec midway, float gain, void *work,
		       struct dp_pace *pace)
{
	struct cv *column = column_area(fft, work);

	for (size_t first = 0; first < fft->late.rows; first += W) {
		for (size_t i = 0; i < fft->early.rows; i++)
			column[i] = add_scaled((struct cv){ 0 }, gain,
					       cload(midway, first + i * fft->late.rows));
		turn_strip(fft, first, column, work);
	}
	for (size_t first = dp_round_up(fft->early.rows, W); first;) {
		struct feed strip = late_strip(fft, first -= W, work);

		strip.filter =
			(struct dp_filter){ DP_SELECT, 0, labels + 2 * first * fft->late.rows };
		for (; strip.filter.key < count; strip.filter.key++) {
			if (fft->late.rows == 4 * 8 && fft->early.rows % W == 0)
				finish_five(fft, dp_from(out[strip.filter.key], first), strip);
			else
				finish_strip(fft, out[strip.filter.key], first, &strip, work);
			dp_spend(pace, W * fft->late.rows);
		}
	}
}

void KERNEL(fft_again)(const struct dp_fft *fft, struct dp_vec out, struct dp_vec midway,
		       const struct dp_filter *filter, struct dp_vec by, void *work)
{
	size_t rows = fft->early.rows, width = fft->late.rows;
	struct cv *column = column_area(fft, work), *bins = column + rows;
	const struct feed spectrum = feed_rows(bins);

	for (size_t first = 0; first < width; first += W) {
		struct feed strip = feed_strip(dp_swap(midway), first, width, filter);

		run_column(&fft->early, bins, &strip);
		for (size_t i = 0; i < rows; i++)
			bins[i] = cmul((struct cv){ bins[i].im, bins[i].re },
				       cload(by, first + i * width));
		run_column(&fft->early, column, &spectrum);
		turn_strip(fft, first, column, work);
	}
	run_late(fft, out, work);
}

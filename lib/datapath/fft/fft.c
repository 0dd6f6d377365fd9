// SPDX-License-Identifier: MIT
/* The tables of the transforms in vector/. */
#include <math.h>

#include "fft.h"

#define MOST_WEIGHT 5
#define TERMS_A_WEIGHT 12 /* of a prime's direct sum, that take as long as a whole fast transform */

struct dp_complex dp_root(int64_t turns, uint64_t of, double scale)
{
	double angle = 2 * M_PI * (turns % (int64_t)of) / of;

	return (struct dp_complex){ scale * cos(angle), scale * sin(angle) };
}

static bool factors_up_to(uint32_t size, uint32_t largest)
{
	for (uint32_t prime = 2; size && prime <= largest; prime++)
		while (size % prime == 0)
			size /= prime;
	return size == 1;
}

bool dp_fft_is_fast(uint32_t size)
{
	return factors_up_to(size, 5);
}

bool dp_column_fits(uint32_t size)
{
	return factors_up_to(size, DP_MAX_PRIME);
}

uint32_t dp_fft_weight(uint32_t size)
{
	uint32_t terms = 0;

	if (!dp_column_fits(size))
		return MOST_WEIGHT;
	for (uint32_t prime = 2; size > 1; prime++)
		for (; size % prime == 0; size /= prime)
			terms += prime > 5 ? prime : 0;
	return MIN(1 + terms / TERMS_A_WEIGHT, MOST_WEIGHT);
}

static bool has_butterfly(uint32_t radix)
{
	return radix <= 5 || radix == 8;
}

/* The radix of the next pass, with @left points still to join. */
static uint32_t next_radix(uint32_t left)
{
	uint32_t twos = __builtin_ctz(left), radix = 3;

	/* The short butterflies go first, as that pass has the most else to do. */
	if (twos)
		return twos == 1 ? 2 : twos % 3 ? 4 : 8;
	while (radix < left && left % radix)
		radix += 2;
	return MIN(radix, left);
}

static bool plan_pass(struct dp_arena *arena, struct dp_pass *pass, uint32_t radix, uint32_t span)
{
	struct dp_complex *table = dp_alloc(arena, span * (radix - 1) + radix, sizeof(*table));

	if (!table)
		return false;
	*pass = (struct dp_pass){ .radix = radix, .span = span, .twiddles = table };
	for (uint32_t k = 0; k < span; k++)
		for (uint32_t j = 1; j < radix; j++)
			*table++ = dp_root(j * k, span * radix, 1);
	if (!has_butterfly(radix)) {
		for (uint32_t j = 0; j < radix; j++)
			table[j] = dp_root(j, radix, 1);
		pass->roots = table;
	}
	return true;
}

bool dp_column_plan(struct dp_arena *arena, struct dp_column *column, uint32_t rows)
{
	uint32_t *source = dp_alloc(arena, rows, sizeof(*source)), span = 1;

	if (!source)
		return false;
	*column = (struct dp_column){ .rows = rows, .source = source };
	do {
		uint32_t radix = next_radix(rows / span);

		/* The pass that gathers needs a butterfly, if only of one point. */
		if (!column->passes && !has_butterfly(radix))
			radix = 1;
		if (!plan_pass(arena, &column->pass[column->passes++], radix, span))
			return false;
		for (uint32_t i = span; i < span * radix; i++)
			source[i] = source[i - span] + rows / (span * radix);
		span *= radix;
	} while (span < rows);
	dp_reserve_work(arena, rows * arena->kernels->lanes * sizeof(struct dp_complex));
	return true;
}

/* Roughly, in instructions. */
static double column_cost(uint32_t rows)
{
	double cost = 20;

	for (uint32_t left = rows, radix; left > 1; left /= radix) {
		radix = next_radix(left);
		cost += rows * (has_butterfly(radix) ? 4 + 3 * log2(radix) : 6.0 * radix);
	}
	return cost;
}

/* The matrix that wastes the fewest lanes and passes, and of those the squarest. */
static uint32_t best_rows(uint32_t size, uint32_t lanes)
{
	double lowest = INFINITY;
	uint32_t best = 1;

	for (uint32_t rows = 1; rows <= size; rows++) {
		uint32_t width = size / rows, across = howmany(width, lanes);
		uint32_t down = howmany(rows, lanes);
		double cost;

		if (size % rows)
			continue;
		cost = across * column_cost(rows) + down * column_cost(width) +
		       across * down * lanes * 12.0 + rows + width;
		if (cost < lowest) {
			lowest = cost;
			best = rows;
		}
	}
	return best;
}

/* A row of a table: @scale exp(2 pi j @step (@first + lane) / @of), in the first @width lanes. */
static float *fill_row(const struct dp_arena *arena, float *row, uint32_t width, int64_t step,
		       uint32_t first, uint32_t of, double scale)
{
	uint32_t lanes = arena->kernels->lanes;

	for (uint32_t lane = 0; lane < MIN(width, lanes); lane++)
		dp_put((struct dp_vec){ row, row + lanes }, lane,
		       dp_root(step * (first + lane), of, scale));
	return row + 2 * lanes;
}

static float *alloc_rows(struct dp_arena *arena, uint32_t rows)
{
	return dp_alloc(arena, rows, arena->kernels->lanes * sizeof(struct dp_complex));
}

bool dp_fft_plan_matrix(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, double scale)
{
	uint32_t width = size / best_rows(size, arena->kernels->lanes);

	return dp_fft_plan_cut(arena, fft, size, MAX(width, 1), scale);
}

size_t dp_fft_midway_place(const struct dp_arena *arena, const struct dp_fft *fft, uint32_t row,
			   uint32_t column)
{
	size_t lanes = arena->kernels->lanes;

	return (row / lanes * fft->late.rows + column) * 2 * lanes + row % lanes;
}

bool dp_fft_plan_cut(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, uint32_t width,
		     double scale)
{
	uint32_t lanes = arena->kernels->lanes, rows = size / width;
	float *row = alloc_rows(arena, howmany(width, lanes) * rows);

	*fft = (struct dp_fft){ .size = size, .twiddles = row };
	if (!row || !dp_column_plan(arena, &fft->early, rows) ||
	    !dp_column_plan(arena, &fft->late, width))
		return false;
	for (uint32_t first = 0; first < width; first += lanes)
		for (uint32_t i = 0; i < rows; i++)
			row = fill_row(arena, row, width - first, i, first, size, scale);
	fft->work = (dp_round_up(rows, lanes) * dp_round_up(width, lanes) +
		     MAX(2 * rows, width) * lanes) *
		    sizeof(struct dp_complex);
	dp_reserve_work(arena, fft->work);
	return true;
}

bool dp_sliced_plan(struct dp_arena *arena, struct dp_sliced *sliced, uint32_t size, double scale)
{
	uint32_t lanes = arena->kernels->lanes, slices = size / lanes / lanes;
	struct dp_complex *before;
	float *between;

	if (size % (lanes * lanes) || !dp_column_fits(slices))
		return true;
	sliced->before = before = dp_alloc(arena, slices * lanes, sizeof(*before));
	sliced->between = between = alloc_rows(arena, slices * lanes);
	if (!before || !between || !dp_column_plan(arena, &sliced->column, slices))
		return false;
	for (uint32_t slice = 0; slice < slices; slice++) {
		for (uint32_t i = 0; i < lanes; i++) {
			*before++ = dp_root(slice * i * lanes, size, 1);
			between =
				fill_row(arena, between, lanes, slice + i * slices, 0, size, scale);
		}
	}
	dp_reserve_work(arena, (size + lanes * lanes) * sizeof(struct dp_complex));
	return true;
}

/* The bins of a row that takes the frequencies from @first up to @high. */
static void plan_fold(const struct dp_synth *synth, uint32_t *folded, int32_t first, int32_t high)
{
	int32_t fft = synth->bins;

	for (uint32_t j = 0; j < synth->terms; j++, first += synth->column.rows)
		folded[j] = first > high ? fft : (first + fft) % fft;
}

/* A column of one pass that leaves the rows as they are, and a transform to do the rest. */
static bool plan_by_lane(struct dp_arena *arena, struct dp_synth *synth, uint32_t rows)
{
	uint32_t *source = dp_alloc(arena, rows, sizeof(*source));
	struct dp_fft *fft = dp_alloc(arena, 1, sizeof(*fft));

	if (!source || !fft || !dp_fft_plan(arena, fft, rows, 1))
		return false;
	for (uint32_t i = 0; i < rows; i++)
		source[i] = i;
	synth->column = (struct dp_column){
		.rows = rows,
		.passes = 1,
		.pass = { { .radix = 1, .span = 1 } },
		.source = source,
	};
	synth->by_lane = fft;
	dp_reserve_work(arena, dp_synth_bytes(arena, synth));
	return true;
}

bool dp_synth_plan(struct dp_arena *arena, struct dp_synth *synth, const struct dp_band *band,
		   uint32_t oversample)
{
	uint32_t size = oversample * band->bins, width = arena->kernels->lanes, terms;
	float *twiddles, *turns;
	uint32_t *folded;
	int32_t low = band->low, high = band->high, rows;

	while (size % width)
		width--;
	rows = size / width;
	terms = (high - low) / rows + 1;
	folded = dp_alloc(arena, rows * terms, sizeof(*folded));
	twiddles = alloc_rows(arena, rows);
	turns = alloc_rows(arena, terms);
	*synth = (struct dp_synth){
		.size = size,
		.width = width,
		.real = band->real,
		.bins = band->bins,
		.terms = terms,
		.folded = folded,
		.twiddles = twiddles,
		.turns = turns,
	};
	if (!folded || !twiddles || !turns)
		return false;
	if (!(dp_column_fits(rows) ? dp_column_plan(arena, &synth->column, rows) :
				     plan_by_lane(arena, synth, rows)))
		return false;

	for (uint32_t j = 0; j < terms; j++)
		turns = fill_row(arena, turns, width, j, 0, width, 1);
	for (int32_t place = 0; place < rows; place++) {
		int32_t first =
			low + (((int32_t)synth->column.source[place] - low) % rows + rows) % rows;

		plan_fold(synth, folded + place * terms, first, high);
		twiddles = fill_row(arena, twiddles, width, first, 0, size, band->scale);
	}
	return true;
}

size_t dp_wave_bytes(const struct dp_arena *arena, const struct dp_synth *synth)
{
	return synth->column.rows * arena->kernels->lanes * sizeof(struct dp_complex);
}

size_t dp_synth_bytes(const struct dp_arena *arena, const struct dp_synth *synth)
{
	size_t lane = dp_padded(synth->column.rows) * sizeof(struct dp_complex);

	return dp_wave_bytes(arena, synth) +
	       (synth->by_lane ? synth->width * lane + synth->by_lane->work : 0);
}

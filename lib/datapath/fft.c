// SPDX-License-Identifier: MIT
/* The tables of the transforms in vector/transform.c. */
#include <math.h>

#include "fft.h"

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

bool dp_fft_fits(uint32_t size)
{
	return factors_up_to(size, 5);
}

bool dp_column_fits(uint32_t size)
{
	return factors_up_to(size, DP_MAX_PRIME);
}

static bool has_butterfly(uint32_t radix)
{
	return radix <= 5 || radix == 8;
}

/* The radix of the next pass, with @left points still to join. */
static uint32_t next_radix(uint32_t left)
{
	uint32_t radix = 3;

	if (left % 8 == 0 && (left & -left) != 16) /* 4 x 4 is quicker than 8 x 2 */
		return 8;
	if (left % 2 == 0)
		return left % 4 ? 2 : 4;
	while (radix < left && left % radix)
		radix += 2;
	return MIN(radix, left);
}

static bool plan_pass(struct dp_plan *plan, struct dp_pass *pass, uint32_t radix, uint32_t span)
{
	struct dp_complex *table = dp_alloc(plan, span * (radix - 1) + radix, sizeof(*table));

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

bool dp_column_plan(struct dp_plan *plan, struct dp_column *column, uint32_t rows)
{
	uint32_t *source = dp_alloc(plan, rows, sizeof(*source)), span = 1;

	if (!source)
		return false;
	*column = (struct dp_column){ .rows = rows, .source = source };
	do {
		uint32_t radix = next_radix(rows / span);

		/* The pass that gathers needs a butterfly, if only of one point. */
		if (!column->passes && !has_butterfly(radix))
			radix = 1;
		if (!plan_pass(plan, &column->pass[column->passes++], radix, span))
			return false;
		for (uint32_t i = span; i < span * radix; i++)
			source[i] = source[i - span] + rows / (span * radix);
		span *= radix;
	} while (span < rows);
	dp_reserve_work(plan, rows * plan->kernels->lanes * sizeof(struct dp_complex));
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
static float *fill_row(const struct dp_plan *plan, float *row, uint32_t width, int64_t step,
		       uint32_t first, uint32_t of, double scale)
{
	uint32_t lanes = plan->kernels->lanes;

	for (uint32_t lane = 0; lane < MIN(width, lanes); lane++)
		dp_put((struct dp_vec){ row, row + lanes }, lane,
		       dp_root(step * (first + lane), of, scale));
	return row + 2 * lanes;
}

static float *alloc_rows(struct dp_plan *plan, uint32_t rows)
{
	return dp_alloc(plan, rows, plan->kernels->lanes * sizeof(struct dp_complex));
}

bool dp_fft_plan(struct dp_plan *plan, struct dp_fft *fft, uint32_t size, double scale)
{
	uint32_t width = size / best_rows(size, plan->kernels->lanes);

	return dp_fft_plan_cut(plan, fft, size, MAX(width, 1), scale);
}

size_t dp_fft_midway_place(const struct dp_plan *plan, const struct dp_fft *fft, uint32_t row,
			   uint32_t column)
{
	size_t lanes = plan->kernels->lanes;

	return (row / lanes * fft->late.rows + column) * lanes + row % lanes;
}

bool dp_fft_plan_cut(struct dp_plan *plan, struct dp_fft *fft, uint32_t size, uint32_t width,
		     double scale)
{
	uint32_t lanes = plan->kernels->lanes, rows = size / width;
	float *row = alloc_rows(plan, howmany(width, lanes) * rows);

	fft->size = size;
	fft->twiddles = row;
	if (!row || !dp_column_plan(plan, &fft->early, rows) ||
	    !dp_column_plan(plan, &fft->late, width))
		return false;
	for (uint32_t first = 0; first < width; first += lanes)
		for (uint32_t i = 0; i < rows; i++)
			row = fill_row(plan, row, width - first, i, first, size, scale);
	dp_reserve_work(plan, (dp_round_up(rows, lanes) * dp_round_up(width, lanes) +
			       MAX(rows, width) * lanes) *
				      sizeof(struct dp_complex));
	return true;
}

/* Start a band at @row, onto which @terms bins fold from frequency @first upward. */
static struct dp_band *add_band(struct dp_plan *plan, struct dp_synth *synth, uint32_t row,
				int32_t first, uint32_t terms)
{
	struct dp_band *band = &synth->band[synth->bands++];
	float *turns = alloc_rows(plan, terms);

	if (!turns)
		return NULL;
	*band = (struct dp_band){ .first = row, .terms = terms, .turns = turns };
	for (uint32_t j = 0; j < terms; j++) {
		int32_t frequency = first + (int32_t)(j * synth->column.rows);

		band->offset[j] = frequency - row + (frequency < 0 ? plan->shape.fft : 0);
		turns = fill_row(plan, turns, synth->width, j, 0, synth->width, 1);
	}
	return band;
}

bool dp_synth_plan(struct dp_plan *plan, struct dp_synth *synth, uint32_t oversample, int32_t low,
		   int32_t high)
{
	uint32_t size = oversample * plan->shape.fft, width = plan->kernels->lanes, *place;
	double scale = plan->scale;
	struct dp_band *band = NULL;
	int32_t rows, before = 0;
	float *twiddles;

	while (size % width)
		width--;
	rows = size / width;
	place = dp_alloc(plan, rows, sizeof(*place));
	twiddles = alloc_rows(plan, rows);
	*synth = (struct dp_synth){
		.size = size,
		.width = width,
		.real = plan->real,
		.place = place,
		.twiddles = twiddles,
	};
	if (!place || !twiddles || !dp_column_plan(plan, &synth->column, rows))
		return false;

	for (int32_t row = 0; row < rows; row++) {
		int32_t first = low + ((row - low) % rows + rows) % rows;
		uint32_t terms = first > high ? 0 : (high - first) / rows + 1;

		if (!band || terms != band->terms || first != before + 1)
			band = add_band(plan, synth, row, first, terms);
		if (!band)
			return false;
		band->end = row + 1;
		before = first;
		place[synth->column.source[row]] = row;
		twiddles = fill_row(plan, twiddles, width, first, 0, size, scale);
	}
	return true;
}

size_t dp_synth_bytes(const struct dp_plan *plan, const struct dp_synth *synth)
{
	return synth->column.rows * plan->kernels->lanes * sizeof(struct dp_complex);
}

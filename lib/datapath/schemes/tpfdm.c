// SPDX-License-Identifier: MIT
/*
 * Partial FFT. By definition: k inverse transforms of m = M / k points, interleaved, and then the
 * forward transform of all M. The short transforms cancel against the long one's first stages,
 * which leaves a twiddle and a transform of k points down each column of a k by m matrix:
 *
 *	tone[c m + b] = sum over a of symbol[a m + b] exp(-2 pi j a (b / M + c / k)) / sqrt(k)
 *
 * The simplified form has no twiddle, and fills the matrix column by column.
 */
#include <math.h>

#include "datapath/ofdm/precoding.h"

#define FEW_COLUMNS 4 /* fewer would leave most lanes idle */

struct tpfdm {
	uint32_t k, m;
	bool simplified;
	struct dp_vec twiddles; /* of the inverse, with its scale */
	struct dp_column column; /* for all columns at once; or, if it has no rows, */
	struct dp_fft dft; /* for one after another */
	struct dp_slot one_column;
};

static const struct dp_option options[] = {
	{ "k", "short transforms; it divides the data tones. 1 is OFDM, all is single carrier",
	  DP_INTEGER(1, CREST_MAX_FFT, 0), .no_preset = true },
	{ "twiddle", "0 for the simplified form", DP_INTEGER(0, 1, 1) },
};

static bool plan_tpfdm(struct dp_ofdm *plan)
{
	uint32_t k = dp_option(plan, "k"), tones = plan->shape.data_tones;
	struct tpfdm *tp;

	if (!k)
		return dp_refuse(plan,
				 "tpfdm has no k; give a divisor of the %u data tones, as in "
				 "tpfdm,k=%u",
				 tones, tones);
	if (!dp_grid_divides(plan, "tpfdm,k", k))
		return false;
	tp = plan->state = dp_alloc(plan->arena, 1, sizeof(*tp));
	if (!tp || !dp_alloc_vec(plan->arena, &tp->twiddles, tones))
		return false;
	tp->k = k;
	tp->m = tones / k;
	tp->simplified = !dp_option(plan, "twiddle");
	/* The paper's count is that of the short transforms, which are all that a full grid needs. */
	if (tones == plan->shape.fft && !tp->simplified)
		dp_set_arithmetic(plan, DP_BY_NAYAR, tones * log2(tp->m) / 2, tones * log2(tp->m));
	for (uint32_t i = 0; i < tones; i++)
		dp_put(tp->twiddles, i, dp_root(i / tp->m * (i % tp->m), tones, 1 / sqrt(k)));
	if (tp->m >= FEW_COLUMNS && dp_column_fits(k))
		return dp_column_plan(plan->arena, &tp->column, k);
	tp->one_column = dp_reserve_vec(plan->arena, k);
	return dp_fft_plan(plan->arena, &tp->dft, k, 1);
}

static void transform_columns(const struct dp_block *block, struct dp_vec out, struct dp_vec in)
{
	const struct tpfdm *tp = block->plan->state;
	struct dp_vec column = dp_slot(block, tp->one_column);

	if (tp->column.rows) {
		block->kernels->columns(&tp->column, out, in, tp->m, block->work);
		return;
	}
	for (uint32_t b = 0; b < tp->m; b++) {
		for (uint32_t a = 0; a < tp->k; a++)
			dp_put(column, a, dp_get(in, a * tp->m + b));
		dp_block_dft(block, &tp->dft, column);
		for (uint32_t a = 0; a < tp->k; a++)
			dp_put(out, a * tp->m + b, dp_get(column, a));
	}
}

/* From @rows by @columns to the other way round. */
static void transpose(float *out, const float *in, uint32_t rows, uint32_t columns, float scale)
{
	for (uint32_t row = 0; row < rows; row++)
		for (uint32_t column = 0; column < columns; column++)
			out[column * rows + row] = in[row * columns + column] * scale;
}

static void precode(struct dp_block *block)
{
	const struct tpfdm *tp = block->plan->state;
	struct dp_vec symbols = dp_swap(block->symbols), spare = dp_swap(block->spare);

	if (tp->simplified) {
		transpose(spare.re, symbols.re, tp->m, tp->k, 1 / sqrtf(tp->k));
		transpose(spare.im, symbols.im, tp->m, tp->k, 1 / sqrtf(tp->k));
	} else {
		block->kernels->multiply(spare, symbols, tp->twiddles, tp->k * tp->m);
	}
	transform_columns(block, symbols, spare);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	const struct tpfdm *tp = block->plan->state;
	struct dp_vec values = estimate->values, spare = block->spare;
	uint32_t tones = tp->k * tp->m;

	dp_equalise_groups(estimate, tones, tp->m);
	transform_columns(block, spare, values);
	if (!tp->simplified) {
		block->kernels->multiply(values, spare, tp->twiddles, tones);
		return;
	}
	transpose(values.re, spare.re, tp->k, tp->m, 1 / sqrtf(tp->k));
	transpose(values.im, spare.im, tp->k, tp->m, 1 / sqrtf(tp->k));
	memcpy(spare.re, estimate->strengths, tones * sizeof(float));
	transpose(estimate->strengths, spare.re, tp->k, tp->m, 1);
}

const struct dp_scheme dp_scheme_tpfdm = {
	.info = {
		.name = "tpfdm",
		.summary = "partial FFT: k short transforms, interleaved",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan = plan_tpfdm,
	.spreads = true,
	.precode = precode,
	.undo_precoding = undo_precoding,
};

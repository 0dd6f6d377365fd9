// SPDX-License-Identifier: MIT
/*
 * Two-stage phase rotation, for a grid that repeats its symbols: one pattern for the cluster, every
 * second copy negated and conjugated, and one more phase for each copy.
 */
#include <math.h>

#include "datapath/ofdm/draw.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/search/patterns.h"

/* The screen's excess that timed best with 3, 6, 8 and 32 copies. With 2 and 4 that was 1. */
#define EXCESS 1.4f

static const struct dp_option options[] = {
	{ "u", "phase patterns to try", DP_INTEGER(1, CREST_MAX_CANDIDATES, 16) },
	DP_OPTION_W(4),
	DP_OPTION_SIDE,
	DP_OPTION_SEED,
};

static void count_arithmetic(struct dp_ofdm *plan, double u, double copies)
{
	double n = plan->shape.fft, samples = n * plan->shape.peak_oversample;

	dp_set_arithmetic(plan, DP_BY_GAO,
			  (u - 1) * (n / copies + samples * log2(n) / 2) +
				  u * (copies + samples / 2),
			  (u - 1) * samples * log2(n) + u * samples / 2);
}

static bool plan_twostage(struct dp_ofdm *plan)
{
	uint32_t u = dp_option(plan, "u"), w = dp_option_w(plan), copies = plan->desc.repeat;
	uint32_t size = plan->shape.data_tones / copies;
	uint8_t *turns;
	uint32_t *patterns;

	if (!w || !dp_grid_divides(plan, "repeat", copies) || !dp_plan_choices(plan, u, u))
		return false;
	plan->patterns = patterns = dp_patterns_new(plan);
	turns = dp_alloc(plan->arena, size + copies, 1);
	if (!patterns || !turns)
		return false;
	for (uint32_t choice = 1; choice < u; choice++) {
		for (uint32_t i = 0; i < size + copies; i++)
			turns[i] = dp_draw_turn(plan, w);
		for (uint32_t i = 0; i < size * copies; i++)
			dp_patterns_set(plan, patterns, choice, plan->data[i],
					turns[i % size] + turns[size + i / size]);
	}
	count_arithmetic(plan, u, copies);
	return dp_screen_plan(plan, copies <= 2 || copies == 4 ? 1 : EXCESS);
}

/* To negate and conjugate is to negate the real part. */
static void mirror_odd_copies(const struct dp_shape *shape, float *re)
{
	for (size_t first = shape->symbols; first < shape->data_tones; first += 2 * shape->symbols)
		for (size_t i = 0, count = shape->symbols; i < count; i++)
			re[first + i] = -re[first + i];
}

static void precode(struct dp_block *block)
{
	mirror_odd_copies(&block->plan->shape, block->symbols.re);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	mirror_odd_copies(&block->plan->shape, estimate->values.re);
}

const struct dp_scheme dp_scheme_twostage = {
	.info = {
		.name = "twostage",
		.summary = "for repeat grids: a phase pattern for the cluster, and a phase for each copy",
		.receiver = DP_NEEDS_CHOICE,
		DP_OPTIONS(options),
	},
	.plan = plan_twostage,
	.precode = precode,
	.candidate = dp_patterns_candidate,
	.search = dp_patterns_search,
	.undo_choice = dp_patterns_undo,
	.undo_precoding = undo_precoding,
};

// SPDX-License-Identifier: MIT
/*
 * Subchannel peak reduction: p tones may turn by half or quarter circles. Their points start in one
 * half plane or quadrant, into which the receiver turns them back, so it needs no choice.
 */
#include <math.h>
#include <stdio.h>

#include "datapath/ofdm/scheme.h"
#include "datapath/search/few.h"

#define MAX_CHOICE_BITS 62
#define REACH 1.4 /* times the typical change of a sample */
/* The greedy search watches so many samples over this share of the peak. */
#define MAX_HIGHS 32U
#define HIGH 0.82f

enum search { EXHAUSTIVE, GREEDY };

struct spr {
	struct dp_few few;
	uint32_t w;
	bool greedy;
	const uint32_t *places; /* in the list of data tones */
};

static const struct dp_option options[] = {
	{ "p", "tones that may turn, evenly spaced", DP_INTEGER(1, CREST_MAX_FFT, 8) },
	DP_OPTION_W(2),
	DP_OPTION_AT("or these tones"),
	{ "search", "all combinations, or one tone after another",
	  DP_NAMES("exhaustive", "greedy") },
};

static bool check(struct dp_ofdm *plan, uint32_t p, uint32_t w)
{
	uint32_t tones = plan->shape.data_tones, most = tones - (plan->qam.bits == w / 2);

	if (plan->desc.repeat > 1)
		return dp_refuse(plan, "repeat=%u does not go with spr; drop it, or use twostage",
				 plan->desc.repeat);
	if (plan->qam.rotates)
		return dp_refuse(plan,
				 "mod=pi2bpsk does not go with spr; use bpsk, or qpsk or more");
	if (w == 4 && plan->qam.bits == 1)
		return dp_refuse(plan,
				 "spr,w=4 needs two bits a tone, and mod=bpsk has one; use w=2");
	if (p > most)
		return dp_refuse(plan, "spr,p=%u leaves the %u data tones no bit; use at most %u",
				 p, tones, most);
	return true;
}

static bool count_candidates(struct dp_ofdm *plan, const struct spr *spr, uint32_t p)
{
	uint32_t w = spr->w, n = plan->shape.fft;
	double count = pow(w, p);
	char given[64], cure[64];

	if (!spr->greedy) {
		dp_set_arithmetic(plan, DP_BY_WU, fmin(count / w * p * log2(p) / 2, 0x1p62),
				  fmin(count / w * p * log2(p) + n * count, 0x1p62));
		snprintf(given, sizeof(given), "p=%u,w=%u makes %u^%u", p, w, w, p);
		snprintf(cure, sizeof(cure), "use p=%u or less, or search=greedy",
			 __builtin_ctz(CREST_MAX_CANDIDATES) / (w / 2));
		return dp_set_candidates(plan, count, given, cure);
	}
	if (p * (w / 2) > MAX_CHOICE_BITS)
		return dp_refuse(
			plan, "spr,p=%u,w=%u needs a choice of %u bits, over %u; use p=%u or less",
			p, w, p * (w / 2), MAX_CHOICE_BITS, MAX_CHOICE_BITS / (w / 2));
	dp_set_arithmetic(plan, DP_BY_WU, p * n, p * n * (w == 4 ? 4 : 1));
	return dp_plan_choices(plan, count, p * w);
}

/* The sign bits of I, and with w=4 of Q, are not taken from the input. */
static bool plan_holes(struct dp_ofdm *plan, const struct spr *spr, uint32_t p)
{
	plan->holes = dp_alloc(plan->arena, 2 * p, sizeof(*plan->holes));
	for (uint32_t place = 0; plan->holes && place < plan->shape.data_tones; place++) {
		for (uint32_t i = 0; i < p; i++) {
			if (spr->places[i] != place)
				continue;
			plan->holes[plan->hole_count++] = place * plan->qam.bits;
			if (spr->w == 4)
				plan->holes[plan->hole_count++] =
					place * plan->qam.bits + plan->qam.q_first;
		}
	}
	return plan->holes;
}

static struct dp_complex turn_of(const struct spr *spr, uint32_t tone, uint64_t choice)
{
	return dp_right_angles(dp_digit_turns(choice, tone, spr->w));
}

static struct dp_complex weight(const struct dp_ofdm *plan, uint32_t part, uint32_t choice)
{
	return turn_of(plan->state, part - 1, choice);
}

static bool plan_spr(struct dp_ofdm *plan)
{
	struct spr *spr = dp_alloc(plan->arena, 1, sizeof(*spr));
	uint32_t p = dp_grid_count(plan, "p"), *bins;

	plan->state = spr;
	if (!spr || !p)
		return false;
	spr->w = dp_option_w(plan);
	spr->greedy = dp_option(plan, "search") == GREEDY;
	if (!spr->w || !check(plan, p, spr->w) || !count_candidates(plan, spr, p))
		return false;
	spr->places = dp_option_given(plan, "at") ? dp_grid_named(plan) : dp_grid_spread(plan, p);
	bins = spr->places ? dp_alloc(plan->arena, p, sizeof(*bins)) : NULL;
	if (!bins)
		return false;
	for (uint32_t i = 0; i < p; i++)
		bins[i] = plan->data[spr->places[i]];
	if (!plan_holes(plan, spr, p) || !dp_few_plan(plan, &spr->few, bins, p))
		return false;
	if (spr->greedy)
		return true;
	spr->few.reach = REACH * sqrt(p) * plan->scale;
	dp_search_plan(plan, plan->shape.candidates);
	return dp_few_plan_search(plan, &spr->few) &&
	       dp_sums_plan(plan, &spr->few.sums, p + 1, weight, true);
}

static void candidate(struct dp_block *block, uint64_t choice)
{
	const struct spr *spr = block->plan->state;

	dp_copy(block->spectrum, block->plain, block->plan->shape.fft);
	for (uint32_t i = 0; i < spr->few.count; i++)
		dp_put(block->spectrum, spr->few.bins[i],
		       dp_times(dp_get(block->plain, spr->few.bins[i]), turn_of(spr, i, choice)));
}

/* Some high samples of the best wave so far. */
struct highs {
	uint32_t count, samples[MAX_HIGHS + DP_MAX_LANES];
};

static void find_highs(const struct dp_block *block, struct highs *highs)
{
	highs->count = block->kernels->above(&block->plan->peak_synth, block->wave,
					     HIGH * block->peak, highs->samples, MAX_HIGHS);
	highs->count = MIN(highs->count, MAX_HIGHS);
}

/* The highest power that they have after this @change of a tone. */
static float peak_after(const struct dp_block *block, const struct highs *highs, uint32_t tone,
			struct dp_complex change)
{
	const struct spr *spr = block->plan->state;
	float peak = 0;

	for (uint32_t n = 0; n < highs->count; n++) {
		struct dp_complex x = dp_sample(block, block->wave, highs->samples[n]);
		struct dp_complex step =
			dp_times(change, dp_few_sample(&spr->few, tone, highs->samples[n]));

		x = (struct dp_complex){ x.re + step.re, block->plan->real ? 0 : x.im + step.im };
		peak = MAX(dp_norm(x), peak);
	}
	return peak;
}

/* A turn that leaves a high sample at the peak or over it needs no transform. */
static void search_greedily(struct dp_block *block)
{
	const struct spr *spr = block->plan->state;
	struct highs highs;

	dp_try(block, 0);
	find_highs(block, &highs);
	for (uint32_t i = 0; i < spr->few.count; i++) {
		struct dp_complex point = dp_get(block->plain, spr->few.bins[i]);
		uint64_t before = block->choice;

		for (uint64_t digit = 1; digit < spr->w; digit++) {
			uint64_t choice = before | digit << i * (spr->w / 2);
			struct dp_complex turn =
				dp_minus(turn_of(spr, i, choice), turn_of(spr, i, block->choice));

			if (peak_after(block, &highs, i, dp_times(point, turn)) >=
			    block->peak * DP_TIE)
				continue;
			dp_try(block, choice);
			if (block->choice == choice)
				find_highs(block, &highs);
		}
	}
}

static void search(struct dp_block *block)
{
	if (((const struct spr *)block->plan->state)->greedy)
		search_greedily(block);
	else
		dp_few_search(block, block->plain);
}

static void undo_precoding(struct dp_block *block, const struct dp_estimate *estimate)
{
	const struct spr *spr = block->plan->state;

	for (uint32_t i = 0; i < spr->few.count; i++) {
		struct dp_complex point = dp_get(estimate->values, spr->places[i]);

		if (point.re < 0)
			point = (struct dp_complex){ -point.re, -point.im };
		if (spr->w == 4 && point.im < 0)
			point = (struct dp_complex){ -point.im, point.re };
		dp_put(estimate->values, spr->places[i], point);
	}
}

const struct dp_scheme dp_scheme_spr = {
	.info = {
		.name = "spr",
		.summary = "subchannel peak reduction: p tones give up their sign bits, and may turn",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan = plan_spr,
	.candidate = candidate,
	.search = search,
	.undo_precoding = undo_precoding,
};

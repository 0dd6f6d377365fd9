// SPDX-License-Identifier: MIT
#include <math.h>

#include "screen.h"

/* A candidate that is this far over another on one phase seldom needs a closer look. */
#define OUT_OF_THE_RACE 1.25f
/* Each look that stops early raises the bound by this much at least. */
#define LEAST_RISE 1.1f
/* So many candidates are expected under the likely peak. */
#define LIKELY_CANDIDATES 1.5
#define REAL_OVER_COMPLEX 1.8 /* of the peaks of Gaussian signals */

/* The powers are exponential, and n of them are as good as independent. */
static float likely_peak(const struct dp_ofdm *plan)
{
	double n = plan->shape.data_tones * fmin(plan->shape.peak_oversample, 2.5);
	double rarity = log(plan->shape.candidates / LIKELY_CANDIDATES);

	if (rarity < 1)
		return INFINITY;
	return log(1 + n / rarity) * plan->power_of_tone * (plan->real ? REAL_OVER_COMPLEX : 1);
}

bool dp_screen_plan(struct dp_ofdm *plan, float excess)
{
	struct dp_screen *screen = dp_alloc(plan->arena, 1, sizeof(*screen));
	uint32_t all = plan->shape.peak_oversample;
	const uint32_t order[DP_MAX_PHASES] = { 0, all / 2, all - 1, 1 };

	plan->screen = screen;
	if (!screen || !dp_sliced_plan(plan->arena, &screen->sliced, plan->shape.fft, plan->scale))
		return false;
	/* Without slices, two more phases take about as long as the whole wave. */
	screen->whole = all <= (screen->sliced.column.rows ? DP_MAX_PHASES : DP_HALFWAY + 1);
	screen->phases = screen->whole ? all : DP_HALFWAY + 1;
	screen->likely = likely_peak(plan) * excess;
	for (uint32_t i = 0; i < screen->phases; i++) {
		screen->tones[i] = dp_reserve_vec(plan->arena, plan->shape.fft);
		if (i && !dp_plan_delay(plan, &screen->delays[i], order[i], all))
			return false;
	}
	dp_search_plan(plan, plan->shape.candidates);
	return true;
}

float dp_screen_peak(struct dp_block *block, struct dp_vec tones, const struct dp_filter *filter,
		     float enough)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_sliced *sliced = &plan->screen->sliced;

	dp_spend_fft(block);
	if (sliced->column.rows)
		return block->kernels->sliced_peak(sliced, tones, filter, plan->real, enough,
						   block->work);
	return block->kernels->fft_peak(&plan->fft, tones, filter, plan->real, enough, block->work);
}

float dp_candidate_peak(struct dp_block *block, uint32_t choice, uint32_t phase, float enough)
{
	const struct dp_ofdm *plan = block->plan;

	dp_candidate(block, choice);
	if (phase)
		block->kernels->multiply(block->spectrum, block->spectrum,
					 plan->screen->delays[phase], plan->shape.fft);
	return dp_screen_peak(block, block->spectrum, NULL, enough);
}

bool dp_screen_tighten(struct dp_block *block, uint32_t choice, uint8_t *progress,
		       dp_phase_fn *phase_peak, float likely)
{
	const struct dp_screen *screen = block->plan->screen;
	float *bounds = dp_at(block, block->plan->bounds), enough, peak;
	uint32_t all = (1U << screen->phases) - 1, done = *progress & all;
	uint32_t phase = *progress / DP_PHASE_NEXT(1);

	if (done == all && screen->whole) {
		dp_offer_peak(block, choice, bounds[choice]);
		bounds[choice] = INFINITY;
		return true;
	}
	if (done == all || (!screen->whole && phase == screen->phases))
		return false;
	for (phase %= screen->phases; done >> phase & 1;)
		phase = dp_wrap(phase + 1, screen->phases);
	enough = block->offers ? block->peak : MAX(likely, bounds[choice] * LEAST_RISE);
	peak = phase_peak(block, choice, phase, enough);
	*progress = done | !(peak > enough) << phase | DP_PHASE_NEXT(phase + 1);
	dp_raise_bound(block, choice, peak);
	return true;
}

void dp_screen_finish(struct dp_block *block)
{
	if (!block->plan->screen->whole)
		return;
	dp_candidate(block, block->choice);
	dp_keep_spectrum(block);
	block->lacks_wave = true;
}

struct race {
	dp_phase_fn *phase_peak;
	float likely;
};

static bool tighten(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		    uint8_t *progress)
{
	const struct race *race = search->context;

	return dp_screen_tighten(block, choice, progress, race->phase_peak, race->likely);
}

void dp_search_by(struct dp_block *block, dp_phase_fn *phase_peak)
{
	const struct dp_ofdm *plan = block->plan;
	const struct race race = {
		phase_peak,
		plan->screen->likely * block->kernels->energy(block->plain, plan->shape.fft),
	};
	const struct dp_search search = { .tighten = tighten, .context = &race };
	float *bounds = dp_search_start(block), lowest = INFINITY;
	uint8_t *progress = dp_at(block, plan->progress);

	for (uint32_t choice = 0; choice < plan->shape.candidates; choice++) {
		dp_screen_tighten(block, choice, &progress[choice], phase_peak,
				  MIN(race.likely, lowest * OUT_OF_THE_RACE));
		lowest = MIN(bounds[choice], lowest);
	}
	dp_search_run(block, &search);
	dp_screen_finish(block);
}

void dp_search_phases(struct dp_block *block)
{
	dp_search_by(block, dp_candidate_peak);
}

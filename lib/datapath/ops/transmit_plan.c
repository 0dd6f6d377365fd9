// SPDX-License-Identifier: MIT
/* Planning a transmission, step by step. */
#include <math.h>

#include "datapath/core/record.h"
#include "datapath/ofdm/carrier.h"
#include "datapath/ofdm/qam.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/ofdm/scramble.h"
#include "datapath/ofdm/side.h"
#include "datapath/solver/clip.h"
#include "transmit.h"

#define BATCH_BINS 512

static bool plan_basics(struct dp_ofdm *plan)
{
	const struct crest_profile_desc *desc = &plan->desc;

	plan->shape.fft = desc->fft;
	plan->shape.oversample = desc->oversample;
	plan->shape.peak_oversample = desc->peak_oversample;
	plan->shape.sample_size = dp_sample_size(desc->output_format);
	plan->real = desc->flags & CREST_PROFILE_REAL;
	plan->gain = pow(10, desc->gain_db / 20.0);
	plan->scale = (plan->real ? 2 : 1) / sqrt(desc->fft);
	plan->power_of_tone = (plan->real ? 2.0 : 1.0) / desc->fft;
	plan->qam = dp_qam_make(desc);
	plan->random = dp_option(plan, "seed");
	return dp_plan_choices(plan, 1, 1) &&
	       dp_fft_plan(plan->arena, &plan->fft, desc->fft, plan->scale);
}

static bool plan_delays(struct dp_ofdm *plan)
{
	uint32_t phases = plan->shape.oversample;

	plan->phases = dp_alloc(plan->arena, phases, sizeof(*plan->phases));
	for (uint32_t i = 1; plan->phases && i < phases; i++)
		if (!dp_plan_delay(plan, &plan->phases[i], i, phases))
			return false;
	return plan->phases;
}

static bool plan_scheme(struct dp_ofdm *plan)
{
	struct dp_shape *shape = &plan->shape;

	if ((plan->scheme->plan && !plan->scheme->plan(plan)) || !dp_grid_finish(plan))
		return false;
	shape->bits = shape->symbols * plan->qam.bits - plan->hole_count;
	shape->needs_records = plan->scheme->undo_choice && shape->candidates > 1 &&
			       !shape->side_tones;
	return true;
}

static bool plan_synthesis(struct dp_ofdm *plan)
{
	const struct dp_shape *shape = &plan->shape;
	struct dp_band band = { shape->fft, INT32_MAX, INT32_MIN, plan->real, plan->scale };

	for (uint32_t bin = 0; bin < shape->fft; bin++) {
		if (plan->roles[bin] != DP_TONE_EMPTY || plan->mixed_classes) {
			band.low = MIN(band.low, dp_frequency(plan, bin));
			band.high = MAX(band.high, dp_frequency(plan, bin));
		}
	}
	plan->low = band.low;
	plan->high = band.high;
	plan->wave_is_output = shape->oversample == shape->peak_oversample && plan->gain == 1 &&
			       !plan->real &&
			       shape->fft * shape->oversample % plan->kernels->lanes == 0;
	return dp_synth_plan(plan->arena, &plan->peak_synth, &band, shape->peak_oversample) &&
	       (shape->peak_oversample % shape->oversample == 0 ||
		dp_synth_plan(plan->arena, &plan->output_synth, &band, shape->oversample));
}

static bool plan_reshaping(struct dp_ofdm *plan)
{
	return (!plan->scheme->plan_last || plan->scheme->plan_last(plan)) && dp_cfr_plan(plan);
}

/* Slices, and the time that a driver waits for one, go by work. So a slower size counts for more. */
static bool weigh_work(struct dp_ofdm *plan)
{
	uint32_t weight = dp_fft_weight(plan->shape.fft);

	plan->shape.work *= weight;
	plan->fft_work = plan->shape.fft * weight;
	plan->wave_work = plan->fft_work * plan->shape.peak_oversample;
	if (plan->shape.work > DP_MAX_BLOCK_WORK)
		return dp_fail(plan->arena->error, CREST_STATUS_OVER_LIMIT,
			       "fft=%u counts %u times, which is over the limit on a block's work; "
			       "use fewer candidates or rounds, or a size 2^a 3^b 5^c",
			       plan->shape.fft, weight);
	return true;
}

static bool plan_window(struct dp_ofdm *plan)
{
	uint32_t length = plan->desc.window * plan->shape.oversample;

	plan->fade_length = length ? length - 1 : 0;
	plan->fade = dp_alloc(plan->arena, plan->fade_length, sizeof(*plan->fade));
	for (uint32_t i = 0; plan->fade && i < plan->fade_length; i++)
		plan->fade[i] = pow(sin(M_PI * (i + 1) / (2 * length)), 2);
	return plan->fade;
}

/* Only blocks whose symbols follow each other in the input, and go onto their tones as they are. */
static bool plan_batch(struct dp_ofdm *plan)
{
	const struct dp_scheme *scheme = plan->scheme;
	bool steps = scheme->precode || scheme->prepare || scheme->candidate || scheme->search ||
		     scheme->refine;
	bool plain = !steps && plan->desc.repeat == 1 && !plan->cfr && !plan->scrambler &&
		     !plan->qam.rotates && plan->layout.vectors;

	plan->batch = plain ? MAX(BATCH_BINS / plan->shape.fft, 1) : 1;
	return true;
}

static bool plan_scratch(struct dp_ofdm *plan)
{
	size_t fft = plan->shape.fft, sample = sizeof(struct dp_complex);
	size_t wave = MAX(dp_synth_bytes(plan->arena, &plan->peak_synth),
			  dp_synth_bytes(plan->arena, &plan->output_synth));

	plan->symbols = dp_reserve_vec(plan->arena, plan->batch * fft);
	plan->plain = dp_reserve_vec(plan->arena, fft);
	plan->spectra[0] = dp_reserve_vec(plan->arena, fft);
	plan->spectra[1] = dp_reserve_vec(plan->arena, fft);
	plan->spare = dp_reserve_vec(plan->arena, plan->batch * dp_padded(fft));
	plan->strengths = dp_reserve(plan->arena, 2 * fft * sizeof(float));
	for (size_t i = 0; i < DP_COUNT(plan->bits); i++)
		plan->bits[i] = dp_reserve(plan->arena, plan->batch * fft * plan->qam.bits / 8 + 2 +
								DP_MAP_SLACK);
	plan->waves[0] = dp_reserve(plan->arena, wave);
	plan->waves[1] = dp_reserve(plan->arena, wave);
	/* A block with the longest prefix that there can be. */
	plan->stage = dp_reserve(plan->arena, dp_padded(2 * fft * plan->shape.oversample) * sample);
	plan->tail = dp_reserve(plan->arena, plan->fade_length * sample);
	return dp_reserve_finish(plan->arena, &plan->work);
}

static bool plan_all(struct dp_ofdm *plan)
{
	if (dp_transmit_read(plan) && plan_basics(plan) && dp_half_shift_plan(plan) &&
	    dp_grid_plan(plan) && dp_side_plan(plan) && plan_delays(plan) && plan_scheme(plan) &&
	    plan_synthesis(plan) && plan_reshaping(plan) && weigh_work(plan) && plan_window(plan) &&
	    dp_scramble_plan(plan) && plan_batch(plan) && plan_scratch(plan) &&
	    dp_carrier_check(plan))
		return true;
	if (plan->arena->full)
		dp_fail(plan->arena->error, CREST_STATUS_OVER_LIMIT,
			"fft=%u with this scheme needs more than %u MiB; use fewer candidates, a "
			"smaller fft or less oversampling",
			plan->desc.fft, DP_MAX_MEMORY >> 20);
	return false;
}

bool dp_transmit_plan(struct dp_plan *plan, const void *record)
{
	struct dp_ofdm *ofdm = dp_alloc(&plan->arena, 1, sizeof(*ofdm));

	if (!ofdm)
		return false;
	ofdm->kernels = plan->arena.kernels;
	ofdm->arena = &plan->arena;
	ofdm->record = record;
	if (!plan_all(ofdm))
		return false;
	ofdm->record = NULL;
	plan->state = ofdm;
	plan->traits.work = ofdm->shape.work;
	plan->traits.takes_bits = ofdm->desc.input_format == CREST_FORMAT_BITS;
	return true;
}

const struct dp_shape *dp_plan_shape(const struct dp_plan *plan)
{
	return &dp_ofdm_of(plan)->shape;
}

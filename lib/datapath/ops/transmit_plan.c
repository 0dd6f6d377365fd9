// SPDX-License-Identifier: MIT
/* Making a plan, step by step. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "datapath/ofdm/carrier.h"
#include "datapath/solver/clip.h"
#include "datapath/ofdm/qam.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/ofdm/side.h"

bool dp_fail(struct dp_error *error, enum crest_status status, const char *text, ...)
{
	va_list arguments;

	if (!error)
		return false;
	error->status = status;
	va_start(arguments, text);
	vsnprintf(error->message, sizeof(error->message), text, arguments);
	va_end(arguments);
	return false;
}

bool dp_plan_choices(struct dp_plan *plan, uint64_t count, uint64_t tried)
{
	struct dp_shape *shape = &plan->shape;
	uint64_t samples = (uint64_t)shape->fft * shape->peak_oversample;

	if (tried * samples > DP_MAX_BLOCK_WORK)
		return dp_fail(plan->error, CREST_STATUS_OVER_LIMIT,
			       "scheme=%s: %" PRIu64 " candidates of %" PRIu64
			       " samples are over the "
			       "limit on a block's work; use at most %llu, or a smaller fft",
			       plan->scheme->info.name, tried, samples,
			       DP_MAX_BLOCK_WORK / samples);
	shape->candidates = count;
	shape->choice_bits = count > 1 ? 64 - __builtin_clzll(count - 1) : 0;
	shape->work = MAX(tried * samples, (uint64_t)shape->fft * shape->oversample);
	return dp_side_check(plan);
}

static bool plan_basics(struct dp_plan *plan)
{
	static const uint8_t sample_sizes[] = {
		[CREST_FORMAT_CF32] = sizeof(float[2]),
		[CREST_FORMAT_CI16] = sizeof(int16_t[2]),
		[CREST_FORMAT_CI8] = sizeof(int8_t[2]),
	};
	const struct crest_profile_desc *desc = &plan->desc;

	plan->shape.fft = desc->fft;
	plan->shape.oversample = desc->oversample;
	plan->shape.peak_oversample = desc->peak_oversample;
	plan->shape.sample_size = sample_sizes[desc->output_format];
	plan->real = desc->flags & CREST_PROFILE_REAL;
	plan->gain = pow(10, desc->gain_db / 20.0);
	plan->scale = (plan->real ? 2 : 1) / sqrt(desc->fft);
	plan->power_of_tone = (plan->real ? 2.0 : 1.0) / desc->fft;
	plan->qam = dp_qam_make(desc->symbol_bits, desc->mapping);
	plan->random = dp_option(plan, "seed");
	return dp_plan_choices(plan, 1, 1) && dp_fft_plan(plan, &plan->fft, desc->fft, plan->scale);
}

/* What moves a spectrum's samples on by @phase / @of of one at the base rate. */
static bool plan_delay(struct dp_plan *plan, struct dp_vec *delay, uint32_t phase, uint32_t of)
{
	uint32_t fft = plan->shape.fft;

	if (!dp_alloc_vec(plan, delay, fft))
		return false;
	for (uint32_t bin = 0; bin < fft; bin++)
		dp_put(*delay, bin, dp_root((int64_t)dp_frequency(plan, bin) * phase, fft * of, 1));
	return true;
}

static bool plan_delays(struct dp_plan *plan)
{
	uint32_t phases = plan->shape.oversample, peak = plan->shape.peak_oversample;

	plan->phases = dp_alloc(plan, phases, sizeof(*plan->phases));
	for (uint32_t i = 1; plan->phases && i < phases; i++)
		if (!plan_delay(plan, &plan->phases[i], i, phases))
			return false;
	return plan->phases && plan_delay(plan, &plan->halfway, peak / 2, peak);
}

bool dp_plan_roots(struct dp_plan *plan)
{
	uint32_t size = plan->shape.fft * plan->shape.peak_oversample;

	if (plan->roots)
		return true;
	plan->roots = dp_alloc(plan, size, sizeof(*plan->roots));
	for (uint32_t i = 0; plan->roots && i < size; i++)
		plan->roots[i] = dp_root(i, size, plan->scale);
	return plan->roots;
}

static bool plan_scheme(struct dp_plan *plan)
{
	struct dp_shape *shape = &plan->shape;

	if ((plan->scheme->plan && !plan->scheme->plan(plan)) || !dp_grid_finish(plan))
		return false;
	shape->bits = shape->symbols * plan->qam.bits - plan->hole_count;
	shape->needs_records = plan->scheme->undo_choice && shape->candidates > 1 &&
			       !shape->side_tones;
	return true;
}

static bool plan_synthesis(struct dp_plan *plan)
{
	const struct dp_shape *shape = &plan->shape;
	int32_t low = INT32_MAX, high = INT32_MIN;

	for (uint32_t bin = 0; bin < shape->fft; bin++) {
		if (plan->roles[bin] != DP_TONE_EMPTY || plan->mixed_classes) {
			low = MIN(low, dp_frequency(plan, bin));
			high = MAX(high, dp_frequency(plan, bin));
		}
	}
	plan->low = low;
	plan->high = high;
	plan->wave_is_output = shape->oversample == shape->peak_oversample && plan->gain == 1 &&
			       !plan->real &&
			       shape->fft * shape->oversample % plan->kernels->lanes == 0;
	return dp_synth_plan(plan, &plan->peak_synth, shape->peak_oversample, low, high) &&
	       (shape->peak_oversample % shape->oversample == 0 ||
		dp_synth_plan(plan, &plan->output_synth, shape->oversample, low, high));
}

static bool plan_reshaping(struct dp_plan *plan)
{
	return (!plan->scheme->plan_last || plan->scheme->plan_last(plan)) && dp_cfr_plan(plan);
}

static bool plan_window(struct dp_plan *plan)
{
	uint32_t length = plan->desc.window * plan->shape.oversample;

	plan->fade_length = length ? length - 1 : 0;
	plan->fade = dp_alloc(plan, plan->fade_length, sizeof(*plan->fade));
	for (uint32_t i = 0; plan->fade && i < plan->fade_length; i++)
		plan->fade[i] = pow(sin(M_PI * (i + 1) / (2 * length)), 2);
	return plan->fade;
}

static bool plan_scratch(struct dp_plan *plan)
{
	size_t fft = plan->shape.fft, sample = sizeof(struct dp_complex);
	size_t wave = MAX(dp_synth_bytes(plan, &plan->peak_synth),
			  dp_synth_bytes(plan, &plan->output_synth));

	plan->symbols = dp_reserve_vec(plan, fft);
	plan->plain = dp_reserve_vec(plan, fft);
	plan->spectra[0] = dp_reserve_vec(plan, fft);
	plan->spectra[1] = dp_reserve_vec(plan, fft);
	plan->spare = dp_reserve_vec(plan, fft);
	plan->strengths = dp_reserve(plan, 2 * fft * sizeof(float));
	for (size_t i = 0; i < DP_COUNT(plan->bits); i++)
		plan->bits[i] = dp_reserve(plan, fft * plan->qam.bits / 8 + 2 + DP_MAP_SLACK);
	plan->waves[0] = dp_reserve(plan, wave);
	plan->waves[1] = dp_reserve(plan, wave);
	/* A block with the longest prefix that there can be. */
	plan->stage = dp_reserve(plan, dp_padded(2 * fft * plan->shape.oversample) * sample);
	plan->tail = dp_reserve(plan, plan->fade_length * sample);
	plan->work = dp_reserve(plan, plan->work_size);
	return plan->shape.scratch <= DP_MAX_MEMORY || dp_over_memory(plan);
}

struct dp_plan *dp_plan_build(const void *profile, size_t size, const struct dp_kernels *kernels,
			      struct dp_error *error)
{
	struct dp_plan *plan = calloc(1, sizeof(*plan));

	if (!plan) {
		dp_fail(error, CREST_STATUS_NO_MEMORY, "out of memory");
		return NULL;
	}
	plan->kernels = kernels;
	plan->error = error;
	plan->shape.memory = sizeof(*plan);
	if (!dp_record_read(plan, profile, size) || !plan_basics(plan) || !dp_grid_plan(plan) ||
	    !dp_side_plan(plan) || !plan_delays(plan) || !plan_scheme(plan) ||
	    !plan_synthesis(plan) || !plan_reshaping(plan) || !plan_window(plan) ||
	    !plan_scratch(plan) || !dp_carrier_check(plan)) {
		dp_plan_free(plan);
		return NULL;
	}
	plan->record = NULL;
	plan->error = NULL;
	return plan;
}

struct dp_plan *dp_plan_new(const void *profile, size_t size, enum crest_simd level,
			    struct dp_error *error)
{
	const struct dp_kernels *kernels = dp_simd_kernels(level);

	if (kernels)
		return dp_plan_build(profile, size, kernels, error);
	dp_fail(error, CREST_STATUS_UNSUPPORTED, "simd=%s: this CPU lacks it; use generic",
		dp_simd_name(level) ?: "unknown");
	return NULL;
}

const struct dp_shape *dp_plan_shape(const struct dp_plan *plan)
{
	return &plan->shape;
}

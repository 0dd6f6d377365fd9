// SPDX-License-Identifier: MIT
/* Reading a struct crest_reduce_desc, which may hold anything, and planning it. */
#include <math.h>

#include "datapath/core/record.h"
#include "reduce.h"

#define MAX_TARGET_DB 40
#define MAX_LEVEL_DB 200
#define MAX_FINENESS 16
#define ROUNDING 1e-6 /* of bands that touch */

#define USUAL_GUARD 0.025 /* of the narrowest band */
#define MAX_GUARD 0.25
#define MAX_REACH 16384
#define MIN_GUARD 1e-4 /* its pulse has about that reach */
#define POINTS_A_CYCLE 4

/* In samples, and in the pulse's reach. */
#define MIN_FRAME 4096
#define FRAME_REACHES 8
#define MIN_CONTEXT 128

#define AIM_DB (-0.02)
#define MISS_DB 0.1
#define BUDGET_A_SAMPLE 8192
#define MAX_WEIGHTS 65536
#define LEAST_BLOCKS 8

#define refuse(...) dp_fail(error, CREST_STATUS_BAD_PROFILE, __VA_ARGS__)
#define unsupported(...) dp_fail(error, CREST_STATUS_UNSUPPORTED, __VA_ARGS__)

struct request {
	struct crest_reduce_desc desc;
	struct crest_band bands[CREST_MAX_BANDS];
	double low, high, narrowest;
};

static bool check_decibels(const char *name, float value, int least, int most,
			   struct dp_error *error)
{
	return (value >= least && value <= most) ||
	       refuse("%s=%g: use from %d to %d dB", name, value, least, most);
}

static bool check_fields(const struct crest_reduce_desc *desc, struct dp_error *error)
{
	static const uint8_t zeros[sizeof(desc->reserved)];

	if (memcmp(desc->reserved, zeros, sizeof(zeros)))
		return refuse("reserved: use zeros");
	if (desc->flags != CREST_PROFILE_FOR(CREST_OP_REDUCE))
		return unsupported("flags=%#x: use CREST_PROFILE_FOR(CREST_OP_REDUCE) alone",
				   desc->flags);
	if (desc->input_format != CREST_FORMAT_CF32 && desc->input_format != CREST_FORMAT_CI16)
		return unsupported("input=%u: use cf32 or ci16", desc->input_format);
	if (!dp_sample_size(desc->output_format))
		return unsupported("output=%u: use cf32, ci16 or ci8", desc->output_format);
	if (desc->peak_oversample > MAX_FINENESS)
		return refuse("peak-oversample=%u: use from 1 to %u", desc->peak_oversample,
			      MAX_FINENESS);
	if (desc->guard && !(desc->guard >= MIN_GUARD * (1 - ROUNDING) && desc->guard <= 1))
		return refuse(
			"guard is %g of the rate: use from %.2g of it, for a pulse that fits, to all of it",
			desc->guard, MIN_GUARD);
	return check_decibels("target", desc->target_db, 0, MAX_TARGET_DB, error) &&
	       check_decibels("power", desc->power_db, -MAX_LEVEL_DB, MAX_LEVEL_DB, error) &&
	       check_decibels("gain", desc->gain_db, -MAX_LEVEL_DB, MAX_LEVEL_DB, error);
}

static bool read_bands(struct request *request, const void *record, struct dp_error *error)
{
	struct crest_table table = request->desc.bands;

	if (!dp_record_table(record, "bands", table, sizeof(struct crest_band), CREST_MAX_BANDS,
			     error))
		return false;
	if (!table.count)
		return refuse("bands is empty: give at least one");
	request->high = -0.5;
	request->narrowest = 1;
	for (uint32_t i = 0; i < table.count; i++) {
		struct crest_band *band = &request->bands[i];
		double low, high;

		dp_record_entry(record, table, i, band, sizeof(*band));
		low = band->centre - band->width / 2.0;
		high = band->centre + band->width / 2.0;
		if (!(band->width > 0 && low >= request->high - ROUNDING && high <= 0.5 + ROUNDING))
			return refuse(
				"band %u is %g:%g of the rate: give rising bands within it that do not overlap",
				i + 1, band->centre, band->width);
		if (!check_decibels("a band's gain", band->gain_db, -MAX_LEVEL_DB, MAX_LEVEL_DB,
				    error))
			return false;
		request->low = i ? request->low : low;
		request->high = high;
		request->narrowest = fmin(request->narrowest, band->width);
	}
	return true;
}

static uint32_t power_of_two_from(double least)
{
	uint32_t power = 1;

	while (power < least)
		power *= 2;
	return power;
}

static bool plan_pulse(struct dp_reducer *reducer, struct dp_arena *arena,
		       const struct request *request)
{
	double usual = fmax(USUAL_GUARD * request->narrowest, MIN_GUARD),
	       edge = fmax(-request->low, request->high);
	struct dp_pulse_spec spec = {
		.bands = request->bands,
		.count = request->desc.bands.count,
		.guard = fmin(request->desc.guard ?: usual, MAX_GUARD),
		.fineness = request->desc.peak_oversample,
		.limit = DP_GRID_LIMIT,
	};

	if (!spec.fineness)
		spec.fineness = power_of_two_from(POINTS_A_CYCLE *
						  (request->high - request->low - ROUNDING));
	/* A guard that passes the interpolator's limit would push its slope into the band. */
	if (spec.fineness > 1)
		spec.guard = fmin(spec.guard, fmax(DP_GRID_LIMIT - edge, usual));
	spec.reach = MIN(ceil(DP_PULSE_REACH / spec.guard), MAX_REACH);
	reducer->shape.guard = spec.guard;
	reducer->shape.peak_oversample = spec.fineness;
	return dp_peak_grid_plan(arena, &reducer->grid, spec.fineness, edge + spec.guard) &&
	       dp_pulse_plan(arena, &reducer->pulse, &spec);
}

/* A frame is so long that no third window's pulses reach it, and the margin lies in the next. */
static void plan_frames(struct dp_reducer *reducer)
{
	uint32_t reach = reducer->pulse.reach / reducer->grid.fineness;
	uint32_t context = MAX(reach, MIN_CONTEXT);
	struct dp_reduce_shape *shape = &reducer->shape;

	shape->frame = power_of_two_from(MAX(FRAME_REACHES * reach, MIN_FRAME));
	reducer->blend = context;
	shape->margin =
		dp_round_up(shape->frame / 2 + reducer->blend / 2 + context + reducer->grid.reach,
			    DP_MAX_LANES);
	reducer->budget = MIN((uint64_t)BUDGET_A_SAMPLE * shape->frame, DP_MAX_BLOCK_WORK / 2);
}

static bool plan_scratch(struct dp_reducer *reducer, struct dp_arena *arena)
{
	size_t samples = 2 * (size_t)reducer->shape.margin,
	       points = samples * reducer->grid.fineness, unused;

	reducer->room = MIN(points, MAX_WEIGHTS);
	reducer->samples = dp_reserve_vec(arena, samples + DP_FIR_RUN);
	reducer->work = dp_reserve_vec(arena, samples + DP_FIR_RUN);
	reducer->points = dp_reserve_vec(arena, points);
	reducer->places = dp_reserve(arena, points * sizeof(uint32_t));
	for (size_t i = 0; i < DP_COUNT(reducer->weights); i++)
		reducer->weights[i] = dp_reserve(arena, reducer->room * sizeof(struct dp_weight));
	reducer->stage =
		dp_reserve(arena, dp_padded(reducer->shape.frame) * sizeof(struct dp_complex));
	return dp_reserve_finish(arena, &unused);
}

bool dp_reduce_plan(struct dp_plan *plan, const void *record)
{
	struct dp_reducer *reducer = dp_alloc(&plan->arena, 1, sizeof(*reducer));
	struct dp_error *error = plan->arena.error;
	struct request request = { 0 };
	const struct crest_reduce_desc *desc = &request.desc;
	double target_db;

	if (!reducer ||
	    !dp_record_fixed(record, &request.desc, sizeof(*desc), sizeof(*desc), error) ||
	    !check_fields(desc, error) || !read_bands(&request, record, error) ||
	    !plan_pulse(reducer, &plan->arena, &request))
		return false;
	plan_frames(reducer);
	target_db = (double)desc->power_db + desc->target_db;
	reducer->shape.input_size = dp_sample_size(desc->input_format);
	reducer->shape.output_size = dp_sample_size(desc->output_format);
	reducer->shape.target_power = pow(10, target_db / 10);
	reducer->aim = pow(10, (target_db + AIM_DB) / 20);
	reducer->missed = pow(10, (target_db + MISS_DB) / 10);
	reducer->gain = pow(10, desc->gain_db / 20.0);
	plan->state = reducer;
	plan->traits.work = 2 * reducer->budget;
	plan->traits.least_blocks =
		MAX(LEAST_BLOCKS * MIN_FRAME / reducer->shape.frame, LEAST_BLOCKS / 2);
	return plan_scratch(reducer, &plan->arena);
}

const struct dp_reduce_shape *dp_reduce_shape(const struct dp_plan *plan)
{
	return &((const struct dp_reducer *)plan->state)->shape;
}

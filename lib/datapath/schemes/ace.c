// SPDX-License-Identifier: MIT
/*
 * Active constellation extension: an I or Q on the outermost level may grow. It then lies further
 * from every border, so a standard receiver decides as before.
 */
#include <math.h>

#include "datapath/ofdm/scheme.h"
#include "datapath/solver/clip.h"
#include "datapath/solver/reshape.h"

#define PRICE 0.015 /* for each sample on the peak grid, in rms amplitudes */
/* A value this near the outermost level is on it, as a share of the distance to the border. */
#define NEARNESS 0.25f

struct ace {
	struct dp_goal goal;
	float outermost, nearness, room; /* the last as a share of the value */
	struct dp_slot low, high;
};

static const struct dp_option options[] = {
	{ "stretch", "how many times itself an outermost I or Q may become",
	  .kind = DP_OPTION_NUMBER, .min = CREST_OPTION_UNIT, .max = 100 * CREST_OPTION_UNIT,
	  .preset = 3 * CREST_OPTION_UNIT / 2 },
	{ "target", "stop at this peak, in dB over the nominal power", DP_NUMBER(0, 40, 0),
	  .no_preset = true },
	{ "rounds", "the most tries for a block", DP_INTEGER(1, 100000, 100) },
	{ "symbol-power", "the mean power of the symbols' constellation, in dB",
	  DP_NUMBER(-200, 200, 0) },
};

static bool plan_last(struct dp_ofdm *plan)
{
	struct ace *ace = dp_alloc(plan->arena, 1, sizeof(*ace));
	double power = pow(10, dp_option_number(plan, "symbol-power") / 10),
	       unit = plan->qam.scale * sqrt(power);
	double mean = dp_shape_power(&plan->shape, plan->real, power);

	plan->state = ace;
	if (!ace)
		return false;
	if (plan->qam.rotates)
		return dp_refuse(
			plan,
			"ace cannot extend pi2bpsk, whose points turn; use another mod, or dft");
	if (power != 1 && plan->desc.input_format == CREST_FORMAT_BITS)
		return dp_refuse(plan, "ace,symbol-power is for symbols; leave it out with bits");
	ace->outermost = unit * ((1U << plan->qam.axis_bits) - 1);
	ace->nearness = NEARNESS * unit;
	ace->room = dp_option_number(plan, "stretch") - 1;
	ace->low = dp_reserve_vec(plan->arena, plan->shape.fft);
	ace->high = dp_reserve_vec(plan->arena, plan->shape.fft);
	if (dp_option_given(plan, "target"))
		plan->shape.target_power = mean * pow(10, dp_option_number(plan, "target") / 10);
	dp_goal_aim(&ace->goal, plan, plan->shape.target_power, PRICE, mean);
	if (plan->shape.target_power)
		dp_goal_spare(&ace->goal, plan, plan->shape.data_tones >> plan->qam.axis_bits);
	ace->goal.rounds = dp_option(plan, "rounds");
	return dp_reshape_plan(plan, ace->goal.rounds, 0);
}

static void allow_axis(const struct ace *ace, float value, float *low, float *high)
{
	float room = fabsf(fabsf(value) - ace->outermost) <= ace->nearness ? value * ace->room : 0;

	*low = MIN(room, 0);
	*high = MAX(room, 0);
}

static void refine(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct ace *ace = plan->state;
	struct dp_vec low = dp_slot(block, ace->low), high = dp_slot(block, ace->high);
	struct dp_goal goal = ace->goal;
	uint32_t fft = plan->shape.fft;

	if (block->peak <= goal.target)
		return;
	dp_zero(low, fft);
	dp_zero(high, fft);
	for (uint32_t i = 0; i < plan->shape.data_tones; i++) {
		uint32_t bin = plan->data[i];

		if (!dp_cfr_may_move(block, i % plan->shape.symbols))
			continue;
		/* Of another constellation, in which the level that would grow is an inner one. */
		if (MAX(fabsf(block->plain.re[bin]), fabsf(block->plain.im[bin])) >
		    ace->outermost + ace->nearness) {
			block->missed = goal.target > 0;
			return;
		}
		allow_axis(ace, block->plain.re[bin], &low.re[bin], &high.re[bin]);
		if (plan->qam.bits > 1)
			allow_axis(ace, block->plain.im[bin], &low.im[bin], &high.im[bin]);
	}
	goal.allowed = (struct dp_allowed){ .low = low, .high = high };
	block->added_power = -block->kernels->energy(block->sent, fft);
	dp_reshape_start(block);
	dp_reshape_split(block, &goal);
	block->added_power = (block->added_power + block->kernels->energy(block->sent, fft)) *
			     plan->power_of_tone;
	block->missed = goal.target && block->peak > goal.target;
}

static float extended(const struct ace *ace, float point, float came)
{
	float low, high;

	allow_axis(ace, point, &low, &high);
	return point + MIN(MAX(came - point, low), high);
}

static void recall(struct dp_block *block, struct dp_vec came)
{
	const struct ace *ace = block->plan->state;

	for (uint32_t i = 0; i < block->plan->shape.symbols; i++) {
		block->symbols.re[i] = extended(ace, block->symbols.re[i], came.re[i]);
		block->symbols.im[i] = extended(ace, block->symbols.im[i], came.im[i]);
	}
}

const struct dp_scheme dp_scheme_ace = {
	.info = {
		.name = "ace",
		.summary = "active constellation extension: outermost points move outward",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	},
	.plan_last = plan_last,
	.refine = refine,
	.recall = recall,
};

// SPDX-License-Identifier: MIT
#include <math.h>

#include "datapath/ofdm/scheme.h"
#include "clip.h"
#include "pulses.h"

/*
 * How much more a peak counts than error in the splitting, for each sample that a tone has on the
 * peak grid. More would reach the target sooner, but by overshooting the least error.
 */
#define STIFFNESS 0.45f
#define PRICE 0.05 /* for each sample on the peak grid, in rms amplitudes */
/* These keep the error under its limit once it is rounded: a share of it, and of the signal. */
#define ERROR_MARGIN 5e-5
#define SIGNAL_MARGIN 3e-7

enum { TARGET, EVM, POWER, ROUNDS };

static const struct dp_option options[] = {
	[TARGET] = { "target", "the highest peak, in dB over power", DP_NUMBER(0, 40, 0),
		     .no_preset = true },
	[EVM] = { "evm", "the most error in a block, in percent; by default 3GPP's limit for mod",
		  DP_NUMBER(0, 100, 0), .no_preset = true },
	[POWER] = { "power", "the mean power in dB, before the gain; by default the nominal power",
		    DP_NUMBER(-200, 200, 0), .no_preset = true },
	[ROUNDS] = { "rounds", "the most tries for a block", DP_INTEGER(1, 100000, 100) },
};

const struct dp_scheme_info *dp_cfr_info(void)
{
	static const struct dp_scheme_info info = {
		.name = "cfr",
		.summary = "the least error on the data tones that brings the peak to a target",
		.receiver = DP_NEEDS_NOTHING,
		DP_OPTIONS(options),
	};

	return &info;
}

struct dp_cfr {
	struct dp_goal goal;
	float evm; /* as a ratio of powers */
	size_t exact; /* a byte for each data tone: its symbol must stay as it is */
	size_t changeable, pulse; /* for each bin, and for each sample */
};

static double number(const struct dp_ofdm *plan, unsigned int option, double fallback)
{
	const struct crest_options *given = &plan->desc.cfr;

	return given->given >> option & 1 ? (double)given->value[option] / CREST_OPTION_UNIT :
					    fallback;
}

/* TS 38.104 table 6.5.2.2-1. */
static double standard_evm(uint32_t symbol_bits)
{
	static const double limits[] = { 17.5, 17.5, 12.5, 8, 3.5, 2.5, 1.26 };

	return limits[symbol_bits / 2];
}

static void project(struct dp_block *block, const struct dp_goal *goal, struct dp_vec added);

bool dp_cfr_plan(struct dp_ofdm *plan)
{
	const struct crest_options *given = &plan->desc.cfr;
	struct dp_shape *shape = &plan->shape;
	double target = number(plan, TARGET, NAN), evm, power;
	struct dp_cfr *cfr;

	if (!given->given)
		return true;
	if (isnan(target))
		return dp_refuse(plan, "cfr has no target; give the peak in dB, as in target=8");
	plan->cfr = cfr = dp_alloc(plan->arena, 1, sizeof(*cfr));
	if (!cfr)
		return false;
	power = pow(10, number(plan, POWER, 10 * log10(shape->nominal_power)) / 10);
	evm = number(plan, EVM, standard_evm(plan->qam.bits)) / 100;
	shape->target_power = power * pow(10, target / 10);
	shape->evm_limit = evm;
	cfr->evm = pow(fmax(evm * (1 - ERROR_MARGIN) - SIGNAL_MARGIN, 0), 2);
	cfr->goal = (struct dp_goal){
		.target = shape->target_power,
		.level = sqrt(power * pow(10, (target - DP_AIM_DB) / 10)),
		.rounds = given->value[ROUNDS] ?: options[ROUNDS].preset,
		.price = PRICE * plan->peak_synth.size * sqrt(power),
		.project = project,
	};
	cfr->exact = dp_reserve(plan->arena, shape->data_tones);
	cfr->changeable = dp_reserve(plan->arena, dp_padded(shape->fft) * sizeof(uint32_t));
	cfr->pulse = dp_reserve(plan->arena,
				dp_padded(plan->peak_synth.size) * sizeof(struct dp_complex));
	return dp_plan_roots(plan) && dp_reshape_plan(plan, cfr->goal.rounds, DP_PULSE_WORK);
}

void dp_cfr_protect(struct dp_block *block, const uint8_t *mask)
{
	const struct dp_ofdm *plan = block->plan;
	uint8_t *exact = dp_at(block, plan->cfr->exact);
	uint32_t count = plan->shape.symbols;
	bool changed = !block->cfr.known;

	/* No point of a constellation is zero. */
	if (block->cfr.known && !mask && plan->desc.input_format == CREST_FORMAT_BITS)
		return;
	block->cfr.exact = false;
	for (uint32_t i = 0; i < count; i++) {
		bool stays = (mask && mask[i]) || (!block->symbols.re[i] && !block->symbols.im[i]);

		changed = changed || exact[i] != stays;
		exact[i] = stays;
		block->cfr.exact |= stays;
	}
	for (uint32_t i = count; i < plan->shape.data_tones; i++)
		exact[i] = exact[i - count];
	block->cfr.known = true;
	block->cfr.stale |= changed;
}

/* Do the exact symbols lie on no tones of their own? */
static bool is_spread(const struct dp_block *block)
{
	return block->cfr.exact && block->plan->scheme->spreads;
}

/* Mark the bins that may change, and make their pulse. */
static void find_changeable(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const uint8_t *exact = dp_at(block, plan->cfr->exact);
	uint32_t *changeable = dp_at(block, plan->cfr->changeable), fft = plan->shape.fft;
	uint32_t classes = plan->mixed_classes ?: fft;

	memset(changeable, 0, dp_padded(fft) * sizeof(*changeable));
	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		changeable[plan->data[i]] = true;
	for (uint32_t i = 0; !is_spread(block) && i < plan->shape.data_tones; i++)
		for (uint32_t bin = plan->data[i] % classes; exact[i] && bin < fft; bin += classes)
			changeable[bin] = false;

	block->cfr.tones = 0;
	for (uint32_t bin = 0; bin < fft; bin++) {
		dp_put(block->spectrum, bin, (struct dp_complex){ changeable[bin], 0 });
		block->cfr.tones += changeable[bin];
	}
	block->kernels->synthesise(&plan->peak_synth, block->trial, block->spectrum);
	block->kernels->interleave(&plan->peak_synth, block->trial, 1,
				   1 / (MAX(block->cfr.tones, 1) * plan->scale),
				   dp_at(block, plan->cfr->pulse));
	block->cfr.stale = false;
}

/* The precoding is unitary: undo it, clear the error of the exact symbols, and do it again. */
static void clear_exact_symbols(struct dp_block *block, struct dp_vec added)
{
	const struct dp_ofdm *plan = block->plan;
	const uint8_t *exact = dp_at(block, plan->cfr->exact);
	struct dp_estimate estimate = { block->symbols, block->strengths, 0 };

	dp_collect(plan, block->symbols.re, added.re);
	dp_collect(plan, block->symbols.im, added.im);
	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		estimate.strengths[i] = 1;
	plan->scheme->undo_precoding(block, &estimate);
	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		if (exact[i])
			dp_put(block->symbols, i, (struct dp_complex){ 0 });
	plan->scheme->precode(block);
	dp_place(plan, added, block->symbols);
}

static void project(struct dp_block *block, const struct dp_goal *goal, struct dp_vec added)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t fft = plan->shape.fft;
	float energy;

	block->kernels->select(added, added, dp_at(block, plan->cfr->changeable), true, fft);
	if (is_spread(block))
		clear_exact_symbols(block, added);
	energy = block->kernels->energy(added, fft);
	if (!(energy > goal->limit))
		return;
	dp_copy(block->spare, added, fft);
	dp_zero(added, fft);
	block->kernels->add(added, added, block->spare, sqrtf(goal->limit / energy), fft);
}

static float data_energy(const struct dp_block *block, struct dp_vec spectrum)
{
	const struct dp_ofdm *plan = block->plan;

	block->kernels->select(block->spare, spectrum, plan->role_labels, DP_TONE_DATA,
			       plan->shape.fft);
	return block->kernels->energy(block->spare, plan->shape.fft);
}

void dp_cfr_run(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_cfr *cfr = plan->cfr;
	struct dp_vec start = dp_slot(block, plan->reshape->start);
	struct dp_goal goal = cfr->goal;
	uint32_t fft = plan->shape.fft;
	float signal;

	block->missed = false; /* this target takes the place of the scheme's */
	if (block->peak <= goal.target)
		return;
	if (block->cfr.stale)
		find_changeable(block);
	dp_reshape_start(block);
	signal = data_energy(block, start);
	goal.limit = signal * cfr->evm;

	if (block->cfr.tones && goal.limit > 0) {
		goal.keep = 1 / (1 + block->cfr.tones / (STIFFNESS * plan->peak_synth.size));
		if (!is_spread(block))
			goal.rounds -= dp_pulses_run(block, &goal, dp_at(block, cfr->pulse),
						     dp_at(block, cfr->changeable),
						     block->cfr.tones);
		if (block->peak > goal.target && goal.rounds)
			dp_reshape_split(block, &goal);
		block->kernels->add(block->spare, block->sent, start, -1, fft);
		block->evm = sqrtf(block->kernels->energy(block->spare, fft) / signal);
	}
	block->missed = block->peak > goal.target;
}

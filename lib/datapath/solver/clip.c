// SPDX-License-Identifier: MIT
#include <math.h>

#include "datapath/ofdm/scheme.h"
#include "clip.h"
#include "pulses.h"

#define PRICE 0.05 /* for each sample on the peak grid, in rms amplitudes */
/* These keep the error under its limit once it is rounded: a share of it, and of the signal. */
#define ERROR_MARGIN 5e-5
#define SIGNAL_MARGIN 3e-7
#define SCALAR_WORK 4 /* for each tone, of a loop that is no kernel */
#define MAX_WHOLE_SIZE (1U << 17) /* of a peak grid whose usual pulse the plan holds */
#define FREE_CAP 10 /* the power of a free element, over that of a data tone */

enum { TARGET, EVM, POWER, ROUNDS };

static const struct dp_option options[] = {
	[TARGET] = { "target", "the highest peak, in dB over power", DP_NUMBER(0, 40, 0),
		     .no_preset = true },
	[EVM] = { "evm",
		  "the most error in a block, in percent; by default the standard's limit for mod",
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
	uint32_t class_count;
	float evm[CREST_MAX_CLASSES]; /* as ratios of powers; infinity for a free class */
	bool mapped; /* a mask holds classes */
	bool tapered; /* the precoder makes the symbols' error differ from the tones' */

	size_t classes; /* a byte for each data tone */
	struct dp_pulses pulses;
	struct dp_support whole; /* of a block whose data tones may all change; or NULLs */
	size_t changeable, pulse; /* the same for any other */
	size_t capped; /* the free elements */
	struct dp_slot symbols; /* as they were before a precoder */
};

static double number(const struct dp_ofdm *plan, unsigned int option, double fallback)
{
	const struct crest_options *given = &plan->desc.cfr;

	return given->given >> option & 1 ? (double)given->value[option] / CREST_OPTION_UNIT :
					    fallback;
}

/* TS 38.104 table 6.5.2.2-1. It has no 4096-QAM, which takes IEEE 802.11's limit. */
static double standard_evm(uint32_t symbol_bits)
{
	static const double limits[] = { 17.5, 17.5, 12.5, 8, 3.5, 2.5, 1.26 };

	return limits[symbol_bits / 2];
}

static void add_class(struct dp_ofdm *plan, struct dp_cfr *cfr, double percent)
{
	double evm = percent / 100;

	cfr->evm[cfr->class_count++] = pow(fmax(evm * (1 - ERROR_MARGIN) - SIGNAL_MARGIN, 0), 2);
	if (isfinite(evm))
		plan->shape.evm_limit = fmax(plan->shape.evm_limit, evm);
}

/* Beside classes, the option evm bounds each that is not free. */
static bool plan_classes(struct dp_ofdm *plan, struct dp_cfr *cfr)
{
	struct crest_table table = plan->desc.evm_classes;
	uint32_t moving = 0, free = 0;

	cfr->mapped = table.count;
	if (!cfr->mapped)
		add_class(plan, cfr, number(plan, EVM, standard_evm(plan->qam.bits)));
	for (uint32_t i = 0; i < table.count; i++) {
		float percent;

		dp_record_entry(plan->record, table, i, &percent, sizeof(percent));
		if (!(percent >= 0 && (percent <= 100 || isinf(percent))))
			return dp_refuse(plan,
					 "evm-classes has %g: use from 0 to 100 percent, or inf",
					 percent);
		add_class(plan, cfr,
			  isinf(percent) ? percent : fmin(percent, number(plan, EVM, 100)));
		moving += percent > 0;
		free += !!isinf(percent);
	}
	if (plan->mixed_classes && (moving > 1 || free))
		return dp_refuse(
			plan,
			"%s mixes tones, so they cannot have limits of their own; use one limit and 0, or another scheme",
			plan->scheme->info.name);
	return true;
}

/* A job may be of a few blocks only, and should not start by making the same pulse each time. */
static bool plan_whole(struct dp_ofdm *plan, struct dp_support *whole)
{
	struct dp_arena *arena = plan->arena;
	struct dp_vec spectrum;
	float *wave;

	if (plan->peak_synth.size > MAX_WHOLE_SIZE)
		return true;
	whole->labels = dp_alloc(arena, dp_padded(plan->shape.fft), sizeof(*whole->labels));
	whole->pulse = dp_alloc(arena, dp_pulse_bytes(plan), 1);
	wave = dp_alloc(arena, dp_synth_bytes(arena, &plan->peak_synth), 1);
	if (!whole->labels || !whole->pulse || !wave ||
	    !dp_alloc_vec(arena, &spectrum, plan->shape.fft))
		return false;
	for (; whole->tones < plan->shape.data_tones; whole->tones++)
		whole->labels[plan->data[whole->tones]] = true;
	dp_pulse_make(plan, whole, spectrum, wave);
	return true;
}

bool dp_cfr_plan(struct dp_ofdm *plan)
{
	const struct crest_options *given = &plan->desc.cfr;
	struct dp_shape *shape = &plan->shape;
	double target = number(plan, TARGET, NAN), power;
	struct dp_cfr *cfr;

	if (!given->given)
		return true;
	if (isnan(target))
		return dp_refuse(plan, "cfr has no target; give the peak in dB, as in target=8");
	plan->cfr = cfr = dp_alloc(plan->arena, 1, sizeof(*cfr));
	if (!cfr || !plan_classes(plan, cfr))
		return false;
	power = pow(10, number(plan, POWER, 10 * log10(shape->nominal_power)) / 10);
	shape->target_power = power * pow(10, target / 10);
	dp_goal_aim(&cfr->goal, plan, shape->target_power, PRICE, power);
	cfr->tapered = dp_option(plan, "shape");
	cfr->goal.rounds = given->value[ROUNDS] ?: options[ROUNDS].preset;
	cfr->goal.allowed.cap = FREE_CAP * power / shape->nominal_power;
	cfr->classes = dp_reserve(plan->arena, shape->data_tones);
	cfr->changeable = dp_reserve(plan->arena, dp_padded(shape->fft) * sizeof(uint32_t));
	cfr->pulse = dp_reserve(plan->arena, dp_pulse_bytes(plan));
	cfr->capped = dp_reserve(plan->arena, shape->data_tones * sizeof(uint32_t));
	cfr->symbols = dp_reserve_vec(plan->arena, shape->data_tones);
	dp_pulses_plan(plan, &cfr->pulses);
	return dp_plan_roots(plan) && dp_reshape_plan(plan, cfr->goal.rounds, DP_PULSE_WORK) &&
	       plan_whole(plan, &cfr->whole);
}

static uint8_t class_of(const struct dp_block *block, uint32_t symbol)
{
	const struct dp_cfr *cfr = block->plan->cfr;
	uint8_t class = block->mask ? block->mask[symbol] : 0;

	if (class >= cfr->class_count || !cfr->evm[class])
		return DP_EXACT;
	return isinf(cfr->evm[class]) || block->symbols.re[symbol] || block->symbols.im[symbol] ?
		       class :
		       DP_EXACT;
}

bool dp_cfr_may_move(const struct dp_block *block, uint32_t symbol)
{
	const struct dp_cfr *cfr = block->plan->cfr;
	uint8_t class = block->mask ? block->mask[symbol] : 0;

	return cfr ? class < cfr->class_count && (!cfr->mapped || cfr->evm[class] > 0) : !class;
}

void dp_cfr_classify(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_cfr *cfr = plan->cfr;
	uint8_t *classes = dp_at(block, cfr->classes);
	uint32_t count = plan->shape.symbols;
	bool changed = !block->cfr.known;

	/* No point of a constellation is zero. */
	if (!block->mask && plan->desc.input_format == CREST_FORMAT_BITS) {
		if (changed) {
			memset(classes, class_of(block, 0), plan->shape.data_tones);
			block->cfr.mixed = classes[0] != 0;
		}
	} else {
		block->cfr.mixed = false;
		for (uint32_t i = 0; i < count; i++) {
			uint8_t class = class_of(block, i);

			changed = changed || classes[i] != class;
			classes[i] = class;
			block->cfr.mixed |= class != 0;
		}
		for (uint32_t i = count; i < plan->shape.data_tones; i++)
			classes[i] = classes[i - count];
		dp_spend(block->pace, SCALAR_WORK * count);
	}
	block->cfr.known = true;
	block->cfr.stale |= changed;
	if (plan->scheme->spreads)
		dp_copy(dp_slot(block, cfr->symbols), block->symbols, plan->shape.data_tones);
}

/* Do the symbols differ in their limits, and lie on no tones of their own? */
static bool is_spread(const struct dp_block *block)
{
	return block->plan->scheme->spreads &&
	       (block->cfr.mixed || block->plan->cfr->tapered || isinf(block->plan->cfr->evm[0]));
}

static struct dp_support support_of(const struct dp_block *block)
{
	const struct dp_cfr *cfr = block->plan->cfr;

	if (cfr->whole.pulse && !block->cfr.mixed && isfinite(cfr->evm[0]))
		return cfr->whole;
	return (struct dp_support){ dp_at(block, cfr->changeable), block->cfr.tones,
				    dp_at(block, cfr->pulse) };
}

/* Mark the bins that may change, list the free elements, and make the pulse. */
static void find_changeable(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_cfr *cfr = plan->cfr;
	const uint8_t *classes = dp_at(block, cfr->classes);
	uint32_t *changeable = dp_at(block, cfr->changeable), *capped = dp_at(block, cfr->capped);
	uint32_t fft = plan->shape.fft, period = plan->mixed_classes ?: fft;
	struct dp_support support = support_of(block);

	block->cfr.stale = false;
	block->cfr.capped = 0;
	if (support.labels != changeable)
		return;
	memset(changeable, 0, dp_padded(fft) * sizeof(*changeable));
	for (uint32_t i = 0; i < plan->shape.data_tones; i++) {
		changeable[plan->data[i]] = true;
		if (classes[i] != DP_EXACT && isinf(cfr->evm[classes[i]]))
			capped[block->cfr.capped++] = is_spread(block) ? i : plan->data[i];
	}
	for (uint32_t i = 0; !is_spread(block) && i < plan->shape.data_tones; i++)
		if (classes[i] == DP_EXACT && changeable[plan->data[i]])
			for (uint32_t bin = plan->data[i] % period; bin < fft; bin += period)
				changeable[bin] = false;
	for (uint32_t bin = support.tones = 0; bin < fft; bin++)
		support.tones += changeable[bin];
	block->cfr.tones = support.tones;
	dp_spend(block->pace, SCALAR_WORK * fft);
	if (block->cfr.capped || is_spread(block))
		return;
	dp_pulse_make(plan, &support, block->spectrum, block->trial);
	dp_spend_wave(block);
}

/* The set for this block. @signal gets the energy of each class, and @budgets what that allows. */
static bool allow(struct dp_block *block, const struct dp_support *support,
		  struct dp_allowed *allowed, float *signal, float *budgets)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_cfr *cfr = plan->cfr;
	struct dp_vec start = dp_slot(block, plan->reshape->start);
	bool any = block->cfr.capped;

	allowed->labels = support->labels;
	allowed->label = true;
	allowed->spread = is_spread(block);
	allowed->budgets = budgets;
	allowed->class_count = cfr->class_count;
	allowed->classes = allowed->spread || cfr->class_count > 1 ? dp_at(block, cfr->classes) :
								     NULL;
	allowed->capped = dp_at(block, cfr->capped);
	allowed->capped_count = block->cfr.capped;
	allowed->origin = allowed->spread ? dp_slot(block, cfr->symbols) : start;

	block->kernels->select(block->spare, start, allowed->labels, true, plan->shape.fft);
	dp_allowed_energies(block, allowed, block->spare, signal);
	for (uint32_t i = 0; i < cfr->class_count; i++) {
		budgets[i] = isinf(cfr->evm[i]) ? INFINITY : signal[i] * cfr->evm[i];
		any |= isfinite(budgets[i]) && budgets[i] > 0;
	}
	return any;
}

/* Over the classes that have a limit. */
static float evm_of(struct dp_block *block, const struct dp_allowed *allowed, const float *signal)
{
	const struct dp_ofdm *plan = block->plan;
	float errors[DP_EXACT + 1], error = 0, all = 0;

	block->kernels->add(block->spare, block->sent, dp_slot(block, plan->reshape->start), -1,
			    plan->shape.fft);
	dp_allowed_energies(block, allowed, block->spare, errors);
	for (uint32_t i = 0; i < allowed->class_count; i++) {
		if (isfinite(allowed->budgets[i])) {
			error += errors[i];
			all += signal[i];
		}
	}
	return all > 0 ? sqrtf(error / all) : 0;
}

void dp_cfr_run(struct dp_block *block)
{
	const struct dp_cfr *cfr = block->plan->cfr;
	float signal[DP_EXACT + 1], budgets[DP_EXACT + 1];
	struct dp_goal goal = cfr->goal;
	struct dp_support support;

	block->missed = false; /* this target takes the place of the scheme's */
	if (block->peak <= goal.target)
		return;
	if (block->cfr.stale)
		find_changeable(block);
	dp_reshape_start(block);
	dp_spend_fft(block);
	support = support_of(block);
	if (allow(block, &support, &goal.allowed, signal, budgets)) {
		dp_goal_spare(&goal, block->plan, support.tones);
		if (!goal.allowed.spread && !goal.allowed.capped_count)
			dp_pulses_run(block, &cfr->pulses, &goal, &support);
		if (block->peak > goal.target && goal.rounds)
			dp_reshape_split(block, &goal);
		block->evm = evm_of(block, &goal.allowed, signal);
	}
	block->missed = block->peak > goal.target;
}

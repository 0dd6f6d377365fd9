// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>

#include "datapath/ofdm/draw.h"
#include "datapath/ofdm/scheme.h"
#include "datapath/ofdm/side.h"
#include "patterns.h"
#include "subblocks.h"

#define FEW_CANDIDATES 256
#define MAX_PARTS (DP_MAX_SUBBLOCK_WAVES + DP_MAX_SIDE_BITS)

bool dp_subblocks_count(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	uint32_t v = dp_option(plan, "v"), w = dp_option_w(plan), u = dp_option(plan, "u");
	char options[64], cure[64];

	if (!w)
		return false;
	subblocks->count = v;
	subblocks->w = w;
	snprintf(options, sizeof(options), "v=%u,w=%u makes %u^%u", v, w, w, v - 1);
	snprintf(cure, sizeof(cure), "use v=%u or less, or u=N to try N at random",
		 DP_MAX_SIDE_BITS / (w / 2) + 1);
	if (!dp_set_candidates(plan, u ?: pow(w, v - 1), options, cure))
		return false;
	subblocks->labels = dp_alloc(plan->arena, dp_padded(plan->shape.fft), sizeof(uint32_t));
	return subblocks->labels;
}

static uint32_t turns_of(const struct dp_subblocks *subblocks, uint32_t subblock, uint32_t choice)
{
	if (subblocks->turns)
		return subblocks->turns[(size_t)choice * subblocks->count + subblock];
	return subblock ? dp_digit_turns(choice, subblock - 1, subblocks->w) : 0;
}

static bool draw_turns(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	size_t v = subblocks->count;

	subblocks->turns = dp_alloc(plan->arena, plan->shape.candidates, v);
	for (size_t choice = 1; subblocks->turns && choice < plan->shape.candidates; choice++)
		for (size_t i = 1; i < v; i++)
			subblocks->turns[choice * v + i] = dp_draw_turn(plan, subblocks->w);
	return subblocks->turns;
}

/* Random weightings, and any that are few, are patterns like those of selected mapping. */
static bool plan_patterns(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	subblocks->patterns = dp_patterns_new(plan);
	if (!subblocks->patterns)
		return false;
	for (uint32_t choice = 1; choice < plan->shape.candidates; choice++)
		for (uint32_t i = 0; i < plan->shape.fft; i++)
			if (plan->mixed_classes || plan->roles[i] == DP_TONE_DATA)
				dp_patterns_set(plan, subblocks->patterns, choice, i,
						turns_of(subblocks, subblocks->labels[i], choice));
	if (!plan->mixed_classes)
		plan->patterns = subblocks->patterns;
	return true;
}

/* Times the choice, a place's code brings its sub-block's digit to the top. */
static bool plan_digits(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	subblocks->codes = dp_alloc(plan->arena, dp_padded(plan->shape.fft), sizeof(uint32_t));
	for (uint32_t i = 0; subblocks->codes && i < plan->shape.fft; i++)
		if (subblocks->labels[i])
			subblocks->codes[i] = 1U
					      << (32 - subblocks->labels[i] * (subblocks->w / 2));
	return subblocks->codes;
}

void dp_subblocks_turn(const struct dp_ofdm *plan, uint64_t choice, struct dp_vec out,
		       struct dp_vec in)
{
	const struct dp_subblocks *subblocks = plan->state;

	if (subblocks->patterns)
		dp_patterns_apply(plan, subblocks->patterns, choice, out, in);
	else
		plan->kernels->turn(out, in, subblocks->codes, choice,
				    UINT32_MAX << (32 - subblocks->w / 2), plan->shape.fft);
}

/* The parts are the sub-blocks, then what each bit of the choice puts on the side tones. */
static struct dp_complex weight(const struct dp_ofdm *plan, uint32_t part, uint32_t choice)
{
	const struct dp_subblocks *subblocks = plan->state;

	if (part < subblocks->count)
		return dp_right_angles(turns_of(subblocks, part, choice));
	return dp_right_angles(2 * (choice >> (part - subblocks->count) & 1));
}

static size_t phase_length(const struct dp_ofdm *plan)
{
	return dp_round_up(plan->shape.fft, DP_MAX_LANES);
}

/* Zeros, not a transform's spill, must follow each phase. */
static void clear_padding(const struct dp_ofdm *plan, struct dp_vec wave, uint32_t phases)
{
	size_t length = phase_length(plan), fft = plan->shape.fft;

	for (size_t phase = 0; length > fft && phase < phases; phase++)
		dp_zero(dp_from(wave, phase * length + fft), length - fft);
}

void dp_subblocks_transform(const struct dp_ofdm *plan, struct dp_vec wave, struct dp_vec spectrum,
			    const struct dp_filter *filter, void *work)
{
	const struct dp_subblocks *subblocks = plan->state;

	if (plan->screen->sliced.column.rows && !subblocks->midway_labels)
		plan->kernels->sliced(&plan->screen->sliced, wave, spectrum, filter, work);
	else
		plan->kernels->fft(&plan->fft, wave, spectrum, filter, work);
}

/* The wave of a @spectrum that is the same in every block, and which this spoils. */
static bool plan_fixed_wave(struct dp_ofdm *plan, struct dp_vec *wave, struct dp_vec spectrum,
			    void *work)
{
	const struct dp_subblocks *subblocks = plan->state;

	if (!dp_alloc_vec(plan->arena, wave, subblocks->length))
		return false;
	for (uint32_t phase = 0; phase < subblocks->phases; phase++) {
		if (phase)
			plan->kernels->multiply(spectrum, spectrum, plan->screen->delays[phase],
						plan->shape.fft);
		dp_subblocks_transform(plan, dp_from(*wave, phase * phase_length(plan)), spectrum,
				       NULL, work);
	}
	clear_padding(plan, *wave, subblocks->phases);
	dp_zero(spectrum, plan->shape.fft);
	return true;
}

static bool plan_fixed_waves(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	void *work = dp_alloc(plan->arena, plan->arena->work, 1);
	struct dp_vec spectrum;

	if (!work || !dp_alloc_vec(plan->arena, &spectrum, plan->shape.fft))
		return false;
	for (uint32_t bit = 0; bit < dp_side_bits(plan); bit++) {
		dp_side_add_bit(plan, spectrum, bit, 1);
		if (!plan_fixed_wave(plan, &subblocks->side_waves[bit], spectrum, work))
			return false;
	}
	for (uint32_t i = 0; i < plan->shape.pilot_tones; i++)
		dp_put(spectrum, plan->pilots[i].bin, plan->pilots[i].value);
	return plan_fixed_wave(plan, &subblocks->pilot_wave, spectrum, work);
}

/*
 * The strongest samples bound every candidate at the start. Their share is a fit to the fastest
 * for 256 to 2048 tones and v from 4 to 16, which the number of candidates hardly moves.
 *
 * The parts' powers at a sample sum to a gamma variable of shape v. Its quantile comes from that of
 * a normal one (Abramowitz and Stegun, 26.2.22) by Wilson and Hilferty's cube.
 */
static void plan_probes(const struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	double v = subblocks->count, samples = subblocks->phases * plan->shape.fft;
	double share = fmin(0.18 * v / cbrt(samples), 0.4), t = sqrt(-2 * log(share));
	double normal = t - (2.30753 + 0.27061 * t) / (1 + 0.99229 * t + 0.04481 * t * t);

	subblocks->strong = pow(1 - 1 / (9 * v) + normal / (3 * sqrt(v)), 3) * pow(plan->scale, 2);
	subblocks->max_probes = 2 * share * samples;
}

bool dp_subblocks_plan(struct dp_ofdm *plan, struct dp_subblocks *subblocks)
{
	uint32_t v = subblocks->count, phases;
	bool random = dp_option(plan, "u"), few = plan->shape.candidates <= FEW_CANDIDATES;

	if ((random && !draw_turns(plan, subblocks)) ||
	    !(random || few ? plan_patterns : plan_digits)(plan, subblocks) ||
	    !dp_screen_plan(plan, 1))
		return false;
	/* The few that the first phase leaves in the race cost less than a second phase of each part. */
	subblocks->screens = few && plan->patterns && plan->screen->sliced.column.rows &&
			     plan->screen->phases > 1;
	phases = subblocks->screens ? 1 : MIN(plan->screen->phases, DP_HALFWAY + 1);
	/* With few candidates, transforming those is less work than transforming the sub-blocks. */
	if (v > DP_MAX_SUBBLOCK_WAVES || plan->shape.candidates <= v * phases)
		return true;

	subblocks->phases = phases;
	subblocks->length = phases * phase_length(plan);
	for (uint32_t i = 0; i < v; i++)
		subblocks->waves[i] = dp_reserve_vec(plan->arena, subblocks->length);
	plan_probes(plan, subblocks);
	return plan_fixed_waves(plan, subblocks) &&
	       dp_sums_plan(plan, &subblocks->sums, v + dp_side_bits(plan), weight, !random);
}

uint32_t dp_option_rest(struct dp_ofdm *plan, const char *user)
{
	uint32_t rest = dp_option(plan, "rest"), fft = plan->shape.fft;

	if (1U << rest <= fft)
		return rest;
	return dp_refuse(plan, "%s,rest=%u: fft=%u has only %u stages; use at most that", user,
			 rest, fft, __builtin_ctz(fft));
}

bool dp_subblocks_share(struct dp_ofdm *plan, struct dp_subblocks *subblocks, uint32_t rest,
			const uint32_t *labels)
{
	uint32_t fft = plan->shape.fft, width = 1U << rest;
	double additions = fft * (log2(fft) + rest * (subblocks->count - 1.0));

	dp_set_arithmetic(plan, DP_BY_LIM, additions / 2, additions);
	subblocks->midway_labels = dp_alloc(
		plan->arena, dp_round_up(fft / width, DP_MAX_LANES) * 2 * width, sizeof(uint32_t));
	if (!subblocks->midway_labels ||
	    !dp_fft_plan_cut(plan->arena, &subblocks->cut, fft, width, plan->scale))
		return false;
	for (uint32_t i = 0; i < fft; i++)
		subblocks->midway_labels[dp_fft_midway_place(plan->arena, &subblocks->cut,
							     i / width, i % width)] = labels[i];
	return true;
}

struct dp_vec dp_subblocks_wave(const struct dp_block *block, uint32_t subblock, uint32_t phase)
{
	const struct dp_subblocks *subblocks = block->plan->state;

	return dp_from(dp_slot(block, subblocks->waves[subblock]),
		       phase * phase_length(block->plan));
}

void dp_subblocks_split(struct dp_block *block, uint32_t phase, struct dp_vec midway, float gain)
{
	const struct dp_subblocks *subblocks = block->plan->state;
	struct dp_vec waves[DP_MAX_SUBBLOCK_WAVES];

	for (uint32_t i = 0; i < subblocks->count; i++)
		waves[i] = dp_subblocks_wave(block, i, phase);
	block->kernels->fft_parts(&subblocks->cut, waves, subblocks->count,
				  subblocks->midway_labels, midway, gain, block->work, block->pace);
}

static void list_parts(const struct dp_block *block, struct dp_vec *parts)
{
	const struct dp_subblocks *subblocks = block->plan->state;

	for (uint32_t i = 0; i < subblocks->sums.parts; i++)
		parts[i] = i < subblocks->count ? dp_subblocks_wave(block, i, 0) :
						  subblocks->side_waves[i - subblocks->count];
}

/* Raise every candidate's bound by these samples, of which there are at most DP_MAX_PROBES. */
static void probe(struct dp_block *block, const struct dp_vec *parts, const uint32_t *places,
		  uint32_t count)
{
	const struct dp_sums *sums = &((const struct dp_subblocks *)block->plan->state)->sums;
	struct dp_complex values[DP_MAX_PROBES * MAX_PARTS];

	for (uint32_t j = 0; j < sums->parts; j++)
		for (uint32_t i = 0; i < count; i++)
			values[i * sums->parts + j] = dp_get(parts[j], places[i]);
	block->kernels->probe(sums, values, count, dp_at(block, block->plan->bounds), block->work,
			      block->pace);
}

static void probe_strong(struct dp_block *block, const struct dp_vec *parts, float energy)
{
	const struct dp_subblocks *subblocks = block->plan->state;
	float level = subblocks->strong * energy;
	uint32_t places[DP_MAX_PROBES], found = 0, length = subblocks->length;

	for (uint32_t i = 0; i < length && found < subblocks->max_probes; i += DP_STRONG_RUN) {
		uint64_t bits = block->kernels->strong(parts, subblocks->count, i,
						       MIN(length - i, DP_STRONG_RUN), level);

		dp_spend(block->pace, subblocks->count * DP_STRONG_RUN / DP_PRODUCTS_A_UNIT);
		for (; bits; bits &= bits - 1) {
			places[found++ % DP_MAX_PROBES] = i + __builtin_ctzll(bits);
			if (found % DP_MAX_PROBES == 0)
				probe(block, parts, places, DP_MAX_PROBES);
		}
	}
	probe(block, parts, places, found % DP_MAX_PROBES);
}

/* Add the candidate up. The sample that spoils it is likely to spoil others too. */
static void add_up(struct dp_block *block, uint32_t choice)
{
	const struct dp_subblocks *subblocks = block->plan->state;
	const float *bounds = dp_at(block, block->plan->bounds);
	struct dp_complex weights[MAX_PARTS];
	struct dp_vec parts[MAX_PARTS];
	uint32_t place;
	float peak;

	list_parts(block, parts);
	dp_sums_weights(&subblocks->sums, choice, weights);
	peak = block->kernels->sum_peak(parts, weights, subblocks->sums.parts, subblocks->length,
					block->plan->real, block->offers ? block->peak : INFINITY,
					&place, block->pace);
	if (peak > bounds[choice] * DP_TIE)
		probe(block, parts, &place, 1);
	dp_raise_bound(block, choice, peak);
}

static dp_phase_fn *phase_peak(const struct dp_ofdm *plan)
{
	return plan->patterns ? dp_pattern_peak : dp_candidate_peak;
}

/* A sum that stops early has beaten its candidate, so each counts as whole. */
static bool tighten(struct dp_block *block, const struct dp_search *search, uint32_t choice,
		    uint8_t *progress)
{
	const struct dp_subblocks *subblocks = block->plan->state;

	if (!*progress && subblocks->screens)
		*progress = DP_PHASE_NEXT(DP_HALFWAY);
	if (*progress)
		return dp_screen_tighten(block, choice, progress, phase_peak(block->plan),
					 *(const float *)search->context);
	add_up(block, choice);
	*progress = (1U << subblocks->phases) - 1;
	return true;
}

void dp_subblocks_search(struct dp_block *block, void (*make_waves)(struct dp_block *block))
{
	float energy, likely;
	const struct dp_search search = { .tighten = tighten, .context = &likely };
	const struct dp_subblocks *subblocks = block->plan->state;
	struct dp_vec parts[MAX_PARTS];

	if (!subblocks->length) {
		dp_search_by(block, phase_peak(block->plan));
		return;
	}
	make_waves(block);
	for (uint32_t i = 0; i < subblocks->count; i++)
		clear_padding(block->plan, dp_subblocks_wave(block, i, 0), subblocks->phases);
	if (block->plan->shape.pilot_tones)
		block->kernels->add(dp_subblocks_wave(block, 0, 0), dp_subblocks_wave(block, 0, 0),
				    subblocks->pilot_wave, dp_polarity(block), subblocks->length);
	list_parts(block, parts);
	dp_search_start(block);
	energy = block->kernels->energy(block->plain, block->plan->shape.fft);
	likely = energy * block->plan->screen->likely;
	probe_strong(block, parts, energy);
	dp_search_run(block, &search);
	dp_screen_finish(block);
}

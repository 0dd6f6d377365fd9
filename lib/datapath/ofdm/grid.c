// SPDX-License-Identifier: MIT
/* The grid: what each bin carries, and the cycles of signs and prefixes. */
#include <math.h>
#include <stdio.h>

#include "scheme.h"

#define VECTORS_A_RUN 16 /* that the kernel places in the time of a call to copy it */

#define MAX_PILOT 1e6

static bool find_bin(struct dp_ofdm *plan, const char *field, int32_t tone, uint32_t *bin)
{
	int32_t fft = plan->shape.fft;

	if (tone < -(fft / 2) || tone >= fft)
		return dp_refuse(plan, "%s: tone %d is off the grid of fft=%d; use from %d to %d",
				 field, tone, fft, -(fft / 2), fft - 1);
	*bin = (tone + fft) % fft;
	if (plan->real && (!*bin || *bin >= (uint32_t)fft / 2))
		return dp_refuse(plan,
				 "%s: tone %d has no place in a real signal; use from 1 to %d",
				 field, tone, fft / 2 - 1);
	return true;
}

/* Mark a tone's bin with @role; no list may name a bin twice. */
static bool claim(struct dp_ofdm *plan, const char *field, int32_t tone, enum dp_tone_role role,
		  uint32_t *bin)
{
	if (!find_bin(plan, field, tone, bin))
		return false;
	if (plan->roles[*bin] == role)
		return dp_refuse(plan,
				 "%s: tone %d stands twice (tones count modulo %u); name it once",
				 field, tone, plan->shape.fft);
	plan->roles[*bin] = role;
	return true;
}

static bool plan_tones(struct dp_ofdm *plan)
{
	struct crest_table tones = plan->desc.tones;
	uint32_t fft = plan->shape.fft, count = tones.count ?: plan->real ? fft / 2 - 1 : fft;

	for (uint32_t i = 0; i < count; i++) {
		int32_t tone = i + plan->real;
		uint32_t bin = 0;

		if (tones.count)
			dp_record_entry(plan->record, tones, i, &tone, sizeof(tone));
		if (!claim(plan, "tones", tone, DP_TONE_DATA, &bin))
			return false;
		plan->data[plan->shape.data_tones++] = bin;
	}
	return true;
}

/* Drop from the list of data tones those that have taken another role. */
static void close_up(struct dp_ofdm *plan)
{
	uint32_t kept = 0;

	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		if (plan->roles[plan->data[i]] == DP_TONE_DATA)
			plan->data[kept++] = plan->data[i];
	plan->shape.data_tones = kept;
}

static bool plan_pilots(struct dp_ofdm *plan)
{
	struct crest_table pilots = plan->desc.pilots;

	plan->pilots = dp_alloc(plan->arena, pilots.count, sizeof(*plan->pilots));
	if (!plan->pilots)
		return false;
	for (uint32_t i = 0; i < pilots.count; i++) {
		struct crest_pilot pilot;

		dp_record_entry(plan->record, pilots, i, &pilot, sizeof(pilot));
		if (!claim(plan, "pilots", pilot.tone, DP_TONE_PILOT, &plan->pilots[i].bin))
			return false;
		if (!(hypotf(pilot.re, pilot.im) <= MAX_PILOT))
			return dp_refuse(plan, "pilots: %d=%g%+gj; use a magnitude up to %g",
					 pilot.tone, pilot.re, pilot.im, MAX_PILOT);
		plan->pilots[i].value = (struct dp_complex){ pilot.re, pilot.im };
	}
	plan->shape.pilot_tones = pilots.count;
	close_up(plan);
	return plan->shape.data_tones ||
	       dp_refuse(plan, "pilots: all %u leave no data tone; use fewer, or more tones",
			 pilots.count);
}

static bool plan_polarity(struct dp_ofdm *plan)
{
	plan->polarities = plan->desc.polarity.count;
	plan->polarity = dp_alloc(plan->arena, plan->polarities, sizeof(*plan->polarity));
	for (uint32_t i = 0; plan->polarity && i < plan->polarities; i++) {
		int32_t sign;

		dp_record_entry(plan->record, plan->desc.polarity, i, &sign, sizeof(sign));
		if (sign != 1 && sign != -1)
			return dp_refuse(plan, "polarity: %d is not a sign; use 1 or -1", sign);
		plan->polarity[i] = sign;
	}
	return plan->polarity;
}

static bool plan_prefixes(struct dp_ofdm *plan)
{
	plan->prefixes = MAX(plan->desc.prefixes.count, 1);
	plan->prefix_sums = dp_alloc(plan->arena, plan->prefixes + 1, sizeof(*plan->prefix_sums));
	for (uint32_t i = 0; plan->prefix_sums && i < plan->prefixes; i++) {
		uint32_t prefix = 0;

		if (plan->desc.prefixes.count)
			dp_record_entry(plan->record, plan->desc.prefixes, i, &prefix,
					sizeof(prefix));
		if (prefix > plan->shape.fft)
			return dp_refuse(plan, "cp=%u is longer than the block; use at most fft=%u",
					 prefix, plan->shape.fft);
		if (plan->desc.window > prefix)
			return dp_refuse(plan,
					 "window=%u is longer than the prefix cp=%u; use a shorter "
					 "window or a longer prefix",
					 plan->desc.window, prefix);
		plan->prefix_sums[i + 1] = plan->prefix_sums[i] + prefix;
	}
	return plan->prefix_sums;
}

bool dp_grid_plan(struct dp_ofdm *plan)
{
	plan->roles = dp_alloc(plan->arena, plan->shape.fft, sizeof(*plan->roles));
	plan->data = dp_alloc(plan->arena, plan->shape.fft, sizeof(*plan->data));
	plan->shape.roles = plan->roles;
	return plan->roles && plan->data && plan_tones(plan) && plan_pilots(plan) &&
	       plan_polarity(plan) && plan_prefixes(plan);
}

uint32_t *dp_grid_take(struct dp_ofdm *plan, uint32_t *places, uint32_t count,
		       enum dp_tone_role role)
{
	for (uint32_t i = 0; i < count; i++) {
		places[i] = plan->data[places[i]];
		plan->roles[places[i]] = role;
	}
	close_up(plan);
	return places;
}

uint32_t dp_grid_count(struct dp_ofdm *plan, const char *count)
{
	uint32_t named = plan->desc.scheme_tones.count, value = dp_option(plan, count);

	if (named && dp_option_given(plan, count) && named != value)
		return dp_refuse(plan, "%s,%s=%u, but at names %u tones; leave %s out",
				 plan->scheme->info.name, count, value, named, count);
	return named ?: value;
}

uint32_t *dp_grid_named(struct dp_ofdm *plan)
{
	struct crest_table tones = plan->desc.scheme_tones;
	uint32_t *places = dp_alloc(plan->arena, tones.count, sizeof(*places));
	uint32_t *by_bin = dp_alloc(plan->arena, plan->shape.fft, sizeof(*by_bin)); /* from 1 */
	char field[32];

	if (!places || !by_bin)
		return NULL;
	snprintf(field, sizeof(field), "%s,at", plan->scheme->info.name);
	for (uint32_t i = 0; i < plan->shape.data_tones; i++)
		by_bin[plan->data[i]] = i + 1;
	for (uint32_t i = 0; i < tones.count; i++) {
		uint32_t bin = 0;
		int32_t tone;

		dp_record_entry(plan->record, tones, i, &tone, sizeof(tone));
		if (!find_bin(plan, field, tone, &bin))
			return NULL;
		if (!by_bin[bin]) {
			dp_refuse(plan, "%s: tone %d %s", field, tone,
				  plan->roles[bin] == DP_TONE_DATA ?
					  "stands twice; name it once" :
					  "is no data tone; use one of the grid's, not a pilot");
			return NULL;
		}
		places[i] = by_bin[bin] - 1;
		by_bin[bin] = 0;
	}
	return places;
}

uint32_t *dp_grid_spread(struct dp_ofdm *plan, uint32_t count)
{
	uint32_t *places = dp_alloc(plan->arena, count, sizeof(*places));

	for (uint32_t i = 0; places && i < count; i++)
		places[i] = i * plan->shape.data_tones / count;
	return places;
}

bool dp_grid_divides(struct dp_ofdm *plan, const char *field, uint32_t value)
{
	uint32_t tones = plan->shape.data_tones, below = MIN(value, tones), above = value;

	if (tones % value == 0)
		return true;
	while (tones % below)
		below--;
	if (value > tones)
		return dp_refuse(plan, "%s=%u does not divide the %u data tones; use %u or less",
				 field, value, tones, tones);
	while (tones % above)
		above++;
	return dp_refuse(plan, "%s=%u does not divide the %u data tones; use %u or %u", field,
			 value, tones, below, above);
}

/* Long runs are copied whole. */
static bool plan_layout(struct dp_ofdm *plan)
{
	uint32_t width = plan->kernels->lanes, vectors = howmany(plan->shape.fft, width), *firsts;
	int32_t *lanes;

	if (vectors > VECTORS_A_RUN * plan->run_count)
		return true;
	firsts = dp_alloc(plan->arena, vectors, sizeof(*firsts));
	lanes = dp_alloc(plan->arena, vectors * width, sizeof(*lanes));
	if (!firsts || !lanes)
		return false;
	memset(lanes, -1, vectors * width * sizeof(*lanes));
	for (uint32_t i = plan->shape.data_tones; i--;)
		firsts[plan->data[i] / width] = i;
	for (uint32_t i = 0; i < plan->shape.data_tones; i++) {
		lanes[plan->data[i]] = i - firsts[plan->data[i] / width];
		if (lanes[plan->data[i]] >= (int32_t)width)
			return true;
	}
	plan->layout = (struct dp_layout){ vectors, firsts, lanes };
	return true;
}

bool dp_grid_finish(struct dp_ofdm *plan)
{
	struct dp_shape *shape = &plan->shape;
	double power = shape->data_tones + shape->side_tones + shape->reserved_tones;

	plan->runs = dp_alloc(plan->arena, shape->data_tones, sizeof(*plan->runs));
	plan->role_labels =
		dp_alloc(plan->arena, dp_padded(shape->fft), sizeof(*plan->role_labels));
	if (!plan->runs || !plan->role_labels ||
	    !dp_grid_divides(plan, "repeat", plan->desc.repeat))
		return false;
	for (uint32_t bin = 0; bin < shape->fft; bin++)
		plan->role_labels[bin] = plan->roles[bin];
	for (uint32_t i = 0; i < shape->data_tones; i++) {
		if (!i || plan->data[i] != plan->data[i - 1] + 1)
			plan->runs[plan->run_count++].bin = plan->data[i];
		plan->runs[plan->run_count - 1].count++;
	}
	for (uint32_t i = 0; i < shape->pilot_tones; i++)
		power += pow(plan->pilots[i].value.re, 2) + pow(plan->pilots[i].value.im, 2);
	shape->nominal_power = power / shape->fft * (plan->real ? 2 : 1);
	shape->symbols = shape->data_tones / plan->desc.repeat;
	return plan_layout(plan);
}

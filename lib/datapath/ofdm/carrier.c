// SPDX-License-Identifier: MIT
/*
 * A mixer runs on from block to block, but NR wants the carrier's phase to be zero where each
 * block's body starts. So the block is turned back by what the mixer has gained until then.
 * That is a whole number of 1/rate turns, and so is counted modulo the rate, with no rounding.
 */
#include "carrier.h"

#define SUBFRAMES_A_SECOND 1000
#define MAX_RATE UINT32_MAX /* the product of two residues fits in 64 bits */

bool dp_carrier_check(struct dp_ofdm *plan)
{
	unsigned long long rate = plan->desc.rate_hz;

	if (!plan->desc.carrier_hz)
		return !rate || dp_refuse(plan, "rate_hz=%llu: use 0 without a carrier", rate);
	if (!rate || rate > MAX_RATE)
		return dp_refuse(plan,
				 "carrier needs a rate in whole hertz, up to %u; give one, as in "
				 "rate=30.72M",
				 MAX_RATE);
	if (plan->real)
		return dp_refuse(plan, "carrier would make a real signal complex; leave one out");
	return true;
}

/* Samples at the base rate from the origin of time to the block's body, modulo the rate. */
static uint64_t body_start(const struct dp_ofdm *plan, uint64_t index)
{
	uint64_t rate = plan->desc.rate_hz, fft = plan->shape.fft;
	uint64_t cycle = plan->prefixes * fft + plan->prefix_sums[plan->prefixes];
	uint64_t cycles = index / plan->prefixes, place = index % plan->prefixes;

	/* Time starts again with each subframe, on a grid that has them. */
	if (rate % (SUBFRAMES_A_SECOND * cycle) == 0)
		cycles %= rate / (SUBFRAMES_A_SECOND * cycle);
	return (cycles % rate * cycle + place * fft + plan->prefix_sums[place + 1]) % rate;
}

/* Where the mixer stands as the body starts. */
static struct dp_complex mixer(const struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;
	uint64_t rate = plan->desc.rate_hz;

	return dp_root(plan->desc.carrier_hz % rate * body_start(plan, block->index) % rate, rate,
		       1);
}

static struct dp_complex turn(struct dp_complex x, struct dp_complex by)
{
	return (struct dp_complex){ x.re * by.re - x.im * by.im, x.re * by.im + x.im * by.re };
}

void dp_carrier_apply(const struct dp_block *block, void *pairs)
{
	size_t count = (size_t)block->plan->shape.fft * block->plan->shape.oversample;
	struct dp_complex back, x;

	if (!block->plan->desc.carrier_hz)
		return;
	back = mixer(block);
	back.im = -back.im;
	for (size_t i = 0; i < count; i++) {
		memcpy(&x, (char *)pairs + i * sizeof(x), sizeof(x));
		x = turn(x, back);
		memcpy((char *)pairs + i * sizeof(x), &x, sizeof(x));
	}
}

void dp_carrier_turn(const struct dp_block *block, int direction)
{
	struct dp_complex forth;

	if (!block->plan->desc.carrier_hz)
		return;
	forth = mixer(block);
	forth.im *= direction;
	for (uint32_t bin = 0; bin < block->plan->shape.fft; bin++)
		dp_put(block->spectrum, bin, turn(dp_get(block->spectrum, bin), forth));
}

bool dp_half_shift_plan(struct dp_ofdm *plan)
{
	uint64_t size = (uint64_t)plan->shape.fft * plan->shape.oversample;

	if (!(plan->desc.flags & CREST_PROFILE_HALF_SHIFT))
		return true;
	if (plan->real)
		return dp_refuse(plan,
				 "half-shift would make a real signal complex; leave one out");
	plan->half_shift = dp_alloc(plan->arena, size, sizeof(*plan->half_shift));
	for (uint32_t i = 0; plan->half_shift && i < size; i++)
		plan->half_shift[i] = dp_root(i, 2 * size, 1);
	return plan->half_shift;
}

void dp_half_shift_apply(const struct dp_ofdm *plan, void *pairs)
{
	if (plan->half_shift)
		plan->kernels->mix(pairs, plan->half_shift,
				   plan->shape.fft * plan->shape.oversample);
}

void dp_half_shift_undo(const struct dp_ofdm *plan, struct dp_vec samples, uint32_t phase)
{
	for (size_t i = 0; plan->half_shift && i < plan->shape.fft; i++) {
		struct dp_complex back = plan->half_shift[i * plan->shape.oversample + phase];

		back.im = -back.im;
		dp_put(samples, i, turn(dp_get(samples, i), back));
	}
}

/* Half a spacing makes half a turn in a block's length. */
void dp_continue(const struct dp_ofdm *plan, void *to, const void *from, size_t count)
{
	struct dp_complex x;

	if (!plan->half_shift) {
		memcpy(to, from, count * sizeof(x));
		return;
	}
	for (size_t i = 0; i < count; i++) {
		memcpy(&x, (const char *)from + i * sizeof(x), sizeof(x));
		x = (struct dp_complex){ -x.re, -x.im };
		memcpy((char *)to + i * sizeof(x), &x, sizeof(x));
	}
}

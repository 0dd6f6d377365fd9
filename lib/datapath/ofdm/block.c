// SPDX-License-Identifier: MIT
/* From a block's symbols to its candidates. */
#include "scheme.h"
#include "side.h"

#define SHORT_RUN 4 /* up to here, a loop is quicker than a call of memcpy() */

void dp_block_init(struct dp_block *block, const struct dp_ofdm *plan, void *scratch,
		   struct dp_pace *pace)
{
	*block = (struct dp_block){ .plan = plan, .kernels = plan->kernels, .scratch = scratch };
	block->pace = pace;
	block->work = dp_at(block, plan->work);
	block->symbols = dp_slot(block, plan->symbols);
	block->plain = dp_slot(block, plan->plain);
	block->spectrum = dp_slot(block, plan->spectra[0]);
	block->kept = dp_slot(block, plan->spectra[1]);
	block->spare = dp_slot(block, plan->spare);
	block->strengths = dp_at(block, plan->strengths);
	block->wave = dp_at(block, plan->waves[0]);
	block->trial = dp_at(block, plan->waves[1]);
}

static bool runs_are_short(const struct dp_ofdm *plan)
{
	return plan->run_count * SHORT_RUN >= plan->shape.data_tones;
}

void dp_place(const struct dp_ofdm *plan, struct dp_vec spectrum, struct dp_vec symbols)
{
	if (plan->layout.vectors) {
		plan->kernels->place(&plan->layout, spectrum, symbols);
		return;
	}
	if (runs_are_short(plan)) {
		for (uint32_t i = 0; i < plan->shape.data_tones; i++)
			dp_put(spectrum, plan->data[i], dp_get(symbols, i));
		return;
	}
	for (const struct dp_run *run = plan->runs; run < plan->runs + plan->run_count; run++) {
		dp_copy(dp_from(spectrum, run->bin), symbols, run->count);
		symbols = dp_from(symbols, run->count);
	}
}

void dp_collect(const struct dp_ofdm *plan, float *values, const float *spectrum)
{
	if (runs_are_short(plan)) {
		for (uint32_t i = 0; i < plan->shape.data_tones; i++)
			values[i] = spectrum[plan->data[i]];
		return;
	}
	for (const struct dp_run *run = plan->runs; run < plan->runs + plan->run_count; run++) {
		memcpy(values, spectrum + run->bin, run->count * sizeof(*values));
		values += run->count;
	}
}

void dp_repeat(struct dp_block *block)
{
	uint32_t count = block->plan->shape.symbols;

	for (uint32_t copy = 1; copy < block->plan->desc.repeat; copy++)
		dp_copy(dp_from(block->symbols, copy * count), block->symbols, count);
}

void dp_prepare(struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;

	if (plan->scheme->precode) {
		plan->scheme->precode(block);
		dp_spend_fft(block);
	}
	dp_place(plan, block->plain, block->symbols);
	block->screened = 0;
	if (plan->scheme->prepare)
		plan->scheme->prepare(block);
}

void dp_add_pilots(const struct dp_block *block, struct dp_vec spectrum, float sign)
{
	const struct dp_ofdm *plan = block->plan;

	sign *= dp_polarity(block);
	for (uint32_t i = 0; i < plan->shape.pilot_tones; i++) {
		const struct dp_pilot *pilot = &plan->pilots[i];

		spectrum.re[pilot->bin] += sign * pilot->value.re;
		spectrum.im[pilot->bin] += sign * pilot->value.im;
	}
}

struct dp_vec dp_plain_with_pilots(const struct dp_block *block, struct dp_vec room)
{
	dp_copy(room, block->plain, block->plan->shape.fft);
	dp_add_pilots(block, room, 1);
	return room;
}

void dp_candidate(struct dp_block *block, uint64_t choice)
{
	const struct dp_ofdm *plan = block->plan;

	if (plan->scheme->candidate)
		plan->scheme->candidate(block, choice);
	else
		dp_copy(block->spectrum, block->plain, plan->shape.fft);
	dp_side_add(plan, block->spectrum, choice, 1);
	dp_add_pilots(block, block->spectrum, 1);
}

bool dp_offer_peak(struct dp_block *block, uint64_t choice, float peak)
{
	if (block->offers++ && !(peak < block->peak))
		return false;
	block->choice = choice;
	block->peak = peak;
	return true;
}

bool dp_offer_wave(struct dp_block *block, uint64_t choice, float peak)
{
	float *wave = block->trial;

	block->latest = peak;
	if (!dp_offer_peak(block, choice, peak))
		return false;
	block->trial = block->wave;
	block->wave = wave;
	return true;
}

void dp_keep_spectrum(struct dp_block *block)
{
	block->sent = block->spectrum;
	block->spectrum = block->kept;
	block->kept = block->sent;
}

const float *dp_offer(struct dp_block *block, uint64_t choice)
{
	float *wave = block->trial;
	float peak = block->kernels->synthesise(&block->plan->peak_synth, wave, block->spectrum);

	dp_spend_wave(block);
	if (dp_offer_wave(block, choice, peak))
		dp_keep_spectrum(block);
	return wave;
}

const float *dp_try(struct dp_block *block, uint64_t choice)
{
	dp_candidate(block, choice);
	return dp_offer(block, choice);
}

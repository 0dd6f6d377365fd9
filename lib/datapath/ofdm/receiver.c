// SPDX-License-Identifier: MIT
/* The receiver: transform, match to the channel, undo the scheme, combine the copies, decide. */
#include "carrier.h"
#include "mapping.h"
#include "qam.h"
#include "receiver.h"
#include "scheme.h"
#include "side.h"

/* A tone that the channel takes away gives zeros, not infinities. */
#define LEAST_STRENGTH 1e-20f

#define READ_SAMPLES(type, out, samples, count, step)                              \
	for (size_t i = 0; i < (count); i++) {                                     \
		type pair[2];                                                      \
                                                                                   \
		memcpy(pair, (samples) + i * (step) * sizeof(pair), sizeof(pair)); \
		dp_put(out, i, (struct dp_complex){ pair[0], pair[1] });           \
	}

/* Every L-th sample, unscaled. */
static void read_phase(const struct dp_ofdm *plan, struct dp_vec out, const char *samples)
{
	size_t count = plan->shape.fft, step = plan->shape.oversample;

	if (plan->desc.output_format == CREST_FORMAT_CF32 && step == 1)
		plan->kernels->split(samples, count, out);
	else if (plan->desc.output_format == CREST_FORMAT_CF32)
		READ_SAMPLES(float, out, samples, count, step)
	else if (plan->desc.output_format == CREST_FORMAT_CI16)
		READ_SAMPLES(int16_t, out, samples, count, step)
	else
		READ_SAMPLES(int8_t, out, samples, count, step)
}

static float full_scale(const struct dp_ofdm *plan)
{
	if (plan->desc.output_format == CREST_FORMAT_CF32)
		return 1;
	return 1 << (4 * plan->shape.sample_size - 1);
}

/* All L phases count, so that nothing from outside the band folds into it. */
static void analyse(struct dp_block *block, const char *body)
{
	const struct dp_ofdm *plan = block->plan;
	uint32_t fft = plan->shape.fft, phases = plan->shape.oversample;
	float scale = 1 / (plan->gain * full_scale(plan) * phases * (plan->real ? 2 : 1));
	struct dp_vec sum = block->spectrum;

	for (uint32_t p = 0; p < phases; p++) {
		struct dp_vec phase = p ? block->spare : sum;

		read_phase(plan, phase, body + p * plan->shape.sample_size);
		dp_half_shift_undo(plan, phase, p);
		block->kernels->fft(&plan->fft, dp_swap(phase), dp_swap(phase), NULL, block->work);
		if (!p)
			continue;
		block->kernels->multiply(dp_swap(phase), dp_swap(phase), plan->phases[p], fft);
		block->kernels->add(sum, sum, phase, 1, fft);
	}
	if (scale != 1)
		block->kernels->scale(sum, scale, fft);
}

/* Multiply each bin by the conjugate of its gain, and note that gain's power. */
static void match(struct dp_block *block, const char *channel, float *strengths)
{
	uint32_t fft = block->plan->shape.fft;
	struct dp_vec gains = block->spare;

	if (!channel) {
		for (uint32_t bin = 0; bin < fft; bin++)
			strengths[bin] = 1;
		return;
	}
	block->kernels->split(channel, fft, gains);
	block->kernels->multiply(dp_swap(block->spectrum), dp_swap(block->spectrum), gains, fft);
	for (uint32_t bin = 0; bin < fft; bin++)
		strengths[bin] = gains.re[bin] * gains.re[bin] + gains.im[bin] * gains.im[bin] +
				 LEAST_STRENGTH;
}

/* Leaves the symbols at the start of the estimate's values. */
static void combine(const struct dp_ofdm *plan, const struct dp_estimate *estimate)
{
	struct dp_vec values = estimate->values;
	float *strengths = estimate->strengths;
	uint32_t count = plan->shape.symbols;

	for (uint32_t first = count; first < plan->shape.data_tones; first += count) {
		for (uint32_t i = 0; i < count; i++) {
			values.re[i] += values.re[first + i];
			values.im[i] += values.im[first + i];
			strengths[i] += strengths[first + i];
		}
	}
	for (uint32_t i = 0; i < count; i++) {
		values.re[i] /= strengths[i];
		values.im[i] /= strengths[i];
	}
}

static uint64_t recorded_choice(const struct dp_reception *rx, uint32_t n)
{
	struct crest_record record;

	memcpy(&record, (const char *)rx->records + n * sizeof(record), sizeof(record));
	return record.choice;
}

/* From block->spectrum to block->symbols; returns the choice. */
static uint64_t equalise(struct dp_block *block, const struct dp_reception *rx, uint32_t n)
{
	const struct dp_ofdm *plan = block->plan;
	const struct dp_scheme *scheme = plan->scheme;
	size_t response = plan->shape.fft * sizeof(struct dp_complex);
	const char *channel = (const char *)rx->channel;
	float *strengths = block->strengths;
	struct dp_estimate estimate = { block->symbols, strengths + plan->shape.fft, rx->noise };
	/* With no channel, and no step that reads them, the strengths are all 1. */
	bool weighs = channel || scheme->undo_precoding || plan->mixed_classes ||
		      plan->desc.repeat > 1;
	uint64_t choice;

	if (weighs)
		match(block, channel && rx->channel_varies ? channel + n * response : channel,
		      strengths);
	if (rx->records)
		choice = recorded_choice(rx, n);
	else if (scheme->find_choice)
		choice = scheme->find_choice(block);
	else
		choice = dp_side_decide(plan, block->spectrum);
	if (scheme->undo_choice)
		scheme->undo_choice(block, choice);
	dp_collect(plan, estimate.values.re, block->spectrum.re);
	dp_collect(plan, estimate.values.im, block->spectrum.im);
	if (!weighs)
		return choice;
	dp_collect(plan, estimate.strengths, strengths);
	if (scheme->undo_precoding)
		scheme->undo_precoding(block, &estimate);
	combine(plan, &estimate);
	return choice;
}

static void write_values(char *out, struct dp_vec values, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		struct dp_complex value = dp_get(values, i);

		memcpy(out + i * sizeof(value), &value, sizeof(value));
	}
}

/* Do as the transmitter did, from the points in block->symbols to block->spectrum. */
static void send_again(struct dp_block *block, uint64_t choice)
{
	const struct dp_ofdm *plan = block->plan;

	if (plan->scheme->recall)
		plan->scheme->recall(block, block->spare);
	dp_repeat(block);
	dp_zero(block->plain, dp_padded(plan->shape.fft));
	dp_prepare(block);
	dp_candidate(block, choice);
	dp_carrier_turn(block, -1);
}

enum crest_status dp_ofdm_receive(const struct dp_ofdm *plan, void *scratch,
				  const struct dp_reception *rx)
{
	const struct dp_shape *shape = &plan->shape;
	size_t symbol_bytes = shape->symbols * sizeof(struct dp_complex);
	size_t bin_bytes = shape->fft * sizeof(struct dp_complex);
	size_t stride = shape->oversample * shape->sample_size;
	struct dp_bit_writer bits;
	const char *samples = rx->samples;
	struct dp_pace pace = DP_NO_PAUSES;
	struct dp_block block;

	if (shape->needs_records && !rx->records)
		return CREST_STATUS_SHORT_RECORDS;
	for (uint32_t n = 0; rx->records && n < rx->blocks; n++)
		if (recorded_choice(rx, n) >= shape->candidates)
			return CREST_STATUS_BAD_JOB;

	bits = dp_bits_start(rx->bits, rx->bits ? rx->bit_offset : 0);
	dp_block_init(&block, plan, scratch, &pace);
	for (uint32_t n = 0; n < rx->blocks; n++) {
		uint64_t choice;

		block.index = rx->first_block + n;
		samples += dp_prefix(plan, block.index) * stride;
		analyse(&block, samples);
		if (rx->spectra)
			write_values((char *)rx->spectra + n * bin_bytes, block.spectrum,
				     shape->fft);
		dp_carrier_turn(&block, 1);
		samples += shape->fft * stride;
		if (!rx->choices && !rx->symbols && !rx->points && !rx->bits && !rx->sent)
			continue;
		choice = equalise(&block, rx, n);
		if (rx->choices)
			memcpy((char *)rx->choices + n * sizeof(choice), &choice, sizeof(choice));
		if (rx->symbols)
			write_values((char *)rx->symbols + n * symbol_bytes, block.symbols,
				     shape->symbols);
		if (bits.at)
			dp_bits_decide(&block, &bits);
		if (rx->sent && plan->scheme->recall)
			dp_copy(block.spare, block.symbols, shape->symbols);
		if (rx->points || rx->sent)
			dp_qam_snap(&plan->qam, block.symbols, shape->symbols);
		if (rx->points)
			write_values((char *)rx->points + n * symbol_bytes, block.symbols,
				     shape->symbols);
		if (rx->sent) {
			send_again(&block, choice);
			write_values((char *)rx->sent + n * bin_bytes, block.spectrum, shape->fft);
		}
	}
	dp_bits_finish(&bits);
	return CREST_STATUS_OK;
}

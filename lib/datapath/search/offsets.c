// SPDX-License-Identifier: MIT
#include "offsets.h"

#define MAX_TABLE (8U << 20) /* bytes */
/* The strongest of each so many samples bounds every candidate at the start. */
#define PROBE_GROUP 16

static size_t wave_floats(const struct dp_ofdm *plan)
{
	return dp_wave_bytes(plan->arena, &plan->peak_synth) / sizeof(float);
}

/* Where the real part of the @index-th value lies in some rows. */
static size_t row_place(size_t index, size_t lanes)
{
	return index / lanes * 2 * lanes + index % lanes;
}

static struct dp_vec spectrum_of(const struct dp_ofdm *plan, const struct dp_offsets *offsets,
				 size_t choice)
{
	return dp_from(offsets->spectra, choice * dp_padded(plan->shape.fft));
}

bool dp_offsets_plan(struct dp_ofdm *plan, struct dp_offsets *offsets, dp_put_offset_fn *put)
{
	size_t lanes = plan->kernels->lanes, count = dp_round_up(plan->shape.candidates, lanes);
	size_t floats = wave_floats(plan), whole = dp_synth_bytes(plan->arena, &plan->peak_synth);

	if (count * floats * sizeof(float) > MAX_TABLE)
		return true;
	/* Each wave is made with the room of those after it, and the last has some of its own. */
	offsets->waves = dp_alloc(plan->arena, (count - 1) * floats * sizeof(float) + whole, 1);
	offsets->by_sample = dp_alloc(plan->arena, count * floats, sizeof(float));
	offsets->base = dp_reserve(plan->arena, whole);
	if (!offsets->waves || !offsets->by_sample ||
	    !dp_alloc_vec(plan->arena, &offsets->spectra, count * dp_padded(plan->shape.fft)))
		return false;

	for (uint32_t choice = 0; choice < plan->shape.candidates; choice++) {
		struct dp_vec spectrum = spectrum_of(plan, offsets, choice);
		float *wave = offsets->waves + choice * floats;

		put(plan, spectrum, choice);
		plan->kernels->synthesise(&plan->peak_synth, wave, spectrum);
		for (size_t i = 0; i < floats / 2; i++) {
			size_t from = row_place(i, lanes),
			       to = row_place(i * count + choice, lanes);

			offsets->by_sample[to] = wave[from];
			offsets->by_sample[to + lanes] = wave[from + lanes];
		}
	}
	return true;
}

static const float *offer(struct dp_block *block, const struct dp_search *search, uint32_t choice)
{
	const struct dp_offsets *offsets = search->context;
	const struct dp_ofdm *plan = block->plan;
	float *wave = block->trial;

	dp_spend(block->pace, plan->peak_synth.size / 2);
	dp_offer_wave(block, choice,
		      block->kernels->add_waves(&plan->peak_synth, wave,
						dp_at(block, offsets->base),
						offsets->waves + choice * wave_floats(plan)));
	return wave;
}

void dp_offsets_search(struct dp_block *block, const struct dp_offsets *offsets)
{
	const struct dp_search search = { .offer = offer, .context = offsets };
	const struct dp_ofdm *plan = block->plan;
	float *base = dp_at(block, offsets->base), *bounds = dp_search_start(block);
	struct dp_vec tones = plan->shape.pilot_tones ?
				      dp_plain_with_pilots(block, block->spectrum) :
				      block->plain;

	block->kernels->synthesise(&plan->peak_synth, base, tones);
	dp_spend_wave(block);
	block->kernels->probe_table(&plan->peak_synth, base, offsets->by_sample,
				    plan->shape.candidates, PROBE_GROUP, bounds);
	dp_spend(block->pace, plan->shape.candidates * plan->peak_synth.size / PROBE_GROUP);
	dp_search_run(block, &search);
	block->kernels->add(block->spectrum, tones, spectrum_of(plan, offsets, block->choice), 1,
			    plan->shape.fft);
	dp_keep_spectrum(block);
}

/* SPDX-License-Identifier: MIT */
/*
 * One block on its way through a thread's scratch memory:
 *
 *	input -> symbols -> plain -> spectrum -> wave -> output
 *	            precode      candidate   synthesise
 *
 * Symbols stand in the order of the data tones, and spectra in that of the bins.
 */
#ifndef CREST_DATAPATH_BLOCK_H
#define CREST_DATAPATH_BLOCK_H

#include "plan.h"

struct dp_block {
	const struct dp_ofdm *plan;
	const struct dp_kernels *kernels;
	struct dp_pace *pace;
	char *scratch;
	void *work; /* the kernels' own */
	uint64_t index; /* in the stream */
	const uint8_t *mask; /* a byte for each symbol of the input, or NULL */
	struct dp_vec symbols;
	struct dp_vec plain; /* the data tones alone, and zeros */
	struct dp_vec spectrum; /* the latest candidate, whole */
	struct dp_vec spare; /* N values, for any step's own use */
	float *strengths; /* the channel's power gain on each bin, when receiving */

	uint32_t screened; /* the phases, as bits, for which search/patterns.c has made the tones */

	/* The best candidate so far */
	uint32_t offers; /* 0 if there is none yet */
	uint64_t choice;
	float peak;
	float *wave;
	bool lacks_wave; /* and so @peak may be wrong too */
	struct dp_vec sent; /* its spectrum: plain, or else kept */
	float *trial; /* the other wave */
	struct dp_vec kept; /* the other spectrum */
	float latest; /* the peak of the wave that was offered last */
	float evm, added_power;
	bool missed; /* the target */

	/* What solver/clip.c keeps from block to block, since the classes seldom move. */
	struct {
		bool known, stale;
		bool mixed; /* some symbol is not of class 0 */
		uint32_t tones, capped;
	} cfr;
};

void dp_block_init(struct dp_block *block, const struct dp_ofdm *plan, void *scratch,
		   struct dp_pace *pace);

/* Between the order of the data tones and that of the bins. Placing may clear the other bins. */
void dp_place(const struct dp_ofdm *plan, struct dp_vec spectrum, struct dp_vec symbols);
void dp_collect(const struct dp_ofdm *plan, float *values, const float *spectrum);

/* Fill the data tones of block->symbols with copies of its first cluster. */
void dp_repeat(struct dp_block *block);
/* From block->symbols to block->plain, whose other bins are zero, and what candidates share. */
void dp_prepare(struct dp_block *block);

/* Add the block's pilots, times @sign. */
void dp_add_pilots(const struct dp_block *block, struct dp_vec spectrum, float sign);
/* block->plain with the pilots, made in @room. */
struct dp_vec dp_plain_with_pilots(const struct dp_block *block, struct dp_vec room);
/* Make a candidate's whole spectrum in block->spectrum. */
void dp_candidate(struct dp_block *block, uint64_t choice);
/* Keep this choice, if it is the best so far. */
bool dp_offer_peak(struct dp_block *block, uint64_t choice, float peak);
/* Keep block->trial, with this @peak, if it is the best wave so far. */
bool dp_offer_wave(struct dp_block *block, uint64_t choice, float peak);
/* The spectrum of that wave is block->spectrum. */
void dp_keep_spectrum(struct dp_block *block);
/* Synthesise block->spectrum, and keep it if it is the best so far; returns its wave. */
const float *dp_offer(struct dp_block *block, uint64_t choice);
/* dp_candidate(), then dp_offer(). */
const float *dp_try(struct dp_block *block, uint64_t choice);

static inline void *dp_at(const struct dp_block *block, size_t offset)
{
	return block->scratch + offset;
}

/* Count a transform of N points, or a few passes over the tones; the job may pause here. */
static inline void dp_spend_fft(const struct dp_block *block)
{
	dp_spend(block->pace, block->plan->fft_work);
}

/* The same for the peak grid. */
static inline void dp_spend_wave(const struct dp_block *block)
{
	dp_spend(block->pace, block->plan->wave_work);
}

static inline struct dp_vec dp_slot(const struct dp_block *block, struct dp_slot slot)
{
	return dp_slot_in(block->scratch, slot);
}

static inline void dp_block_dft(const struct dp_block *block, const struct dp_fft *dft,
				struct dp_vec values)
{
	block->kernels->fft(dft, values, values, NULL, block->work);
}

/* Of a wave on the peak grid. */
static inline struct dp_complex dp_sample(const struct dp_block *block, const float *wave,
					  uint32_t sample)
{
	const struct dp_synth *synth = &block->plan->peak_synth;
	size_t lanes = block->kernels->lanes;
	size_t lane = synth->width == lanes ? sample & (lanes - 1) : sample % synth->width;
	const float *re =
		wave + lane +
		2 * (synth->width == lanes ? sample - lane : sample / synth->width * lanes);

	return (struct dp_complex){ re[0], synth->real ? 0 : re[lanes] };
}

static inline float dp_polarity(const struct dp_block *block)
{
	const struct dp_ofdm *plan = block->plan;

	return plan->polarities ? plan->polarity[block->index % plan->polarities] : 1;
}

#endif

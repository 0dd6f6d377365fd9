/* SPDX-License-Identifier: MIT */
/* What is counted for a scheme. Tallies add up, in whatever order. */
#ifndef KIT_TALLY_H
#define KIT_TALLY_H

#include "kit/measure/peaks.h"
#include "kit/measure/power.h"
#include "kit/measure/spectrum.h"

#define MAX_SNRS 64

/* Sums over the blocks that are measured closely. */
enum sum {
	SUM_BLOCKS,
	SUM_SAMPLES, /* this and the next two are a struct moments */
	SUM_POWER,
	SUM_POWER_CUBED,
	SUM_ALL_TONES, /* power, as sent */
	SUM_DATA_TONES,
	SUM_EMPTY_TONES,
	SUM_DATA_AMPLIFIED,
	SUM_DATA_PRODUCT, /* of the data tones before and after the amplifier */
	SUM_SYMBOLS, /* power of the ideal symbols */
	SUM_ERROR,
	SUM_ERROR_AMPLIFIED,
	SUM_MISSED, /* blocks over their target; unlike the others, of all blocks */
	SAVED_SUMS, /* a shard holds those above; the rest serve only to calibrate */
	SUM_DATA_TURN = SAVED_SUMS, /* the imaginary part beside SUM_DATA_PRODUCT */
	SUM_POWER_AMPLIFIED,
	SUMS
};

/* Of the errors in each block, at one SNR. */
enum count { BIT_ERRORS, BIT_ERRORS_SQUARED, SYMBOL_ERRORS, SYMBOL_ERRORS_SQUARED, COUNTS };

struct tally {
	struct papr *papr;
	struct spectrum spectrum;
	double sums[SUMS];
	uint64_t counts[MAX_SNRS][COUNTS];
	double seconds; /* that the engine worked */
};

/* Freeing is safe on one that is zeroed, or failed. */
int tally_init(struct tally *tally, enum papr_reference reference, uint32_t spectrum_size);
void tally_free(struct tally *tally);
/* The object "state" of a shard's report, and its way back; false if that is malformed. */
json_t *tally_json(const struct tally *tally, unsigned int snrs);
bool tally_add_json(struct tally *tally, unsigned int snrs, json_t *state);

#endif /* KIT_TALLY_H */

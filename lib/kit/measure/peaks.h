/* SPDX-License-Identifier: MIT */
/* The distribution of blocks' PAPR, in constant memory. It is all integers, and merges exactly. */
#ifndef KIT_PEAKS_H
#define KIT_PEAKS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "crest.h"
#include "kit/results.h"

#define PAPR_MIN_BLOCKS_ABOVE 10 /* for a level to be reported */

/* A float's leading bits grow with its logarithm, so they are its bin: under 0.005 dB wide. */
#define PAPR_EXPONENTS 256
#define PAPR_OCTAVE_BITS 10
#define PAPR_BINS (PAPR_EXPONENTS << PAPR_OCTAVE_BITS)

/* A block's peak is set against the mean power of the run, or against its own. */
enum papr_reference { PAPR_OVER_RUN, PAPR_OVER_BLOCK };
extern const char *const papr_reference_names[];

struct papr {
	enum papr_reference reference;
	uint64_t blocks;
	uint32_t highest; /* the bits of a float */
	uint64_t power[PAPR_EXPONENTS]; /* the mean powers' mantissas, summed by exponent */
	uint64_t bins[PAPR_BINS]; /* bin 0 has the silent blocks */
};

/* NULL without memory; release it with free(). Only the pages that are used get touched. */
struct papr *papr_new(enum papr_reference reference);
void papr_add(struct papr *papr, const struct crest_block *records, size_t count);

/* Linear. */
double papr_mean_power(const struct papr *papr);
/* These are not finite if every block was silent. The mean is that of the decibels. */
double papr_mean_db(const struct papr *papr);
double papr_max_db(const struct papr *papr);
/* The level that @share of the blocks lie above. */
double papr_level_db(const struct papr *papr, double share);
/* How many of the shares 1e-1, 1e-2, ... have ten blocks above their level. */
unsigned int papr_decades(const struct papr *papr);

/* The object "papr_db" of the reports. */
json_t *papr_json(const struct papr *papr);
/* The object "ccdf": the share of blocks above each level, from all of them to the last one. */
json_t *papr_ccdf_json(const struct papr *papr);

#endif /* KIT_PEAKS_H */

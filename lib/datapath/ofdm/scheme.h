/* SPDX-License-Identifier: MIT */
/* What a scheme is. Each has a file in schemes/ and a row in schemes/registry.c. */
#ifndef CREST_DATAPATH_SCHEME_H
#define CREST_DATAPATH_SCHEME_H

#include "block.h"

/*
 * What the receiver knows of the symbols, in the order of the data tones: each is value / strength,
 * with noise in proportion to 1 / strength. Copies of a symbol thus combine by adding both.
 */
struct dp_estimate {
	struct dp_vec values;
	float *strengths;
	float noise; /* 0 for zero-forcing */
};

/* Any step may be NULL. */
struct dp_scheme {
	struct dp_scheme_info info;
	/*
	 * Check the options, make the tables in plan->state, and call dp_set_candidates() if there
	 * is a choice. The side tones have been taken from the data tones by then.
	 */
	bool (*plan)(struct dp_ofdm *plan);
	/* What must wait until the grid and the transforms are planned. */
	bool (*plan_last)(struct dp_ofdm *plan);

	bool spreads; /* its precoding puts each symbol on many tones */
	/* Change block->symbols before they go onto their tones. */
	void (*precode)(struct dp_block *block);
	/* Work out from block->plain what all candidates share. */
	void (*prepare)(struct dp_block *block);
	/* Fill all of block->spectrum from block->plain; pilots and side tones are added later. */
	void (*candidate)(struct dp_block *block, uint64_t choice);
	/* See to it that dp_try() gets the best candidate. */
	void (*search)(struct dp_block *block);
	/* Offer spectra that are no candidates, after the best of those is known. */
	void (*refine)(struct dp_block *block);

	/*
	 * Receiving starts from block->spectrum and block->strengths, as the matched filter left
	 * them. Find the choice, if that takes more than reading the side tones.
	 */
	uint64_t (*find_choice)(struct dp_block *block);
	/* Undo it there. A scheme without this step needs no choice at the receiver. */
	void (*undo_choice)(struct dp_block *block, uint64_t choice);
	/* Then undo on the data tones what needs no choice. */
	void (*undo_precoding)(struct dp_block *block, const struct dp_estimate *estimate);
	/* Move the points in block->symbols to what was more likely sent, given the symbols that @came. */
	void (*recall)(struct dp_block *block, struct dp_vec came);
};

/* Refuses more than CREST_MAX_CANDIDATES; @options are those that gave the count, for the message. */
bool dp_set_candidates(struct dp_ofdm *plan, double count, const char *options, const char *cure);
/* The option w, checked; 0 if it is refused. */
uint32_t dp_option_w(struct dp_ofdm *plan);
/* Refuse the @field's @value unless it is one, for the sake of @user. */
bool dp_power_of_two(struct dp_ofdm *plan, const char *field, uint32_t value, const char *user);

/* The complex operations for a block, as one of these papers counts them. */
void dp_set_arithmetic(struct dp_ofdm *plan, const char *source, double multiplications,
		       double additions);
#define DP_BY_NAYAR "Nayar" /* the transforms, at the base rate */
#define DP_BY_LIM "Lim" /* the sub-blocks' transforms, at the base rate */
#define DP_BY_GAO "Gao" /* the whole search, on the peak grid */
#define DP_BY_WU "Wu" /* the search, without the transform, at the base rate */

#define DP_OPTIONS(array) .options = (array), .option_count = DP_COUNT(array)
#define DP_INTEGER(least, most, usual) \
	.kind = DP_OPTION_INTEGER, .min = (least), .max = (most), .preset = (usual)
/* clang-format off */
#define DP_NUMBER(least, most, usual)                                 \
	.kind = DP_OPTION_NUMBER, .min = (least) * CREST_OPTION_UNIT, \
	.max = (most) * (int64_t)CREST_OPTION_UNIT, .preset = (usual) * CREST_OPTION_UNIT
#define DP_NAMES(...) .kind = DP_OPTION_NAME, .names = ((const char *const[]){ __VA_ARGS__, NULL })

/* Options that mean the same in every scheme that has them. */
#define DP_OPTION_W(usual)                                                      \
	{                                                                       \
		"w", "phases to choose from: 2 or 4",                           \
		DP_INTEGER(INT64_MIN, INT64_MAX, usual) /* see dp_option_w() */ \
	}
#define DP_OPTION_SIDE \
	{ "side", "data tones that carry the choice", DP_INTEGER(0, CREST_MAX_FFT, 0) }
#define DP_OPTION_SEED { "seed", "of the random tables", DP_INTEGER(0, INT64_MAX, 1) }

#define DP_OPTION_AT(help) { "at", help, .kind = DP_OPTION_TONES, .no_preset = true }
/* clang-format on */

#define DP_NEEDS_NOTHING "nothing"
#define DP_NEEDS_CHOICE "the choice"

#endif

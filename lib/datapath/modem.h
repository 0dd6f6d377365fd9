/* SPDX-License-Identifier: MIT */
/*
 * What the library knows of CREST_OP_TRANSMIT beyond datapath.h: the schemes, the grid and the
 * receiver. Every plan here must be one of that operation.
 */
#ifndef CREST_DATAPATH_MODEM_H
#define CREST_DATAPATH_MODEM_H

#include "datapath.h"

/* Schemes, described for parsers and help texts */

enum dp_option_kind {
	DP_OPTION_INTEGER,
	DP_OPTION_NUMBER, /* times CREST_OPTION_UNIT, as are its bounds and default */
	DP_OPTION_NAME, /* an index into names */
	DP_OPTION_TONES, /* the list goes to scheme_tones; the value is 0 */
};

struct dp_option {
	const char *name;
	const char *help;
	enum dp_option_kind kind;
	int64_t min, max; /* the plan checks these, and words the refusal */
	int64_t preset; /* the default */
	bool no_preset; /* leaving it out has a meaning of its own, or is refused */
	const char *const *names; /* ends with NULL */
};

struct dp_scheme_info {
	const char *name;
	const char *summary;
	const char *receiver; /* what the receiver needs */
	const struct dp_option *options; /* in the order of crest_options.value */
	unsigned int option_count;
};

/* By enum crest_scheme_id; NULL past the last scheme. */
const struct dp_scheme_info *dp_scheme_info(unsigned int id);
/* The options of cfr, which follows any scheme. */
const struct dp_scheme_info *dp_cfr_info(void);
/* The name of the modulation with this many bits a symbol, or NULL. */
const char *dp_modulation_name(unsigned int symbol_bits);
/* With CREST_PROFILE_PI2, it is this instead. */
#define DP_PI2_BPSK "pi2bpsk"
/* The name of a valid profile's modulation. */
const char *dp_modulation_of(const struct crest_profile_desc *desc);
/* The CREST_PROFILE_* bits that a grid of this size needs. */
uint32_t dp_flags_for_fft(uint32_t fft);

/* Plans */

enum dp_tone_role {
	DP_TONE_EMPTY,
	DP_TONE_DATA,
	DP_TONE_PILOT,
	DP_TONE_SIDE,
	DP_TONE_RESERVED,
};

struct dp_shape {
	uint32_t fft, oversample, peak_oversample;
	uint32_t data_tones, pilot_tones, side_tones, reserved_tones;
	uint32_t symbols; /* taken by a block */
	uint32_t bits; /* taken by a block */
	uint32_t sample_size; /* bytes of an output sample */
	uint32_t choice_bits;
	bool needs_records; /* the receiver needs the choice, and the signal does not carry it */
	uint64_t candidates;
	uint64_t work; /* as in struct dp_traits */
	double nominal_power;
	double target_power; /* the peak at which reduction stops; 0 if there is none */
	double evm_limit; /* of cfr, as a ratio of amplitudes */
	/* Complex operations a block, by the formula of the paper named; NULL if there is none. */
	const char *arithmetic_source;
	uint64_t multiplications, additions;
	const uint8_t *roles; /* an enum dp_tone_role for each bin */
};

/* The mean power of the samples, if symbols have this @power. Pilots and side tones keep their own. */
static inline double dp_shape_power(const struct dp_shape *shape, bool real, double power)
{
	double share =
		(real ? 2.0 : 1.0) * (shape->data_tones + shape->reserved_tones) / shape->fft;
	double fixed = shape->pilot_tones || shape->side_tones ? shape->nominal_power - share : 0;

	return power == 1 ? shape->nominal_power : (fixed > 0 ? fixed : 0) + share * power;
}

const struct dp_shape *dp_plan_shape(const struct dp_plan *plan);
/* Output samples in @blocks blocks from @first_block on, prefixes included. */
uint64_t dp_plan_samples(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks);

/* Receiving. The caller sees to it that the buffers are long enough. */

struct dp_reception {
	uint64_t first_block;
	uint32_t blocks;
	const void *samples; /* as transmitted: the profile's output format, prefixes and gain */
	const struct crest_record *records; /* the choices; NULL takes them from the side tones */
	const float *channel; /* N complex gains in bin order; NULL for none */
	bool channel_varies; /* N gains for each block, not the same for all */
	float noise; /* power on a tone, before the gain: MMSE if above 0, else zero-forcing */
	/* Each of these may be NULL. */
	uint8_t *bits; /* the bits before bit_offset are kept; zeros fill the last byte */
	uint32_t bit_offset;
	float *symbols; /* equalised, shape.symbols complex values a block */
	float *points; /* of the constellation, the nearest to each of those */
	uint64_t *choices; /* those that were used, one a block */
	float *spectra,
		*sent; /* N complex values a block: as they came, and as the points make them */
};

/* CREST_STATUS_SHORT_RECORDS if it lacks the choices, CREST_STATUS_BAD_JOB if one is too large. */
enum crest_status dp_receive(const struct dp_plan *plan, void *scratch,
			     const struct dp_reception *reception);

#endif

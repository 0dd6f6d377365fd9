/* SPDX-License-Identifier: MIT */
/*
 * The datapath, as the soft engine and the card see it.
 *
 * A plan is a checked profile with its tables. It never changes, so any number of threads may use
 * it. Each brings scratch memory of its own, which holds nothing between calls and may serve any
 * plan that it is large enough for. Nothing here does I/O, locks, or allocates after the plan is
 * made. Buffers may have any alignment.
 */
#ifndef CREST_DATAPATH_H
#define CREST_DATAPATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "crest_abi.h"

#define DP_SCRATCH_ALIGN 64
#define DP_MAX_BLOCK_WORK (1ULL << 30) /* samples examined for one block, at worst */
#define DP_MAX_MEMORY (128U << 20) /* of a plan, and of its scratch */

struct dp_error {
	enum crest_status status;
	char message[256]; /* names the field, the value and the cure */
};

/* Vector levels */

/* The level called @name, or with NULL or "" the best. False if it is unknown or the CPU lacks it. */
bool dp_simd_pick(const char *name, enum crest_simd *level, struct dp_error *error);
/* NULL past the last level. */
const char *dp_simd_name(unsigned int level);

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
	uint64_t work; /* samples examined for one block, at worst; each takes about a nanosecond */
	double nominal_power;
	double target_power; /* the peak at which reduction stops; 0 if there is none */
	double evm_limit; /* of cfr, as a ratio of amplitudes */
	/* Complex operations a block, by the formula of the paper named; NULL if there is none. */
	const char *arithmetic_source;
	uint64_t multiplications, additions;
	size_t memory; /* bytes that the plan holds */
	size_t scratch; /* bytes that a thread brings; a multiple of DP_SCRATCH_ALIGN */
	const uint8_t *roles; /* an enum dp_tone_role for each bin */
};

struct dp_plan;

/*
 * Check @size bytes at @profile, a struct crest_profile_desc and its tables, and plan it. The
 * bytes are not trusted, and are not needed afterwards. NULL, with @error, if it is refused.
 */
struct dp_plan *dp_plan_new(const void *profile, size_t size, enum crest_simd level,
			    struct dp_error *error);
void dp_plan_free(struct dp_plan *plan);
const struct dp_shape *dp_plan_shape(const struct dp_plan *plan);
/* Output samples in @blocks blocks from @first_block on, prefixes included. */
uint64_t dp_plan_samples(const struct dp_plan *plan, uint64_t first_block, uint64_t blocks);

/* Transmitting */

/* The fields are those of struct crest_sqe. A range of size 0 is left out. */
struct dp_job {
	uint64_t first_block;
	uint32_t blocks;
	uint32_t flags;
	uint32_t bit_offset;
	size_t size[CREST_RANGES];
	void *data[CREST_RANGES];
};

struct dp_result {
	uint64_t saturated;
	float peak; /* as in struct crest_cqe */
};

/* Are the flags known and the ranges long enough? It reads no data pointer. */
enum crest_status dp_job_check(const struct dp_plan *plan, const struct dp_job *job);

/*
 * Describe @count blocks of a checked job, from its block @skip on, as a job of their own that
 * gives the same bytes. @part gets exactly the sizes that it reads and writes, and @offset where
 * those lie in the job's ranges. Data pointers that are not NULL move by the same offsets.
 */
void dp_job_slice(const struct dp_plan *plan, const struct dp_job *job, uint32_t skip,
		  uint32_t count, struct dp_job *part, size_t offset[CREST_RANGES]);

/* Run a checked job. Input that is not finite gives output that is not, and does no other harm. */
void dp_transmit(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		 struct dp_result *result);
/* Add the result of one more part of a job to @total, which starts as zeros. */
void dp_result_add(struct dp_result *total, const struct dp_result *part);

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
};

/* CREST_STATUS_SHORT_RECORDS if it lacks the choices, CREST_STATUS_BAD_JOB if one is too large. */
enum crest_status dp_receive(const struct dp_plan *plan, void *scratch,
			     const struct dp_reception *reception);

#endif

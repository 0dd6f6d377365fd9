/* SPDX-License-Identifier: MIT */
/* The plan of a grid and its scheme, and what helps to make one. */
#ifndef CREST_DATAPATH_PLAN_H
#define CREST_DATAPATH_PLAN_H

#include "datapath/core/record.h"
#include "datapath/fft/fft.h"
#include "datapath/modem.h"

/* Data tones on neighbouring bins. */
struct dp_run {
	uint32_t bin, count;
};

struct dp_pilot {
	uint32_t bin;
	struct dp_complex value;
};

struct dp_ofdm {
	struct dp_shape shape;
	struct crest_profile_desc desc; /* its tables' offsets mean nothing once the plan is made */
	const struct dp_kernels *kernels;
	const struct dp_scheme *scheme;
	void *state; /* the scheme's own */
	const struct dp_reshape *reshape;
	const struct dp_cfr *cfr;
	const uint32_t *patterns; /* of search/patterns.h, if candidates only turn tones; or NULL */
	uint32_t bound_count; /* of a search */
	const struct dp_screen *screen; /* for a search by phases; or NULL */
	bool real;
	double scale; /* from tones to samples; a real signal is twice the real part */
	float power_of_tone; /* the mean power of the samples that a 1 on one tone makes */
	float gain;
	struct dp_qam qam;
	const struct dp_scrambler *scrambler; /* or NULL */

	/* The grid */
	uint8_t *roles;
	uint32_t *data; /* shape.data_tones bins, in the order that they are filled */
	uint32_t *side;
	struct dp_run *runs;
	uint32_t run_count;
	struct dp_layout layout; /* the same for the kernel that places, if the runs are short */
	struct dp_pilot *pilots;
	float *polarity;
	uint32_t polarities;
	uint32_t *prefix_sums; /* of the prefixes before each in the cycle, and of all */
	uint32_t prefixes;
	/* If not 0, the scheme mixes all bins that are equal modulo this, empty ones included. */
	uint32_t mixed_classes;
	int32_t low, high; /* the frequencies between which the power lies */
	uint32_t *role_labels; /* the roles, for the kernel that selects */
	/* Bits of a block's labels, rising, that are set to the positive side and not taken. */
	uint32_t *holes, hole_count;

	/* Transforms */
	struct dp_synth peak_synth, output_synth; /* the second has size 0 if the first serves */
	bool wave_is_output; /* every lane of the peak grid's wave is an output sample as it is */
	uint32_t batch; /* blocks that go through each step together; see ops/transmit.c */
	uint32_t fft_work, wave_work; /* of a transform of N points, and of the peak grid */
	struct dp_fft fft; /* N points, scaled as the samples are */
	struct dp_vec *phases; /* for each output sample in one at the base rate: its delay */
	struct dp_complex *roots; /* of the peak grid, scaled as the samples are; or NULL */
	struct dp_complex *half_shift; /* the turn of each sample of a block's body; or NULL */
	float *fade;
	uint32_t fade_length;

	/* Where things lie in scratch memory; struct dp_block says what they are. */
	struct dp_slot symbols, plain, spectra[2], spare;
	size_t bits[2], waves[2], stage, tail, strengths, bounds, progress, work;

	/* Only while the plan is made */
	struct dp_arena *arena;
	const void *record;
	uint64_t random;
};

/* Steps of planning return false, or NULL, once they have said why in the arena's error. */

#define dp_refuse(plan, ...) dp_fail((plan)->arena->error, CREST_STATUS_BAD_PROFILE, __VA_ARGS__)

/* plan.c */

/* A block has @count candidates, and the search tries @tried of them at worst. */
bool dp_plan_choices(struct dp_ofdm *plan, uint64_t count, uint64_t tried);

/* What moves a spectrum's samples on by @phase / @of of one at the base rate. */
bool dp_plan_delay(struct dp_ofdm *plan, struct dp_vec *delay, uint32_t phase, uint32_t of);
/* See to it that the plan has its roots. */
bool dp_plan_roots(struct dp_ofdm *plan);

/* The scheme's option, or its default; 0 if the scheme has no such option. */
int64_t dp_option(const struct dp_ofdm *plan, const char *name);
double dp_option_number(const struct dp_ofdm *plan, const char *name);
bool dp_option_given(const struct dp_ofdm *plan, const char *name);

/* grid.c */
bool dp_grid_plan(struct dp_ofdm *plan);
/*
 * How many tones the scheme works on: those that its option at names, or else as many as its
 * option @count says. 0 if the two disagree.
 */
uint32_t dp_grid_count(struct dp_ofdm *plan, const char *count);
/* The places of those named, in the list of data tones. */
uint32_t *dp_grid_named(struct dp_ofdm *plan);
/* Evenly spaced places in the list of data tones. */
uint32_t *dp_grid_spread(struct dp_ofdm *plan, uint32_t count);
/* Give the data tones at these places another role. Returns @places, which now holds their bins. */
uint32_t *dp_grid_take(struct dp_ofdm *plan, uint32_t *places, uint32_t count,
		       enum dp_tone_role role);
/* Once the scheme has taken its tones. */
bool dp_grid_finish(struct dp_ofdm *plan);
/* Refuse @value, the @field's, unless it divides the data tones. */
bool dp_grid_divides(struct dp_ofdm *plan, const char *field, uint32_t value);

/* Bins from N/2 up lie below DC. */
static inline int32_t dp_frequency(const struct dp_ofdm *plan, uint32_t bin)
{
	return 2 * bin < plan->shape.fft ? (int32_t)bin : (int32_t)(bin - plan->shape.fft);
}

/* At the base rate. */
static inline uint32_t dp_prefix(const struct dp_ofdm *plan, uint64_t block)
{
	uint32_t i = plan->prefixes > 1 ? block % plan->prefixes : 0;

	return plan->prefix_sums[i + 1] - plan->prefix_sums[i];
}

#endif

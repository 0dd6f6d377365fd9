/* SPDX-License-Identifier: MIT */
/*
 * The signal, by brute force in double precision. It shares no code with the datapath: each
 * candidate is built bin by bin, padded with zeros and transformed whole. Its memory lasts for the
 * case.
 */
#ifndef CREST_REFERENCE_H
#define CREST_REFERENCE_H

#include <complex.h>

#include "unit.h"

#include "datapath/modem.h"
#include "text/params.h"

struct reference {
	const struct params *params;
	const struct ref_scheme *scheme;
	uint32_t fft, oversample, peak_oversample;
	bool real, half_shift;
	uint32_t *data, data_count; /* bins, in the order that they are filled */
	uint32_t *side, side_count;
	uint32_t *reserved, reserved_count;
	uint32_t *turning, turning_count; /* places among the data tones that give up sign bits */
	uint32_t signs; /* that each of them gives up */
	uint32_t symbols, bits; /* taken by a block */
	uint64_t candidates;
	uint32_t greedy_radix; /* if not 0, the choice is settled one such digit after another */
	uint32_t choice_bits;
	uint64_t random; /* the state that the scheme's tables are drawn from */
	double complex *phases; /* a row for each candidate */
	uint32_t columns;
	uint32_t *column; /* of each data tone; for lcpts, of each value between the stages */
};

/* A scheme is a row of the table in reference_schemes.c. Any function may be NULL. */
struct ref_scheme {
	const char *name;
	/* Count the candidates and make the tables. The side tones are already taken. */
	void (*setup)(struct reference *ref);
	/* Turn the values of the data tones into those of one candidate. */
	void (*apply)(const struct reference *ref, uint64_t choice, double complex *values);
	/* Then change its N bins, before side tones and pilots are added. */
	void (*finish)(const struct reference *ref, uint64_t choice, double complex *bins);
};

const struct ref_scheme *ref_scheme_find(const char *name);
/* The scheme's option as the profile gives it, or else @fallback. */
int64_t ref_option(const struct reference *ref, const char *name, int64_t fallback);
const char *ref_option_name(const struct reference *ref, const char *name, const char *fallback);
/* In place, with exponents of this @sign, times @scale. */
void ref_dft(double complex *values, size_t size, int sign, double scale);

void ref_init(struct reference *ref, const struct params *params);
/* The symbols of the job's block @index, counted from the start of its input. */
double complex *ref_symbols(const struct reference *ref, const struct dp_job *job, uint32_t index);
/* One candidate of the stream's block @block, without its prefix: fft x @oversample samples. */
void ref_candidate(const struct reference *ref, const double complex *symbols, uint64_t block,
		   uint64_t choice, uint32_t oversample, double complex *samples);
/* In output samples. */
uint32_t ref_prefix(const struct reference *ref, uint64_t block);
/* Write a block with its prefix, half shift, window and gain; @before is the last one, or NULL. */
void ref_frame(const struct reference *ref, uint64_t block, const double complex *body,
	       const double complex *before, double complex *out);
double ref_gain(const struct reference *ref);
double ref_peak_power(const double complex *samples, size_t count);
double ref_mean_power(const double complex *samples, size_t count);

#endif

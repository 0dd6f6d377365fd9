/* SPDX-License-Identifier: MIT */
/* Planning transforms. Each call reserves the work area that its kernel needs. */
#ifndef CREST_DATAPATH_FFT_H
#define CREST_DATAPATH_FFT_H

#include "datapath/ofdm/plan.h"

/* Is @size 2^a 3^b 5^c? Those are the fast sizes. */
bool dp_fft_fits(uint32_t size);
/* Has it no prime factor over DP_MAX_PRIME? These three take any such size. */
bool dp_column_fits(uint32_t size);

bool dp_column_plan(struct dp_plan *plan, struct dp_column *column, uint32_t rows);
/* The result is multiplied by @scale. */
bool dp_fft_plan(struct dp_plan *plan, struct dp_fft *fft, uint32_t size, double scale);
/* The same, with early stages that keep the residues modulo @width apart. */
bool dp_fft_plan_cut(struct dp_plan *plan, struct dp_fft *fft, uint32_t size, uint32_t width,
		     double scale);
/*
 * Where a value's real part lies between the early and the late stages. The rows are padded to whole
 * vectors, and a vector of imaginary parts follows each of real ones.
 */
size_t dp_fft_midway_place(const struct dp_plan *plan, const struct dp_fft *fft, uint32_t row,
			   uint32_t column);
/* Of the plan's grid, whose bins from frequency @low to @high may hold something. */
bool dp_synth_plan(struct dp_plan *plan, struct dp_synth *synth, uint32_t oversample, int32_t low,
		   int32_t high);
size_t dp_synth_bytes(const struct dp_plan *plan, const struct dp_synth *synth);

/* @scale exp(2 pi j @turns / @of) */
struct dp_complex dp_root(int64_t turns, uint64_t of, double scale);

static inline void dp_put(struct dp_vec vec, size_t index, struct dp_complex value)
{
	vec.re[index] = value.re;
	vec.im[index] = value.im;
}

static inline struct dp_complex dp_get(struct dp_vec vec, size_t index)
{
	return (struct dp_complex){ vec.re[index], vec.im[index] };
}

static inline struct dp_complex dp_times(struct dp_complex a, struct dp_complex b)
{
	return (struct dp_complex){ a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re };
}

static inline struct dp_complex dp_minus(struct dp_complex a, struct dp_complex b)
{
	return (struct dp_complex){ a.re - b.re, a.im - b.im };
}

static inline float dp_norm(struct dp_complex a)
{
	return a.re * a.re + a.im * a.im;
}

/* dft.c: a transform of any size, for the precoders. */

struct dp_dft {
	uint32_t size;
	struct dp_fft fft; /* longer, if the size needs a convolution */
	struct dp_vec chirp, filter;
	struct dp_slot longer;
};

struct dp_block;

bool dp_dft_plan(struct dp_plan *plan, struct dp_dft *dft, uint32_t size, double scale);
/* Inverse, in place. */
void dp_dft_run(const struct dp_block *block, const struct dp_dft *dft, struct dp_vec values);

#endif

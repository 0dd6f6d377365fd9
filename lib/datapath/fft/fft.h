/* SPDX-License-Identifier: MIT */
/* Planning transforms. Each call reserves the work area that its kernel needs. */
#ifndef CREST_DATAPATH_FFT_H
#define CREST_DATAPATH_FFT_H

#include "datapath/vector/arrays.h"

/* Is @size 2^a 3^b 5^c? Those are the fast sizes. */
bool dp_fft_fits(uint32_t size);
/* Has it no prime factor over DP_MAX_PRIME? These three take any such size. */
bool dp_column_fits(uint32_t size);

bool dp_column_plan(struct dp_arena *arena, struct dp_column *column, uint32_t rows);
/* The result is multiplied by @scale. */
bool dp_fft_plan(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, double scale);
/* The same, with early stages that keep the residues modulo @width apart. */
bool dp_fft_plan_cut(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, uint32_t width,
		     double scale);
/*
 * Where a value's real part lies between the early and the late stages. The rows are padded to whole
 * vectors, and a vector of imaginary parts follows each of real ones.
 */
size_t dp_fft_midway_place(const struct dp_arena *arena, const struct dp_fft *fft, uint32_t row,
			   uint32_t column);

/* A spectrum whose bins from frequency @low to @high may hold something. */
struct dp_band {
	uint32_t bins;
	int32_t low, high;
	bool real; /* only the real part of its wave counts */
	double scale; /* from bins to samples */
};

bool dp_synth_plan(struct dp_arena *arena, struct dp_synth *synth, const struct dp_band *band,
		   uint32_t oversample);
size_t dp_synth_bytes(const struct dp_arena *arena, const struct dp_synth *synth);

/* @scale exp(2 pi j @turns / @of) */
struct dp_complex dp_root(int64_t turns, uint64_t of, double scale);

/* bluestein.c: a transform of any size. */

struct dp_dft {
	const struct dp_kernels *kernels;
	uint32_t size;
	struct dp_fft fft; /* longer, if the size needs a convolution */
	struct dp_vec chirp, filter;
	struct dp_slot longer;
};

bool dp_dft_plan(struct dp_arena *arena, struct dp_dft *dft, uint32_t size, double scale);
/* Inverse, in place. */
void dp_dft_run(const struct dp_dft *dft, struct dp_vec values, void *scratch, void *work);

#endif

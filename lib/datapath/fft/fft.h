/* SPDX-License-Identifier: MIT */
/* Planning transforms. Each call reserves the work area that its kernel needs. */
#ifndef CREST_DATAPATH_FFT_H
#define CREST_DATAPATH_FFT_H

#include "datapath/vector/arrays.h"

/* Is @size 2^a 3^b 5^c? */
bool dp_fft_is_fast(uint32_t size);
/* How many samples of a fast size each of this one's counts for, as a block's work. */
uint32_t dp_fft_weight(uint32_t size);
/* Has it no prime factor over DP_MAX_PRIME? The next three take any such size. */
bool dp_column_fits(uint32_t size);

bool dp_column_plan(struct dp_arena *arena, struct dp_column *column, uint32_t rows);
/* The result is multiplied by @scale. */
bool dp_fft_plan_matrix(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, double scale);
/* The same, with early stages that keep the residues modulo @width apart. */
bool dp_fft_plan_cut(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, uint32_t width,
		     double scale);
/*
 * Where a value's real part lies between the early and the late stages. The rows are padded to whole
 * vectors, and a vector of imaginary parts follows each of real ones.
 */
size_t dp_fft_midway_place(const struct dp_arena *arena, const struct dp_fft *fft, uint32_t row,
			   uint32_t column);

/* It plans nothing, and succeeds, for a size that is not made of whole slices. */
bool dp_sliced_plan(struct dp_arena *arena, struct dp_sliced *sliced, uint32_t size, double scale);

/* A spectrum whose bins from frequency @low to @high may hold something. */
struct dp_band {
	uint32_t bins;
	int32_t low, high;
	bool real; /* only the real part of its wave counts */
	double scale; /* from bins to samples */
};

bool dp_synth_plan(struct dp_arena *arena, struct dp_synth *synth, const struct dp_band *band,
		   uint32_t oversample);
/* Of a wave's rows. */
size_t dp_wave_bytes(const struct dp_arena *arena, const struct dp_synth *synth);
/* Of a wave that is synthesised into: its rows, and after them any room that this takes. */
size_t dp_synth_bytes(const struct dp_arena *arena, const struct dp_synth *synth);

/* @scale exp(2 pi j @turns / @of) */
struct dp_complex dp_root(int64_t turns, uint64_t of, double scale);

/* bluestein.c: a transform of any size, for the kernels fft and fft_peak. */
bool dp_fft_plan(struct dp_arena *arena, struct dp_fft *fft, uint32_t size, double scale);
/* A work area outside any arena, to be given to free(); NULL without memory. */
void *dp_fft_new_work(const struct dp_fft *fft);

#endif

/* SPDX-License-Identifier: MIT */
/* Complex arrays that the kernels can work on: making them, and reaching single values. */
#ifndef CREST_DATAPATH_ARRAYS_H
#define CREST_DATAPATH_ARRAYS_H

#include <string.h>

#include "kernels.h"

/* A complex array in scratch memory. */
struct dp_slot {
	size_t re, im;
};

static inline bool dp_alloc_vec(struct dp_arena *arena, struct dp_vec *vec, uint64_t count)
{
	size_t padded = dp_padded(MIN(count, DP_MAX_MEMORY));

	vec->re = dp_alloc(arena, padded, sizeof(struct dp_complex));
	vec->im = vec->re ? vec->re + padded : NULL;
	return vec->re;
}

static inline struct dp_slot dp_reserve_vec(struct dp_arena *arena, size_t count)
{
	struct dp_slot slot;

	slot.re = dp_reserve(arena, dp_padded(count) * sizeof(float));
	slot.im = dp_reserve(arena, dp_padded(count) * sizeof(float));
	return slot;
}

static inline struct dp_vec dp_slot_in(void *scratch, struct dp_slot slot)
{
	return (struct dp_vec){ scratch + slot.re, scratch + slot.im };
}

static inline void dp_zero(struct dp_vec vec, size_t count)
{
	memset(vec.re, 0, count * sizeof(float));
	memset(vec.im, 0, count * sizeof(float));
}

static inline void dp_copy(struct dp_vec to, struct dp_vec from, size_t count)
{
	memcpy(to.re, from.re, count * sizeof(float));
	memcpy(to.im, from.im, count * sizeof(float));
}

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

static inline struct dp_complex dp_scaled(struct dp_complex a, float scale)
{
	return (struct dp_complex){ a.re * scale, a.im * scale };
}

static inline struct dp_complex dp_plus(struct dp_complex a, struct dp_complex b)
{
	return (struct dp_complex){ a.re + b.re, a.im + b.im };
}

static inline struct dp_complex dp_minus(struct dp_complex a, struct dp_complex b)
{
	return (struct dp_complex){ a.re - b.re, a.im - b.im };
}

static inline float dp_norm(struct dp_complex a)
{
	return a.re * a.re + a.im * a.im;
}

#endif

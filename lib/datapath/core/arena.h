/* SPDX-License-Identifier: MIT */
/* What a plan allocates, and what it asks of scratch memory. Both are bounded. */
#ifndef CREST_DATAPATH_ARENA_H
#define CREST_DATAPATH_ARENA_H

#include <sys/param.h>

#include "refusal.h"

#define DP_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* It starts as zeros, but for the first two fields. */
struct dp_arena {
	const struct dp_kernels *kernels; /* that its tables are laid out for */
	struct dp_error *error; /* where a step of planning that fails says why; or NULL */
	size_t memory; /* bytes allocated */
	size_t scratch; /* bytes reserved */
	size_t work; /* bytes that the kernels need of a work area */
	bool full; /* it has refused to pass DP_MAX_MEMORY */
	void *allocations;
};

/* Zeros, aligned for vectors, which last until dp_arena_free(). NULL once it has said why. */
void *dp_alloc(struct dp_arena *arena, uint64_t count, size_t size);
void dp_arena_free(struct dp_arena *arena);

/* Returns the place of these bytes in each thread's scratch memory. */
size_t dp_reserve(struct dp_arena *arena, size_t size);
/* See to it that the kernels' work area has this many bytes. */
void dp_reserve_work(struct dp_arena *arena, size_t size);
/* Last of all, give that area its @place. False if the scratch memory is then too large. */
bool dp_reserve_finish(struct dp_arena *arena, size_t *place);

static inline size_t dp_round_up(size_t count, size_t unit)
{
	return (count + unit - 1) / unit * unit;
}

#endif

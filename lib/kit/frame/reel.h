/* SPDX-License-Identifier: MIT */
/* The part of an endless input that is still needed. Places count from its first sample. */
#ifndef KIT_REEL_H
#define KIT_REEL_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

struct reel {
	float complex *samples;
	size_t room;
	int64_t first, end; /* of those that are there */
	int64_t needed; /* those before this may go */
	int64_t awaited; /* the end that the last look lacked */
};

/* With no @samples it adds zeros. */
int reel_add(struct reel *reel, const void *samples, size_t count);
/* The samples from @start on; NULL until all @count are there. @start is not before @needed. */
const float complex *reel_look(struct reel *reel, int64_t start, size_t count);

#endif

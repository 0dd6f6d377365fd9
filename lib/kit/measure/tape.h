/* SPDX-License-Identifier: MIT */
/* A recording that has been surveyed, and can be looked at again anywhere, in constant memory. */
#ifndef KIT_TAPE_H
#define KIT_TAPE_H

#include "survey.h"

#define TAPE_VIEW (1 << 19)

/* Start it as zeros, but for the first two. */
struct tape {
	struct source *source;
	const struct survey *survey; /* its offset is the tape's sample 0 */

	float complex *samples; /* NULL until the first view */
	int64_t first, end; /* of those */
	int64_t next; /* that reading would give */
};

static inline int64_t tape_length(const struct tape *tape)
{
	return tape->survey->samples;
}

/*
 * Up to TAPE_VIEW samples, which last until the next view. There is silence beyond the ends.
 * Going far back costs a reading from the start.
 */
int tape_view(struct tape *tape, int64_t first, size_t count, const float complex **samples);
void tape_free(struct tape *tape);

#endif /* KIT_TAPE_H */

/* SPDX-License-Identifier: MIT */
/*
 * A ring of slots in one of the engine's buffers; each holds one job's ranges.
 *
 *   tail                                   head
 *    | lent |  reaped  |      running      | filling |  free
 *           <------------- out ------------>
 */
#ifndef CREST_PIPELINE_H
#define CREST_PIPELINE_H

#include "stream.h"

#define PIPELINE_MAX_SLOTS 64

struct pipeline {
	struct tenant tenant;
	struct crest_profile *profile;
	struct crest_buffer *buffer;
	struct crest_job jobs[PIPELINE_MAX_SLOTS];
	struct crest_result results[PIPELINE_MAX_SLOTS];
	unsigned int slots, head, reaped, out;
	bool lent;
	struct crest_error failure; /* of a wait */
};

/* The blocks that make a job worth its cost, when each gives @block_size bytes. */
uint64_t pipeline_job_blocks(const struct crest_profile *profile, size_t block_size);

/* @sizes are the most bytes that a job's ranges take. Ending is safe after a failure too. */
int pipeline_init(struct pipeline *pipeline, struct crest_profile *profile,
		  const size_t sizes[CREST_RANGES], struct crest_error *error);
void pipeline_fini(struct pipeline *pipeline);

/* The job to fill next, with its pointers set; NULL while every slot is in use. */
struct crest_job *pipeline_head(struct pipeline *pipeline);
int pipeline_submit(struct pipeline *pipeline, struct crest_error *error);

/*
 * Lend the oldest job and return 1; or 0 if it is not done, unless the ring is full or @wait. If
 * that takes longer than a @timeout_ms above 0, it gives -ETIMEDOUT and leaves @error alone.
 */
int pipeline_take(struct pipeline *pipeline, bool wait, uint64_t timeout_ms,
		  const struct crest_job **job, const struct crest_result **result,
		  struct crest_error *error);

#endif /* CREST_PIPELINE_H */

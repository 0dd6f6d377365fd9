/* SPDX-License-Identifier: MIT */
/* One job of a worker, from its making to its judgement. */
#ifndef CREST_SOAK_JOB_H
#define CREST_SOAK_JOB_H

#include "soak.h"

struct job {
	const struct recipe *recipe;
	struct crest_sqe sqe; /* as it was before any spoiling, but with its deadline */
	enum crest_status refusal; /* that a bad entry must get */
	bool cancelled;
};

struct worker {
	struct board *board;
	struct post *post;
	const struct catalogue *catalogue;
	unsigned int seed;
	struct queue q;
	struct buffer in, out; /* @out is POISON wherever no unjudged job may write */
	uint32_t profile[PROFILES];
	struct job job[ENTRIES];
};

/* Make job @number, with a fault of its own if @spoil and chance so have it. Returns its entry. */
struct crest_sqe job_make(struct worker *worker, uint64_t number, bool spoil);
void job_judge(struct worker *worker, uint64_t number, const struct crest_cqe *cqe);

/* Does the parent's present fault explain @status? If so, it has one victim more. */
static inline bool is_excused(struct board *board, uint32_t status)
{
	return status && status == board->excuse && ++board->victims;
}

#endif

/* SPDX-License-Identifier: MIT */
/* What must come to no harm while a test misbehaves: nearby memory, and another process's jobs. */
#ifndef CREST_TEST_GUARD_H
#define CREST_TEST_GUARD_H

#include "process.h"
#include "rig.h"

/* Register new memory that starts @offset bytes into a page. It and a page each side are POISON. */
int guarded_register(struct queue *q, struct buffer *buffer, size_t offset, size_t size,
		     uint32_t flags);
bool guards_intact(const struct buffer *buffer);

/* A process that runs jobs on the first card, and checks each one. */
struct neighbour {
	pid_t pid;
	int64_t resets;
	_Atomic unsigned int *jobs;
};

/* Returns once its first job is done. */
bool neighbour_start(struct neighbour *neighbour);
/* End it. Were all its jobs right, one more included, and has the card gone without a reset? */
bool neighbour_unharmed(struct neighbour *neighbour);

#endif

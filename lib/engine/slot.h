/* SPDX-License-Identifier: MIT */
/* One job of the soft engine, which is computed a slice at a time and may be stopped. */
#ifndef CREST_SLOT_H
#define CREST_SLOT_H

#include "engine.h"

struct slot {
	struct dp_pause pause;
	struct task task;
	uint32_t slice, claimed, finished; /* blocks */
	uint32_t made; /* the blocks before the first slice that was given up */
	enum crest_status stop; /* why no more should be made; atomic, as workers read it unlocked */
	struct dp_result result;
	uint64_t time_ns;
};

struct slot slot_for(unsigned int threads, const struct task *task);

/* The first reason counts. */
void slot_stop(struct slot *slot, enum crest_status why);
enum crest_status slot_stopped(const struct slot *slot);

/* Claim the next slice, and return its blocks. A job that has stopped goes in one. */
uint32_t slot_claim(struct slot *slot);
/* False if it was given up. */
bool slot_compute(struct slot *slot, void *scratch, uint32_t skip, uint32_t count,
		  struct dp_result *result);
void slot_run_in_caller(struct slot *slot);

#endif

/* SPDX-License-Identifier: MIT */
/*
 * Workers keep jobs in flight, spoil some themselves, and judge every completion. Their parent does
 * to the card, and to them, what a process cannot do to its own jobs.
 */
#ifndef CREST_SOAK_H
#define CREST_SOAK_H

#include <err.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "../kselftest/process.h"
#include "../kselftest/rig.h"
#include "datapath/datapath.h"

#define CHECK(condition)                                                                 \
	do {                                                                             \
		if (!(condition))                                                        \
			errx(EXIT_FAILURE, "%s:%d: %s", __FILE__, __LINE__, #condition); \
	} while (0)

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define WORKERS 4
#define ENTRIES 32
#define SLOT_SIZE (5 * PAGE) /* for a job's output and records, and the gaps around them */
#define ARENA_SIZE (ENTRIES * SLOT_SIZE)
#define INPUT_SIZE (16 * PAGE)
#define PROFILES 4
#define RECIPES 32
#define POLL_US 10000

enum kind { BAD_ENTRY, EXPIRY, CANCEL, DMA_ERROR, LOST_IRQ, KILL, RESET, UNBIND, KINDS };

/* A job, but for where it writes, and what the CPU makes of it. */
struct recipe {
	unsigned int profile;
	size_t input_offset;
	struct dp_job job;
	struct dp_result result;
};

struct catalogue {
	const void *profile[PROFILES];
	struct dp_plan *plan[PROFILES];
	uint8_t input[INPUT_SIZE];
	struct recipe recipe[RECIPES];
};

/* What a worker shows of itself. It outlasts the worker, for the next to carry on. */
struct post {
	_Alignas(PAGE) uint8_t arena[ARENA_SIZE];
	atomic_ulong pushed, judged;
	atomic_uint binding; /* the one that its file is of, once that is ready; else 0 */
};

/* Shared by all. */
struct board {
	struct post post[WORKERS];
	atomic_ulong faults[KINDS];
	atomic_ulong allowance; /* workers spoil nothing while there have been more faults */
	atomic_ulong good[CREST_OPCODES]; /* jobs that succeeded */
	atomic_uint binding; /* counts the driver's, from 1 */
	/* The status that the parent's present fault explains, and how many have got it so far. */
	atomic_uint excuse;
	atomic_ulong victims;
	atomic_bool over;
};

static inline uint32_t below(unsigned int *seed, uint32_t limit)
{
	return rand_r(seed) % limit;
}

static inline unsigned long all_faults(const struct board *board)
{
	unsigned long sum = 0;

	for (int kind = 0; kind < KINDS; kind++)
		sum += board->faults[kind];
	return sum;
}

void catalogue_make(struct catalogue *catalogue, enum crest_simd level, unsigned int seed);
/* Returns once the board says that all is over. Anything wrong ends the process. */
void worker_run(struct board *board, struct post *post, const struct catalogue *catalogue,
		unsigned int seed);

#endif

/* SPDX-License-Identifier: MIT */
/*
 * The soft engine: a ring of jobs, which worker threads take a slice at a time.
 *
 *	taken <= done <= claimed <= started
 *	      ready   running    waiting
 *
 * Slots from started on, and before done, are the caller's; the lock guards the rest.
 */
#ifndef CREST_SOFT_H
#define CREST_SOFT_H

#include <pthread.h>
#include <sys/eventfd.h>

#include "slot.h"

struct worker {
	struct soft *soft;
	pthread_t thread;
	void *scratch;
	size_t scratch_size;
};

struct seat {
	bool taken; /* by the caller; under the lock */
	pthread_cond_t free;
	uint64_t came; /* when the caller's last wait began */
	uint64_t off_cpu; /* the clock less the caller's CPU time, when that wait ended */
};

struct soft {
	struct crest_engine engine;
	struct crest_counters counters;
	struct worker *workers;
	unsigned int threads; /* that are running */
	int event, alarm; /* eventfds: the program's, and the one on which the caller sleeps */

	pthread_mutex_t lock;
	pthread_cond_t work, idle;
	struct slot *slots;
	uint64_t taken, done, claimed, started;
	unsigned int awaited; /* the results for which the caller sleeps, or 0 */
	struct seat seat;
	bool polled; /* the program has the eventfd */
	bool signalled, closing;
	int nice_steps; /* of the workers, from the caller's */
	unsigned int reniced; /* workers that have tried to take them */
	bool refused; /* one could not */
};

static inline struct slot *slot_at(struct soft *soft, uint64_t index)
{
	return &soft->slots[index % soft->engine.info.depth];
}

static inline void lock(struct soft *soft)
{
	if (soft->threads)
		pthread_mutex_lock(&soft->lock);
}

static inline void unlock(struct soft *soft)
{
	if (soft->threads)
		pthread_mutex_unlock(&soft->lock);
}

/* Make the eventfd readable just while a result is ready, if anyone looks. */
static inline void update_event(struct soft *soft)
{
	bool ready = soft->polled && soft->done != soft->taken;
	eventfd_t count;

	if (ready == soft->signalled)
		return;
	if (ready)
		eventfd_write(soft->event, 1);
	else
		eventfd_read(soft->event, &count);
	soft->signalled = ready;
}

/* workers.c. Stop them after a failure to start, too. */
int workers_start(struct soft *soft, unsigned int threads, struct crest_error *error);
void workers_stop(struct soft *soft);
/* With the lock, which it drops while it computes. */
void workers_run_slice(struct soft *soft, void *scratch);

/* seat.c. These two with the lock: the second computes all that is left, if the seat is taken. */
void seat_set(struct soft *soft, bool taken);
void seat_finish_all(struct soft *soft);
/* Around a stream's wait for @count results: compute instead, as far as that is wise. */
void seat_help(struct soft *soft, unsigned int count, uint64_t deadline);
void seat_go_away(struct soft *soft);

#endif

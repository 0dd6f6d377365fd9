// SPDX-License-Identifier: MIT
/* The soft engine's threads. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/resource.h>

#include "soft.h"

/* Without the lock: the caller may take this thread's CPU, and needs the lock first of all. */
static void wake_caller(struct soft *soft)
{
	if (!soft->awaited || soft->done - soft->taken < soft->awaited)
		return;
	soft->awaited = 0;
	pthread_mutex_unlock(&soft->lock);
	eventfd_write(soft->alarm, 1);
	pthread_mutex_lock(&soft->lock);
}

void workers_run_slice(struct soft *soft, void *scratch)
{
	struct slot *slot = slot_at(soft, soft->claimed);
	uint32_t skip = slot->claimed, count = slot_claim(slot);
	struct dp_result result;
	uint64_t time;
	bool whole;

	if (slot->claimed == slot->task.job.blocks)
		soft->claimed++;
	pthread_mutex_unlock(&soft->lock);

	time = now_ns();
	whole = slot_compute(slot, scratch, skip, count, &result);
	time = now_ns() - time;

	pthread_mutex_lock(&soft->lock);
	if (whole) {
		dp_result_add(&slot->result, &result);
		slot->task.profile->block_ns = time / count + 1;
	} else {
		slot->made = MIN(slot->made, skip);
	}
	slot->time_ns += time;
	slot->finished += count;
	while (soft->done != soft->claimed &&
	       slot_at(soft, soft->done)->finished == slot_at(soft, soft->done)->task.job.blocks)
		soft->done++;
	update_event(soft);
	if (soft->done == soft->started)
		pthread_cond_signal(&soft->idle);
	wake_caller(soft);
}

/* On Linux each thread has its own nice value, and 0 names the calling one. */
static void renice(struct soft *soft)
{
	if (setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + soft->nice_steps))
		soft->refused = true;
	soft->reniced++;
	pthread_cond_signal(&soft->idle);
}

static void *worker_main(void *argument)
{
	struct worker *worker = argument;
	struct soft *soft = worker->soft;

	pthread_mutex_lock(&soft->lock);
	if (soft->nice_steps)
		renice(soft);
	while (!soft->closing) {
		if (soft->seat.taken && worker == soft->workers)
			pthread_cond_wait(&soft->seat.free, &soft->lock);
		else if (soft->claimed == soft->started)
			pthread_cond_wait(&soft->work, &soft->lock);
		else
			workers_run_slice(soft, worker->scratch);
	}
	pthread_mutex_unlock(&soft->lock);
	return NULL;
}

int workers_start(struct soft *soft, unsigned int threads, struct crest_error *error)
{
	sigset_t blocked, before;
	int ret = 0;

	/* The program's signals go to its own threads; a fault must reach the one that made it. */
	sigfillset(&blocked);
	sigdelset(&blocked, SIGBUS);
	sigdelset(&blocked, SIGSEGV);
	pthread_sigmask(SIG_BLOCK, &blocked, &before);
	while (!ret && soft->threads < threads) {
		struct worker *worker = &soft->workers[soft->threads];

		worker->soft = soft;
		ret = pthread_create(&worker->thread, NULL, worker_main, worker);
		soft->threads += !ret;
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (ret)
		return fail(error, -ret, "threads=%u: %s; use fewer", threads, strerror(ret));

	lock(soft);
	while (soft->nice_steps && soft->reniced < threads)
		pthread_cond_wait(&soft->idle, &soft->lock);
	unlock(soft);
	if (soft->refused && soft->nice_steps < 0)
		return fail_high_priority(error);
	return 0;
}

void workers_stop(struct soft *soft)
{
	lock(soft);
	soft->closing = true;
	seat_set(soft, false);
	pthread_cond_broadcast(&soft->work);
	unlock(soft);
	for (unsigned int i = 0; i < soft->threads; i++) {
		pthread_join(soft->workers[i].thread, NULL);
		free(soft->workers[i].scratch);
	}
}

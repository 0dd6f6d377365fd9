// SPDX-License-Identifier: MIT
#include <stdatomic.h>
#include <unistd.h>

#include "kit/crestkit.h"
#include "litter.h"

/* A handler may wait for this lock: the thread that has it takes no signal. */
static atomic_flag busy = ATOMIC_FLAG_INIT;
static struct litter *litters;

void signals_hold(sigset_t *before)
{
	sigset_t all;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, before);
}

void signals_release(const sigset_t *before)
{
	pthread_sigmask(SIG_SETMASK, before, NULL);
}

static void lock(sigset_t *before)
{
	signals_hold(before);
	while (atomic_flag_test_and_set(&busy))
		continue;
}

static void unlock(const sigset_t *before)
{
	atomic_flag_clear(&busy);
	signals_release(before);
}

void litter_track(struct litter *litter, const char *path)
{
	sigset_t before;

	lock(&before);
	*litter = (struct litter){ .path = path, .next = litters };
	litters = litter;
	unlock(&before);
}

void litter_forget(struct litter *litter)
{
	struct litter **link = &litters;
	sigset_t before;

	lock(&before);
	while (*link && *link != litter)
		link = &(*link)->next;
	if (*link)
		*link = litter->next;
	litter->path = NULL;
	unlock(&before);
}

void crest_sinks_discard(void)
{
	sigset_t before;

	lock(&before);
	for (const struct litter *litter = litters; litter; litter = litter->next)
		unlink(litter->path);
	unlock(&before);
}

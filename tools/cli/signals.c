// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "report/message.h"
#include "signals.h"

static const int fatal[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGXCPU };

static sigset_t fatal_set, unheld;
static unsigned int holds;
static struct litter *litters; /* changes only while signals are held */
static atomic_int deferring, pending;

static void on_signal(int number)
{
	if (deferring && !pending && (number == SIGINT || number == SIGTERM)) {
		pending = number;
		return;
	}
	for (const struct litter *litter = litters; litter; litter = litter->next)
		unlink(litter->path);
	signal(number, SIG_DFL);
	raise(number);
}

void signals_init(void)
{
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART }, before;

	sigemptyset(&fatal_set);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		sigaddset(&fatal_set, fatal[i]);
	action.sa_mask = fatal_set;
	/* A reader that goes away ends the run quietly, even under a parent that ignores that. */
	signal(SIGPIPE, SIG_DFL);
	/* What the parent ignores, as nohup does, stays ignored. */
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		if (!sigaction(fatal[i], NULL, &before) && before.sa_handler != SIG_IGN)
			sigaction(fatal[i], &action, NULL);
	/* The write then fails, with a message. */
	signal(SIGXFSZ, SIG_IGN);
}

void signals_hold(void)
{
	if (!holds++)
		pthread_sigmask(SIG_BLOCK, &fatal_set, &unheld);
}

void signals_release(void)
{
	if (!--holds)
		pthread_sigmask(SIG_SETMASK, &unheld, NULL);
}

void signals_track(struct litter *litter, const char *path)
{
	signals_hold();
	*litter = (struct litter){ .path = path, .next = litters };
	litters = litter;
	signals_release();
}

void signals_forget(struct litter *litter)
{
	struct litter **link = &litters;

	signals_hold();
	while (*link && *link != litter)
		link = &(*link)->next;
	if (*link)
		*link = litter->next;
	litter->path = NULL;
	signals_release();
}

void signals_defer(void)
{
	deferring = true;
}

bool signals_pending(void)
{
	return pending;
}

void signals_finish(void)
{
	if (pending)
		raise(pending);
}

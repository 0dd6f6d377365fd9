// SPDX-License-Identifier: MIT
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "report/message.h"
#include "signals.h"

static const int fatal[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGXCPU };

static atomic_int deferring, pending;

static void on_signal(int number)
{
	if (deferring && !pending && (number == SIGINT || number == SIGTERM)) {
		pending = number;
		return;
	}
	crest_sinks_discard();
	signal(number, SIG_DFL);
	raise(number);
}

void signals_init(void)
{
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART }, before;

	sigemptyset(&action.sa_mask);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		sigaddset(&action.sa_mask, fatal[i]);
	/* A reader that goes away ends the run quietly, even under a parent that ignores that. */
	signal(SIGPIPE, SIG_DFL);
	/* What the parent ignores, as nohup does, stays ignored. */
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		if (!sigaction(fatal[i], NULL, &before) && before.sa_handler != SIG_IGN)
			sigaction(fatal[i], &action, NULL);
	/* The write then fails, with a message. */
	signal(SIGXFSZ, SIG_IGN);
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

/* SPDX-License-Identifier: MIT */
/* Children, and waiting for things. */
#ifndef CREST_TEST_PROCESS_H
#define CREST_TEST_PROCESS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <unistd.h>

#define NOBODY 65534 /* a user without privileges */

#define NS_PER_MS 1000000ULL
#define NS_PER_SECOND 1000000000ULL
#define PATIENCE_NS (60 * NS_PER_SECOND)

/* Does @condition come to hold? Only a failure takes @ns. */
#define WITHIN(ns, condition)                                        \
	({                                                           \
		uint64_t give_up = now_ns() + (ns);                  \
		bool holds;                                          \
		while (!(holds = (condition)) && now_ns() < give_up) \
			usleep(1000);                                \
		holds;                                               \
	})
#define EVENTUALLY(condition) WITHIN(PATIENCE_NS, condition)

uint64_t now_ns(void);
/* Has CREST_TEST_FULL asked for the long runs? */
bool full_run(void);

/* fork(), with a child that dies with its parent, so that a failed test leaves none behind. */
pid_t spawn(void);
/* The exit status of a child, or 128 plus the signal that ended it. */
int wait_for(pid_t child);
/* Send SIGKILL and wait. Was that what ended the child? */
bool kill_child(pid_t child);
/* Leave this thread with just these capabilities in effect, a bit for each of the first 32. */
bool use_capabilities(uint32_t effective);
/* Zeroed memory that children share; NULL on failure. */
void *shared_pages(size_t size);

#endif

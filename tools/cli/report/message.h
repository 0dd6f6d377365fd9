/* SPDX-License-Identifier: MIT */
/* Messages. A function that fails prints why, once, and returns the exit status. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include <errno.h>

#include "crestkit.h"
#include "text/basics.h"

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* One line on standard error. %m works. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define warn(...) say("warning: " __VA_ARGS__)
#define fail(...) (say(__VA_ARGS__), EXIT_FAILED)
#define refuse(...) (say(__VA_ARGS__), EXIT_USAGE)
#define fail_memory() fail("out of memory")
#define fail_library(error) fail("%s", (error)->message)

/* The same for a call that checked the user's request, and may have found that bad. */
#define fail_request(error) \
	((error)->code == -EINVAL ? refuse("%s", (error)->message) : fail_library(error))

/* For the kit's calls: it prints notices, shows progress, and stops after a deferred signal. */
extern const struct crest_watch terminal;

#endif /* CLI_MESSAGE_H */

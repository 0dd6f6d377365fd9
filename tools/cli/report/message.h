/* SPDX-License-Identifier: MIT */
/* Messages. A function that fails prints why, once, and returns the exit status. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "crest.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* One line on standard error. %m works. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define warn(...) say("warning: " __VA_ARGS__)
#define fail(...) (say(__VA_ARGS__), EXIT_FAILED)
#define refuse(...) (say(__VA_ARGS__), EXIT_USAGE)
#define fail_memory() fail("out of memory")
#define fail_library(error) fail("%s", (error)->message)

static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

#endif /* CLI_MESSAGE_H */

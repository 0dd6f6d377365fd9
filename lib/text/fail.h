/* SPDX-License-Identifier: MIT */
/* Reporting failures. Each call fills @error, unless it is NULL, and returns a negative errno. */
#ifndef CREST_FAIL_H
#define CREST_FAIL_H

#include <errno.h>
#include <stdbool.h>

#include "basics.h"
#include "crest.h"

void error_set(struct crest_error *error, int code, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* A macro, so that compilers see which value comes back. */
#define fail(error, code, ...)                          \
	({                                              \
		int code_ = (code);                     \
		error_set((error), code_, __VA_ARGS__); \
		code_;                                  \
	})

#define refuse(error, ...) fail(error, -EINVAL, __VA_ARGS__)
#define fail_memory(error) fail(error, -ENOMEM, "out of memory")

/* The negative errno of the call that just failed; never 0. */
static inline int last_error(void)
{
	int code = -errno;

	return code < 0 ? code : -EIO;
}

/* Of an enum crest_status. */
int status_errno(unsigned int status);
const char *status_message(unsigned int status);

bool all_zero(const uint64_t *words, size_t count);

#endif

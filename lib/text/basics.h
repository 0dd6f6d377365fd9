/* SPDX-License-Identifier: MIT */
/* What the libraries and the command all use. */
#ifndef CREST_BASICS_H
#define CREST_BASICS_H

#include <stdbool.h>
#include <stdint.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

static inline const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

#endif

/* SPDX-License-Identifier: MIT */
/* crest stats --watch: each process's use of the cards, interval by interval. */
#ifndef CLI_WATCH_H
#define CLI_WATCH_H

#include <stdbool.h>
#include <stdint.h>

struct watch {
	const char *device; /* NULL for every card */
	double seconds;
	uint64_t count; /* 0 for no end */
	bool json;
};

int watch_run(const struct watch *watch);

#endif /* CLI_WATCH_H */

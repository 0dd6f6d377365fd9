/* SPDX-License-Identifier: MIT */
/* A progress bar on standard error, if that is a terminal and the run is long enough. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
	const char *unit;
	uint64_t total; /* 0 if unknown */
	double start, due;
	bool wanted;
};

/* Monotonic. */
double now_seconds(void);

void progress_start(struct progress *progress, const char *unit, uint64_t total);
void progress_update(struct progress *progress, uint64_t done);
/* Take the bar off the screen. */
void progress_clear(void);

#endif /* CLI_PROGRESS_H */

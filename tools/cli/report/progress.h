/* SPDX-License-Identifier: MIT */
/* A progress bar on standard error, if that is a terminal and the run is long enough. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* Monotonic. */
double now_seconds(void);

/* A @done of 0 starts a stage; @total is 0 if unknown. */
void progress_show(const char *unit, uint64_t done, uint64_t total);
/* Take the bar off the screen. */
void progress_clear(void);

#endif /* CLI_PROGRESS_H */

/* SPDX-License-Identifier: MIT */
/* A fatal signal removes the unfinished files, then ends the program as it would have. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

void signals_init(void);

/*
 * For a run that can report a part: from now on the first SIGINT or SIGTERM only makes
 * signals_pending() true, and ends the program in signals_finish(). A second one does not wait.
 */
void signals_defer(void);
bool signals_pending(void);
void signals_finish(void);

#endif /* CLI_SIGNALS_H */

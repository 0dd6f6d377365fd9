/* SPDX-License-Identifier: MIT */
/* A fatal signal removes the unfinished files, then ends the program as it would have. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

struct litter {
	const char *path;
	struct litter *next;
};

void signals_init(void);

/* Keep signals out of a step that must not be cut. These nest. */
void signals_hold(void);
void signals_release(void);

/* Remove @path on a signal. Hold signals across making the file and this call. */
void signals_track(struct litter *litter, const char *path);
void signals_forget(struct litter *litter);

/*
 * For a run that can report a part: from now on the first SIGINT or SIGTERM only makes
 * signals_pending() true, and ends the program in signals_finish(). A second one does not wait.
 */
void signals_defer(void);
bool signals_pending(void);
void signals_finish(void);

#endif /* CLI_SIGNALS_H */

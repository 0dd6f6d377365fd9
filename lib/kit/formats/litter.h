/* SPDX-License-Identifier: MIT */
/* The temporary files that crest_sinks_discard() removes. */
#ifndef KIT_LITTER_H
#define KIT_LITTER_H

#include <signal.h>

struct litter {
	const char *path;
	struct litter *next;
};

/* Keep signals out of a step that must not be cut. @before is for the release. */
void signals_hold(sigset_t *before);
void signals_release(const sigset_t *before);

/* Hold signals across making the file and this call. */
void litter_track(struct litter *litter, const char *path);
void litter_forget(struct litter *litter);

#endif

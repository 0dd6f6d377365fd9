/* SPDX-License-Identifier: MIT */
/* Where the start of one recording lies in another, to the nearest sample. */
#ifndef KIT_LAG_H
#define KIT_LAG_H

#include "tape.h"

/* Sample n of the one is sample n + lag of the other. */
struct lags {
	int64_t first, end; /* the stretch of the one that was looked for */
	int64_t best;
	int64_t nearest; /* to 0, of those that are about as good: a periodic signal has many */
};

/* Neither may be silent. Once kit_stopped(), it looks only near the start. */
int lags_find(struct lags *lags, struct tape *one, struct tape *other);

#endif /* KIT_LAG_H */

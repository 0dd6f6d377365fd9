/* SPDX-License-Identifier: MIT */
/*
 * Counting a job's work, so that it pauses now and then. Any loop that may take longer than a
 * transform calls dp_spend(), which need not return: nothing may be held across it.
 */
#ifndef CREST_DATAPATH_PACE_H
#define CREST_DATAPATH_PACE_H

#include <setjmp.h>

#include "datapath/datapath.h"

struct dp_pace {
	int64_t left; /* work until the next pause */
	struct dp_pause *pause;
	jmp_buf *given_up;
};

#define DP_NO_PAUSES ((struct dp_pace){ .left = INT64_MAX })

__attribute__((cold)) void dp_pace_pause(struct dp_pace *pace);

/* @work is in the unit of dp_traits. A guess within a factor of a few is good enough. */
static inline void dp_spend(struct dp_pace *pace, uint64_t work)
{
	pace->left -= (int64_t)work;
	if (pace->left <= 0)
		dp_pace_pause(pace);
}

/* Of multiplications and additions in vector code, this many make one unit of work. */
#define DP_PRODUCTS_A_UNIT 4

#endif

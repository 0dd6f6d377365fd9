/* SPDX-License-Identifier: MIT */
/* A quick way to most of what a few free tones can gain. */
#ifndef CREST_DATAPATH_STRIDE_H
#define CREST_DATAPATH_STRIDE_H

#include "datapath/search/few.h"
#include "reshape.h"

/*
 * Take long steps down the gradient of the clipped energy, on the @tones that the goal caps. Its
 * first rounds gain much more than the splitting's, but it stops short of the lowest peak.
 */
void dp_stride_run(struct dp_block *block, const struct dp_goal *goal, const struct dp_few *tones);

#endif

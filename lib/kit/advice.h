/* SPDX-License-Identifier: MIT */
/* Warnings about runs that are valid, but seldom what was meant. */
#ifndef KIT_ADVICE_H
#define KIT_ADVICE_H

#include "scope.h"

/* Warn if the profile has dft around an empty DC; returns whether it did. */
bool advise_on_precoding(const struct crest_shape *shape);
/* Warn if ace left @idle of the user's @blocks as they were, though their peaks were too high. */
void advise_on_extension(const struct crest_shape *shape, uint64_t idle, uint64_t blocks);

/* Tell of a grid whose frames would not survive a real channel. */
void advise_on_frames(const struct crest_shape *shape);
/* If any sample saturated. */
void advise_on_saturation(const struct crest_stream_info *totals);

#endif

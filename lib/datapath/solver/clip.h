/* SPDX-License-Identifier: MIT */
/* Crest factor reduction: the least error on the data tones that brings the peak to a target. */
#ifndef CREST_DATAPATH_CLIP_H
#define CREST_DATAPATH_CLIP_H

#include "datapath/ofdm/block.h"

/* Once the rest of the plan is made. It does nothing for a profile without cfr. */
bool dp_cfr_plan(struct dp_ofdm *plan);
/* Note which symbols must stay exact, while block->symbols holds them. @mask may be NULL. */
void dp_cfr_protect(struct dp_block *block, const uint8_t *mask);
/* After the scheme. */
void dp_cfr_run(struct dp_block *block);

#endif

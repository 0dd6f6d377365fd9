/* SPDX-License-Identifier: MIT */
/* Crest factor reduction: the least error on the data tones that brings the peak to a target. */
#ifndef CREST_DATAPATH_CLIP_H
#define CREST_DATAPATH_CLIP_H

#include "datapath/ofdm/block.h"

/* Once the rest of the plan is made. It does nothing for a profile without cfr. */
bool dp_cfr_plan(struct dp_ofdm *plan);
/* Note the class of each symbol, while block->symbols holds them. */
void dp_cfr_classify(struct dp_block *block);
/* Does the block's mask let this symbol of the input change? The plan need have no cfr. */
bool dp_cfr_may_move(const struct dp_block *block, uint32_t symbol);
/* After the scheme. */
void dp_cfr_run(struct dp_block *block);

#endif

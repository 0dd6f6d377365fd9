/* SPDX-License-Identifier: MIT */
/* The phase compensation of TS 38.211 5.4. Without a carrier these do nothing. */
#ifndef CREST_DATAPATH_CARRIER_H
#define CREST_DATAPATH_CARRIER_H

#include "block.h"

bool dp_carrier_check(struct dp_ofdm *plan);
/* Turn the block's body: pairs of floats, at any alignment. */
void dp_carrier_apply(const struct dp_block *block, void *pairs);
/* Turn block->spectrum back. */
void dp_carrier_undo(const struct dp_block *block);

#endif

/* SPDX-License-Identifier: MIT */
/*
 * What turns a block once its peak is settled: the phase compensation of TS 38.211 5.4, and the
 * half shift of TS 36.211 5.6. Each function does nothing unless the profile asks for it.
 */
#ifndef CREST_DATAPATH_CARRIER_H
#define CREST_DATAPATH_CARRIER_H

#include "block.h"

bool dp_carrier_check(struct dp_ofdm *plan);
/* Turn the block's body: pairs of floats, at any alignment. */
void dp_carrier_apply(const struct dp_block *block, void *pairs);
/* Turn block->spectrum: back with a @direction of 1, and as that does with -1. */
void dp_carrier_turn(const struct dp_block *block, int direction);

bool dp_half_shift_plan(struct dp_ofdm *plan);
/* Turn a body, as dp_carrier_apply() does. */
void dp_half_shift_apply(const struct dp_ofdm *plan, void *pairs);
/* Turn back every L-th sample of a body, from sample @phase on. */
void dp_half_shift_undo(const struct dp_ofdm *plan, struct dp_vec samples, uint32_t phase);
/* Copy @count pairs of a body to a block's length before or after it, where the wave goes on. */
void dp_continue(const struct dp_ofdm *plan, void *to, const void *from, size_t count);

#endif

/* SPDX-License-Identifier: MIT */
/* The Gold sequence of TS 38.211 5.2.1, started anew for each block. */
#ifndef CREST_DATAPATH_SCRAMBLE_H
#define CREST_DATAPATH_SCRAMBLE_H

#include "block.h"

/* Leaves plan->scrambler NULL unless the profile asks for one. */
bool dp_scramble_plan(struct dp_ofdm *plan);

/*
 * XOR the block's bits, which start at bit @offset (under 8) of @in, with its sequence. @out may
 * be @in. It goes by words, so it touches up to 8 bytes past the last bit of each.
 */
void dp_scramble(const struct dp_block *block, uint8_t *out, const uint8_t *in, uint32_t offset);

#endif

/* SPDX-License-Identifier: MIT */
#ifndef CREST_DATAPATH_MSEQUENCE_H
#define CREST_DATAPATH_MSEQUENCE_H

#include "datapath/ofdm/plan.h"

/*
 * Deal @size places evenly among @parts, both powers of two and @size at least 2. Place 0 goes to
 * part 0, and the others by a window that slides along an m-sequence of period @size - 1.
 */
bool dp_m_partition(struct dp_ofdm *plan, uint32_t *labels, uint32_t size, uint32_t parts);

#endif

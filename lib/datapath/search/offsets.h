/* SPDX-License-Identifier: MIT */
/*
 * Candidates that add to the block something that does not depend on it. While their waves fit the
 * cache they are made once, and a candidate costs one addition a sample.
 */
#ifndef CREST_DATAPATH_OFFSETS_H
#define CREST_DATAPATH_OFFSETS_H

#include "search.h"

/* Write what a candidate adds: always to the same bins, which carry nothing else. */
typedef void dp_put_offset_fn(const struct dp_ofdm *plan, struct dp_vec spectrum, uint32_t choice);

struct dp_offsets {
	struct dp_vec spectra; /* one after another, each padded */
	float *waves; /* one after another; NULL if they would be too large */
	float *by_sample; /* the same values, with the candidates across the lanes */
	size_t base;
};

/* After the transforms are planned. */
bool dp_offsets_plan(struct dp_ofdm *plan, struct dp_offsets *offsets, dp_put_offset_fn *put);
void dp_offsets_search(struct dp_block *block, const struct dp_offsets *offsets);

#endif

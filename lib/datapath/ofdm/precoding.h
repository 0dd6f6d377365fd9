/* SPDX-License-Identifier: MIT */
/* Equalising a precoded block, in which a symbol is spread evenly over a group of tones. */
#ifndef CREST_DATAPATH_PRECODING_H
#define CREST_DATAPATH_PRECODING_H

#include "scheme.h"

/*
 * Equalise each tone, by MMSE or zero-forcing, and scale it so that the inverse of the precoding
 * leaves a struct dp_estimate again. Tone i belongs to group i modulo @groups, and gets the
 * strength that its group's symbols will have.
 */
void dp_equalise_groups(const struct dp_estimate *estimate, uint32_t tones, uint32_t groups);

/* The plan of a scheme whose state is a unitary struct dp_fft over all data tones. */
bool dp_plan_whole_dft(struct dp_ofdm *plan);

#endif

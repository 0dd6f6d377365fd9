/* SPDX-License-Identifier: MIT */
/* The constellations. Mapping and deciding whole blocks are kernels; single points are here. */
#ifndef CREST_DATAPATH_QAM_H
#define CREST_DATAPATH_QAM_H

#include "plan.h"

struct dp_qam dp_qam_make(const struct crest_profile_desc *desc);

/* In each of these, @value is symbol @index of its block. */

/* The bit of the nearest point, where there is only one. */
bool dp_bpsk_decide(const struct dp_qam *qam, struct dp_complex value, uint32_t index);
/* The nearest point. */
struct dp_complex dp_qam_nearest(const struct dp_qam *qam, struct dp_complex value, uint32_t index);
/* The squared distance from @value to the nearest point. */
float dp_qam_miss(const struct dp_qam *qam, struct dp_complex value, uint32_t index);

/* Move each of a block's symbols to its nearest point. */
void dp_qam_snap(const struct dp_qam *qam, struct dp_vec values, uint32_t count);

#endif

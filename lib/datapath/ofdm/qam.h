/* SPDX-License-Identifier: MIT */
/* The constellations. Mapping is a kernel; deciding is here. */
#ifndef CREST_DATAPATH_QAM_H
#define CREST_DATAPATH_QAM_H

#include "plan.h"

struct dp_qam dp_qam_make(const struct crest_profile_desc *desc);

void dp_qam_label(const struct dp_qam *qam, struct dp_labels *labels);
/* The labels of the nearest points to @count symbols, from the block's symbol @first on. */
void dp_qam_decide_run(const struct dp_qam *qam, const struct dp_labels *labels,
		       struct dp_vec values, uint32_t first, uint32_t count, uint32_t *decided);

/* In each of these, @value is symbol @index of its block. */

/* The bits of the nearest point, the first being the most significant. */
uint32_t dp_qam_decide(const struct dp_qam *qam, struct dp_complex value, uint32_t index);
/* The point that those bits stand for. */
struct dp_complex dp_qam_nearest(const struct dp_qam *qam, struct dp_complex value, uint32_t index);
/* The squared distance from @value to the nearest point. */
float dp_qam_miss(const struct dp_qam *qam, struct dp_complex value, uint32_t index);

/* Move each of a block's symbols to its nearest point. */
void dp_qam_snap(const struct dp_qam *qam, struct dp_vec values, uint32_t count);

#endif

/* SPDX-License-Identifier: MIT */
/* What cfr and a target spent in a run. */
#ifndef KIT_REDUCTION_H
#define KIT_REDUCTION_H

#include <jansson.h>

#include "crest.h"

struct reduction {
	uint64_t blocks, missed;
	double error; /* the sum of the blocks' squared EVM */
	float worst;
};

void reduction_add(struct reduction *reduction, const struct crest_block *records, size_t count);
/* null for a profile that has no target. */
json_t *reduction_json(const struct reduction *reduction, const struct crest_shape *shape);

#endif /* KIT_REDUCTION_H */

/* SPDX-License-Identifier: MIT */
/* What --cfr and a target need before a run, and what they spent in it. */
#ifndef KIT_REDUCTION_H
#define KIT_REDUCTION_H

#include <jansson.h>

#include "kit/link/pump.h"

struct reduction {
	uint64_t blocks, missed;
	double error; /* the sum of the blocks' squared EVM */
	float worst;
};

void reduction_add(struct reduction *reduction, const struct crest_block *records, size_t count);
/* These say nothing of a profile that has no target. */
json_t *reduction_json(const struct reduction *reduction, const struct crest_shape *shape);
void reduction_print(const struct reduction *reduction, const struct crest_shape *shape, FILE *out);

/*
 * A file of symbols may load only a part of the grid. Unless cfr names a power, measure the
 * file's, and give @transmission a profile that has it.
 */
int reduction_measure_power(struct transmission *transmission);

#endif /* KIT_REDUCTION_H */

/* SPDX-License-Identifier: MIT */
/* What --cfr and a target need before a run, and what they spent in it. */
#ifndef CLI_REDUCTION_H
#define CLI_REDUCTION_H

#include <jansson.h>

#include "transmit.h"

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

/* What --protect names. */
struct mask {
	uint8_t *marks; /* for the caller to free: a byte for each symbol */
	uint64_t blocks;
	bool bytes; /* the file has no shape, and goes block after block */
	struct input file; /* no longer open, but no output may take its place */
};

int reduction_read_mask(struct mask *mask, const char *path, const struct crest_shape *shape,
			unsigned int layout);

#endif /* CLI_REDUCTION_H */

/* SPDX-License-Identifier: MIT */
/* What the library knows of CREST_OP_REDUCE beyond datapath.h. */
#ifndef CREST_DATAPATH_REDUCER_H
#define CREST_DATAPATH_REDUCER_H

#include "datapath.h"

struct dp_reduce_shape {
	uint32_t frame, margin; /* samples in a block, and those that it needs on each side */
	uint32_t peak_oversample;
	uint32_t input_size, output_size; /* bytes of a sample */
	double guard; /* as a share of the rate */
	double target_power;
};

/* @plan must be one of that operation. */
const struct dp_reduce_shape *dp_reduce_shape(const struct dp_plan *plan);

#endif

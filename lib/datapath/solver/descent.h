/* SPDX-License-Identifier: MIT */
/* The least error, as a sum of pulses, that holds a stretch of a stream under a level. */
#ifndef CREST_DATAPATH_DESCENT_H
#define CREST_DATAPATH_DESCENT_H

#include "pulse_shape.h"
#include "stretch.h"

struct dp_weight {
	uint32_t place; /* a point of the stretch */
	struct dp_complex weight;
	struct dp_complex added; /* the part of it that the stretch holds so far */
	struct dp_complex value; /* of the signal there, with all weights */
};

struct dp_descent {
	const struct dp_pulse *pulse;
	float level; /* an amplitude */
	uint64_t budget; /* of work, in the unit of dp_traits */
	uint32_t room; /* for weights, in each of the two arrays */
	struct dp_weight *weights, *spare; /* the two may change places */
	uint32_t *places; /* as many as the stretch has points */
};

/*
 * Leaves the weights, rising by place, in descent->weights and returns their number. The stretch
 * is spoilt. If the budget runs out, they are the last so far, or none if those did harm.
 */
uint32_t dp_descend(struct dp_descent *descent, const struct dp_stretch *stretch);

#endif

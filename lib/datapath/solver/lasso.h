/* SPDX-License-Identifier: MIT */
/* The weights of pulses on a few runs of samples, which hold those under a level at the least error. */
#ifndef CREST_DATAPATH_LASSO_H
#define CREST_DATAPATH_LASSO_H

#include "datapath/vector/arrays.h"

struct dp_lasso {
	const struct dp_kernels *kernels;
	struct dp_pace *pace;
	const struct dp_complex *pulse; /* as the kernel lower_crests takes it; it starts with 1 */
	uint32_t size;
	struct dp_crests crests; /* rising by their starts */
	float *steps; /* room for each of their samples */
	uint32_t *picks; /* and for each crest */
	float level; /* an amplitude */
	float budget; /* for the pulses' energy, where one of weight 1 has 1 */
	bool limited; /* that has raised the level */
	double dual; /* what the weights take from the wave, less half their energy */
	int64_t visits; /* to a crest, that are left */
};

/*
 * Until no step is longer than @tolerance, a share of the level. That rises, if need be, to the
 * lowest that the budget allows. False if the visits do not suffice.
 */
bool dp_lasso_solve(struct dp_lasso *lasso, float tolerance);

static inline uint32_t dp_crest_sample(const struct dp_lasso *lasso, uint32_t point)
{
	return dp_wrap(lasso->crests.starts[point / DP_CREST] + point % DP_CREST, lasso->size);
}

static inline bool dp_has_weight(const struct dp_crests *crests, uint32_t point)
{
	return dp_norm(crests->weights[point]) > 0;
}

#endif

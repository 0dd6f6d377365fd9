/* SPDX-License-Identifier: MIT */
/*
 * What may be added to a block: a convex set, made of a few kinds of constraint. Each user of the
 * solver fills in those that it has, and leaves the others zero.
 *
 *   support   only some bins change                          cfr, tr
 *   budgets   the energy on each class of elements is bound  cfr
 *   cap       some elements take any value up to a power     cfr's free elements, tr
 *   box       each I and Q moves within its own range        ace
 *
 * An element is a bin; or if the set is spread, a symbol before its precoder.
 */
#ifndef CREST_DATAPATH_ALLOWED_H
#define CREST_DATAPATH_ALLOWED_H

#include "datapath/ofdm/block.h"

/* Of an element that must not change. */
#define DP_EXACT CREST_MAX_CLASSES

struct dp_allowed {
	const uint32_t *labels; /* one for each bin; those with @label may change */
	uint32_t label;
	bool spread;

	const float *budgets; /* for each class; infinity for the capped elements */
	uint32_t class_count;
	const uint8_t *classes; /* of the data tones' elements; NULL if all that change are class 0 */

	const uint32_t *capped; /* elements, whose error costs nothing */
	uint32_t capped_count;
	float cap; /* a power, of what is added to @origin */
	struct dp_vec origin;

	struct dp_vec low, high; /* for each bin */
};

/*
 * Make @added the nearest spectrum in the set. Error has been given only the share @keep of its
 * wish, for its cost; the capped elements get all of theirs back.
 */
void dp_allowed_project(struct dp_block *block, const struct dp_allowed *allowed,
			struct dp_vec added, float keep);
/* The energy of each class in @values. A set that is spread spoils block->symbols. */
void dp_allowed_energies(struct dp_block *block, const struct dp_allowed *allowed,
			 struct dp_vec values, float energies[DP_EXACT + 1]);
/* Is @added, which lies on the support, within the budgets? */
bool dp_allowed_affords(struct dp_block *block, const struct dp_allowed *allowed,
			struct dp_vec added);

#endif

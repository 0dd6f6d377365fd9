/* SPDX-License-Identifier: MIT */
/* The error that cfr put on each class of a map, as a receiver finds it in the output. */
#ifndef KIT_CLASSES_H
#define KIT_CLASSES_H

#include <complex.h>
#include <jansson.h>

#include "kit/formats/mask.h"

struct class_sums {
	double error, signal, worst; /* energies, and the highest ratio of the two in a block */
	double highest; /* power of one symbol, as it was sent */
	uint64_t symbols;
};

struct classes {
	const struct mask *map;
	struct crest_profile *sender; /* the run's */
	struct crest_engine *cpu;
	struct crest_profile *plain; /* the same with no cfr, on the CPU */
	float complex *before, *after;
	void *samples;
	struct class_sums sums[MASK_EXACT + 1];
};

/* Freeing is safe on one that is zeroed, or failed. */
int classes_init(struct classes *classes, struct crest_profile *sender, const struct mask *map);
void classes_free(struct classes *classes);
int classes_add(struct classes *classes, const struct crest_piece *piece);
/* null without a map. */
json_t *classes_json(const struct classes *classes);

#endif

/* SPDX-License-Identifier: MIT */
/* A file of named arrays: which to read, and what the scalars beside it say. */
#ifndef KIT_VARIABLES_H
#define KIT_VARIABLES_H

#include "array.h"

struct variables {
	struct array *all; /* to be freed */
	size_t count;
	const struct array *chosen;
	const struct array *q; /* NULL, or the imaginary parts of the chosen one */
};

int variables_add(struct variables *variables, const struct source *source,
		  const struct array *array);
/* Whether variables_choose() needs @array->scalar. */
bool variable_is_fact(const struct array *array);
/* Choose, and set the source's rate and carrier. */
int variables_choose(struct variables *variables, struct source *source);

/* The names under which a sink's values, rate and carrier are written. */
static inline const char *variable_written(const struct sink *sink)
{
	return sink->grid.symbols ? "symbols" : "samples";
}

#define VARIABLE_RATE "fs"
#define VARIABLE_CARRIER "fc"

#endif /* KIT_VARIABLES_H */

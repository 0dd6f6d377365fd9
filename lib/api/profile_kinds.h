/* SPDX-License-Identifier: MIT */
/* What the kinds of profile share: transmitter.c and reducer.c make theirs through profile.c. */
#ifndef CREST_PROFILE_KINDS_H
#define CREST_PROFILE_KINDS_H

#include <stdio.h>

#include "engine/engine.h"

/* Parse @text, plan it, fill in the shape, and load it onto the engine. The locale is C. */
typedef int profile_build_fn(struct crest_profile *profile, const char *text,
			     struct crest_error *error);

int profile_new(profile_build_fn *build, struct crest_profile **out, struct crest_engine *engine,
		const char *text, struct crest_error *error);
int profile_plan(struct crest_profile *profile, const void *record, size_t size,
		 struct crest_error *error);
/* For the caller to free; NULL without memory. */
char *print_to_string(void (*print)(FILE *out, const void *params), const void *params);

#endif

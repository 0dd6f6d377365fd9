/* SPDX-License-Identifier: MIT */
/* Engines and profiles for the kit's own runs. */
#ifndef KIT_PROFILES_H
#define KIT_PROFILES_H

#include <string.h>

#include "scope.h"

/* An engine that computes in the caller, for receivers and references. */
#define CALLER_ENGINE "soft,threads=0"

/* Options of cfr that no block reaches. */
#define IDLE_CFR "target=40,power=200"

int kit_engine(struct crest_engine **engine, const char *spec);

/* Put a profile in place of *@profile, which is NULL or is freed; after a failure that stays. */
int kit_profile(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		...) __attribute__((format(printf, 3, 4)));

/* The same for a reducer. */
int kit_reducer(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		...) __attribute__((format(printf, 3, 4)));

static inline bool scheme_is(const struct crest_shape *shape, const char *name)
{
	return strcspn(shape->scheme, ",") == strlen(name) &&
	       !strncmp(shape->scheme, name, strlen(name));
}

static inline bool cfr_lacks_power(const struct crest_shape *shape)
{
	return *shape->cfr && !strstr(shape->cfr, "power=");
}

/* Replace *@profile by one whose cfr has this power. */
int kit_set_power(struct crest_profile **profile, struct crest_engine *engine, double power_db);

/* The library's default gain for floats, or for @integers of any width. */
int kit_usual_gain(struct crest_engine *engine, bool integers, double *gain_db);

#endif

/* SPDX-License-Identifier: MIT */
/* A plan under test, at one vector level. Its memory lasts for the case. */
#ifndef CREST_RIG_H
#define CREST_RIG_H

#include "reference.h"

struct rig {
	const char *text;
	unsigned int level; /* an enum crest_simd; or past them, AVX-512's width on any CPU */
	struct params params;
	struct crest_profile_desc *desc;
	struct dp_plan *plan;
	const struct dp_shape *shape;
	void *scratch;
};

/* Add a case for each level that the machine has. It gets its rig from rig_open(). */
void rig_add(CMUnitTestFunction test, const char *name, const char *text);

#define RIG_ROWS(test, texts)                                \
	for (size_t row = 0; row < UNIT_COUNT(texts); row++) \
	rig_add(test, #test, (texts)[row])

struct rig *rig_open(void **state);
/* Another profile at the same level. */
struct rig *rig_variant(const struct rig *base, const char *text);
/* dp_plan_new(), at the rig's level. */
struct dp_plan *rig_plan(const struct rig *rig, const void *profile, size_t size,
			 struct dp_error *error);
/* The record of this profile text; it ends at a fault. */
struct crest_profile_desc *rig_record(struct params *params, const char *text);

/* Give @job random input, and poisoned output and records, of just the sizes that it needs. */
void rig_fill(const struct rig *rig, struct dp_job *job);
/* The same job with new, poisoned output and records. */
struct dp_job rig_again(const struct dp_job *job);
struct dp_result rig_transmit(const struct rig *rig, const struct dp_job *job);
void rig_assert_same(const struct dp_job *a, const struct dp_job *b);

/* rig_random.c: add cases for @count valid profiles, or for as many as $SEEDS says. */
void rig_add_random(CMUnitTestFunction test, const char *name, unsigned int count);
#define RIG_RANDOM(test, count) rig_add_random(test, #test, count)

#endif

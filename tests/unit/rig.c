// SPDX-License-Identifier: MIT
#include <sys/param.h>

#include "datapath/ops/operations.h"
#include "rig.h"

#define MAX_RIGS 65536

void rig_add(CMUnitTestFunction test, const char *name, const char *text)
{
	static struct rig rigs[MAX_RIGS];
	static size_t count;
	const char *simd = "";

	for (unsigned int level = 0; simd; level++) {
		struct dp_error error;
		enum crest_simd picked;

		simd = dp_simd_name(level);
		if (simd && !dp_simd_pick(simd, &picked, &error))
			continue;
		check(count < MAX_RIGS, "raise MAX_RIGS");
		rigs[count] = (struct rig){ .text = text, .level = level };
		unit_add(test, &rigs[count++], "%s, %s: %s", name, simd ?: "wide", text);
	}
}

struct dp_plan *rig_plan(const struct rig *rig, const void *profile, size_t size,
			 struct dp_error *error)
{
	if (dp_simd_name(rig->level))
		return dp_plan_new(profile, size, rig->level, error);
	return dp_plan_build(profile, size, &dp_kernels_wide, error);
}

static void release_params(void *params)
{
	params_fini(params);
}

static void release_plan(void *plan)
{
	dp_plan_free(plan);
}

struct crest_profile_desc *rig_record(struct params *params, const char *text)
{
	struct params *kept = unit_alloc(sizeof(*kept));
	struct crest_profile_desc *packed;
	struct crest_error error;
	int ret = params_parse(kept, text, &error);

	unit_defer(release_params, kept);
	check(!ret, "%s", error.message);
	*params = *kept;
	packed = params_pack(params);
	check(packed, "out of memory");
	unit_defer(free, packed);
	/* With an odd number of words, it would be misaligned for the tests that edit it. */
	return memcpy(unit_alloc(roundup(packed->size, 8)), packed, packed->size);
}

static struct rig *set_up(struct rig *rig)
{
	struct dp_error error;
	void *copy;

	rig->desc = rig_record(&rig->params, rig->text);
	copy = memcpy(unit_alloc(rig->desc->size), rig->desc, rig->desc->size);
	rig->plan = rig_plan(rig, copy, rig->desc->size, &error);
	check(rig->plan, "%s: %s", rig->text, error.message);
	unit_defer(release_plan, rig->plan);
	/* The plan must not need the record any more. */
	memset(copy, UNIT_POISON, rig->desc->size);

	rig->shape = dp_plan_shape(rig->plan);
	assert_int_equal(dp_plan_traits(rig->plan)->scratch % DP_SCRATCH_ALIGN, 0);
	rig->scratch = unit_alloc(dp_plan_traits(rig->plan)->scratch);
	return rig;
}

struct rig *rig_open(void **state)
{
	return set_up(*state);
}

struct rig *rig_variant(const struct rig *base, const char *text)
{
	struct rig *rig = unit_zeros(sizeof(*rig));

	rig->text = memcpy(unit_alloc(strlen(text) + 1), text, strlen(text) + 1);
	rig->level = base->level;
	return set_up(rig);
}

void rig_fill(const struct rig *rig, struct dp_job *job)
{
	size_t read = job->blocks + !!(job->flags & CREST_JOB_LEAD_IN);
	size_t *size = job->size;

	if (rig->desc->input_format == CREST_FORMAT_BITS) {
		size[CREST_RANGE_INPUT] = howmany(job->bit_offset + read * rig->shape->bits, 8);
		job->data[CREST_RANGE_INPUT] = unit_random_bytes(size[CREST_RANGE_INPUT]);
	} else {
		job->bit_offset = 0;
		size[CREST_RANGE_INPUT] = read * rig->shape->symbols * sizeof(float[2]);
		job->data[CREST_RANGE_INPUT] = unit_random_floats(2 * read * rig->shape->symbols);
	}
	size[CREST_RANGE_OUTPUT] =
		dp_plan_samples(rig->plan, job->first_block, job->blocks) * rig->shape->sample_size;
	size[CREST_RANGE_RECORDS] = job->blocks * sizeof(struct crest_record);
	*job = rig_again(job);
}

struct dp_job rig_again(const struct dp_job *job)
{
	struct dp_job again = *job;

	again.data[CREST_RANGE_OUTPUT] = unit_alloc(job->size[CREST_RANGE_OUTPUT]);
	again.data[CREST_RANGE_RECORDS] = unit_alloc(job->size[CREST_RANGE_RECORDS]);
	return again;
}

struct dp_result rig_transmit(const struct rig *rig, const struct dp_job *job)
{
	struct dp_result result = { 0 };

	assert_int_equal(dp_job_check(rig->plan, job), CREST_STATUS_OK);
	memset(rig->scratch, UNIT_POISON, dp_plan_traits(rig->plan)->scratch);
	dp_job_run(rig->plan, rig->scratch, job, &result);
	return result;
}

void rig_assert_same(const struct dp_job *a, const struct dp_job *b)
{
	for (unsigned int i = CREST_RANGE_OUTPUT; i <= CREST_RANGE_RECORDS; i++)
		check(!memcmp(a->data[i], b->data[i], MIN(a->size[i], b->size[i])), "the %s differ",
		      i == CREST_RANGE_OUTPUT ? "samples" : "records");
}

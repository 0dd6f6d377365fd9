// SPDX-License-Identifier: MIT
/* All that plans and jobs do alike, whatever their operation. */
#include <stdlib.h>
#include <string.h>

#include "operation.h"

struct dp_plan *dp_operation_plan(const struct dp_operation *operation, enum crest_opcode opcode,
				  const void *record, const struct dp_kernels *kernels,
				  struct dp_error *error)
{
	struct dp_plan *plan = malloc(sizeof(*plan));

	if (!plan) {
		dp_fail(error, CREST_STATUS_NO_MEMORY, "out of memory");
		return NULL;
	}
	*plan = (struct dp_plan){
		.operation = operation,
		.traits = { .opcode = opcode, .job_flags = operation->job_flags },
		.arena = { .kernels = kernels, .error = error, .memory = sizeof(*plan) },
	};
	if (!operation->plan(plan, record)) {
		dp_plan_free(plan);
		return NULL;
	}
	plan->arena.error = NULL;
	plan->traits.memory = plan->arena.memory;
	/* Never none, which an allocator may answer as it does a failure. */
	plan->traits.scratch = MAX(plan->arena.scratch, DP_SCRATCH_ALIGN);
	return plan;
}

void dp_plan_free(struct dp_plan *plan)
{
	if (plan)
		dp_arena_free(&plan->arena);
	free(plan);
}

const struct dp_traits *dp_plan_traits(const struct dp_plan *plan)
{
	return &plan->traits;
}

void dp_job_extents(const struct dp_plan *plan, const struct dp_job *job,
		    struct dp_extent extent[CREST_RANGES])
{
	memset(extent, 0, CREST_RANGES * sizeof(*extent));
	plan->operation->sizes(plan, job, extent);
}

static bool fields_are_good(const struct dp_traits *traits, const struct dp_job *job)
{
	return job->blocks && job->first_block <= UINT64_MAX - job->blocks &&
	       !(job->flags & ~traits->job_flags) &&
	       (job->first_block || !(job->flags & CREST_JOB_LEAD_IN)) &&
	       job->bit_offset <= (traits->takes_bits ? 7 : 0);
}

enum crest_status dp_job_check(const struct dp_plan *plan, const struct dp_job *job)
{
	static const enum crest_status when_short[CREST_RANGES] = {
		[CREST_RANGE_INPUT] = CREST_STATUS_SHORT_INPUT,
		[CREST_RANGE_OUTPUT] = CREST_STATUS_SHORT_OUTPUT,
		[CREST_RANGE_RECORDS] = CREST_STATUS_SHORT_RECORDS,
		[CREST_RANGE_MASK] = CREST_STATUS_SHORT_MASK,
	};
	struct dp_extent extent[CREST_RANGES];

	if (!fields_are_good(&plan->traits, job))
		return CREST_STATUS_BAD_JOB;
	dp_job_extents(plan, job, extent);
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		if (job->size[i] && !extent[i].most)
			return CREST_STATUS_BAD_JOB;
		if (job->size[i] < extent[i].least && (job->size[i] || !extent[i].optional))
			return when_short[i];
	}
	return CREST_STATUS_OK;
}

void dp_job_slice(const struct dp_plan *plan, const struct dp_job *job, uint32_t skip,
		  uint32_t count, struct dp_job *part, size_t offset[CREST_RANGES])
{
	struct dp_extent extent[CREST_RANGES];

	part->first_block = job->first_block + skip;
	part->blocks = count;
	part->flags = 0;
	part->bit_offset = 0;
	memset(offset, 0, CREST_RANGES * sizeof(*offset));
	plan->operation->slice(plan, job, part, offset);
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		if (!job->size[i])
			offset[i] = 0;
		part->size[i] = job->size[i] - offset[i];
		part->data[i] = job->size[i] && job->data[i] ? (char *)job->data[i] + offset[i] :
							       NULL;
	}
	dp_job_extents(plan, part, extent);
	for (unsigned int i = 0; i < CREST_RANGES; i++)
		part->size[i] = MIN(part->size[i], extent[i].most);
}

void dp_job_run(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		struct dp_result *result)
{
	*result = (struct dp_result){ 0 };
	plan->operation->run(plan, scratch, job, result, &DP_NO_PAUSES);
}

bool dp_job_run_pausing(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
			struct dp_result *result, struct dp_pause *pause)
{
	jmp_buf given_up;
	struct dp_pace pace = { .left = DP_PAUSE_WORK, .pause = pause, .given_up = &given_up };

	*result = (struct dp_result){ 0 };
	if (setjmp(given_up))
		return false;
	if (!pause->go_on(pause))
		return false;
	plan->operation->run(plan, scratch, job, result, &pace);
	return true;
}

void dp_result_add(struct dp_result *total, const struct dp_result *part)
{
	total->saturated += part->saturated;
	total->peak = MAX(part->peak, total->peak);
}

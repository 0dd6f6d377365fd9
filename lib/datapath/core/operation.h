/* SPDX-License-Identifier: MIT */
/* What an operation is. Each has a file in ops/ and a row in ops/operations.c. */
#ifndef CREST_DATAPATH_OPERATION_H
#define CREST_DATAPATH_OPERATION_H

#include "arena.h"
#include "pace.h"

struct dp_plan {
	const struct dp_operation *operation;
	const void *state; /* the operation's own, in the arena */
	struct dp_traits traits;
	struct dp_arena arena;
};

/*
 * A job reaches the last three steps with at least one block, no flag but the operation's, no
 * lead-in before block 0, and a bit offset only if the plan takes bits.
 */
struct dp_operation {
	const char *name;
	uint32_t job_flags; /* the CREST_JOB_* bits that it takes */

	/*
	 * Check a @record whose size is right, and fill in plan->state and the traits' work and
	 * takes_bits. Only this step allocates or refuses, both through plan->arena.
	 */
	bool (*plan)(struct dp_plan *plan, const void *record);
	/*
	 * Fill in the @extent, which starts as zeros, of each range that @job uses. If its input may
	 * end inside a block, the others may follow from that range's size, which is not yet checked.
	 */
	void (*sizes)(const struct dp_plan *plan, const struct dp_job *job,
		      struct dp_extent extent[CREST_RANGES]);
	/*
	 * @part has its first_block and blocks, which lie in a checked @job. Give it the flags and
	 * bit offset with which it makes the same bytes, and say at which @offset each of its ranges
	 * starts. Parts may overlap in what they read, but a later one never starts earlier.
	 */
	void (*slice)(const struct dp_plan *plan, const struct dp_job *job, struct dp_job *part,
		      size_t offset[CREST_RANGES]);
	/*
	 * Run a checked job, whose ranges may be longer than it needs, and tell @pace of the work.
	 * @result starts as zeros, and @scratch as anything.
	 */
	void (*run)(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		    struct dp_result *result, struct dp_pace *pace);
};

/* NULL, with @error, if the @operation refuses the record. */
struct dp_plan *dp_operation_plan(const struct dp_operation *operation, enum crest_opcode opcode,
				  const void *record, const struct dp_kernels *kernels,
				  struct dp_error *error);

#endif

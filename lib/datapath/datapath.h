/* SPDX-License-Identifier: MIT */
/*
 * The datapath, as the soft engine and the card see it: the same for every operation.
 *
 * A plan is a checked profile with its tables. It never changes, so any number of threads may use
 * it. Each brings scratch memory of its own, which holds nothing between calls and may serve any
 * plan that it is large enough for. Nothing here does I/O, locks, or allocates after the plan is
 * made. Buffers may have any alignment.
 */
#ifndef CREST_DATAPATH_H
#define CREST_DATAPATH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "crest_abi.h"

#define DP_SCRATCH_ALIGN 64
#define DP_MAX_BLOCK_WORK (1ULL << 30) /* samples examined for one block, at worst */
#define DP_PAUSE_WORK 50000 /* samples examined */
#define DP_MAX_MEMORY (144U << 20) /* of a plan, and of its scratch */

struct dp_error {
	enum crest_status status;
	char message[256]; /* names the field, the value and the cure */
};

/* Vector levels */

/* The level called @name, or with NULL or "" the best. False if it is unknown or the CPU lacks it. */
bool dp_simd_pick(const char *name, enum crest_simd *level, struct dp_error *error);
/* NULL past the last level. */
const char *dp_simd_name(unsigned int level);

/* What is on offer */

/* Bit i stands for enum crest_opcode i. */
uint32_t dp_operations(void);
/* NULL if there is no such operation. */
const char *dp_operation_name(unsigned int opcode);
/* The CREST_JOB_* bits that some operation takes. */
uint32_t dp_job_flags(void);
/* Bit i stands for enum crest_scheme_id i. */
uint64_t dp_schemes(void);

/* Plans */

/* What it takes to run a plan's jobs, whatever they do. */
struct dp_traits {
	enum crest_opcode opcode;
	uint32_t job_flags; /* the CREST_JOB_* bits that they may have */
	bool takes_bits; /* their input may start inside a byte */
	uint64_t work; /* samples examined for one block, at worst; each takes about a nanosecond */
	uint32_t least_blocks; /* in a part, as each part repeats some work; 0 if that is no matter */
	size_t memory; /* bytes that the plan holds */
	size_t scratch; /* bytes that a thread brings; a multiple of DP_SCRATCH_ALIGN */
};

struct dp_plan;

/*
 * Check @size bytes at @profile, a record of any operation, and plan it. The bytes are not trusted,
 * and are not needed afterwards. NULL, with @error, if it is refused.
 */
struct dp_plan *dp_plan_new(const void *profile, size_t size, enum crest_simd level,
			    struct dp_error *error);
void dp_plan_free(struct dp_plan *plan);
const struct dp_traits *dp_plan_traits(const struct dp_plan *plan);
/* A thread's scratch memory, for free(); NULL if there is none. */
void *dp_scratch_new(size_t size);

/* Jobs, of the plan's operation */

/* The fields are those of struct crest_sqe. A range of size 0 is left out. */
struct dp_job {
	uint64_t first_block;
	uint32_t blocks;
	uint32_t flags;
	uint32_t bit_offset;
	size_t size[CREST_RANGES];
	void *data[CREST_RANGES];
};

/* What a job asks of one of its ranges, in bytes. All zero for one that it must leave out. */
struct dp_extent {
	uint64_t least;
	uint64_t most; /* of a longer range, the rest is left alone */
	bool optional;
};

struct dp_result {
	uint64_t saturated;
	float peak; /* as in struct crest_cqe */
};

/* For a job that is good but for its sizes. */
void dp_job_extents(const struct dp_plan *plan, const struct dp_job *job,
		    struct dp_extent extent[CREST_RANGES]);

/* Are the fields good and the ranges long enough? It reads no data pointer. */
enum crest_status dp_job_check(const struct dp_plan *plan, const struct dp_job *job);

/*
 * Describe @count blocks of a checked job, from its block @skip on, as a job of their own that
 * gives the same bytes. @part gets exactly the sizes that it reads and writes, and @offset where
 * those lie in the job's ranges. Data pointers that are not NULL move by the same offsets. @part
 * must not be @job.
 */
void dp_job_slice(const struct dp_plan *plan, const struct dp_job *job, uint32_t skip,
		  uint32_t count, struct dp_job *part, size_t offset[CREST_RANGES]);

/* Run a checked job. Input that is not finite gives output that is not, and does no other harm. */
void dp_job_run(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
		struct dp_result *result);

/* How a job lets its thread attend to something else, also inside a block. */
struct dp_pause {
	/*
	 * Called at the start, and between blocks, candidates and rounds: after each DP_PAUSE_WORK or
	 * so, or each step that is larger. It may sleep. If it returns false, the job is given up there.
	 */
	bool (*go_on)(struct dp_pause *pause);
};

/* As dp_job_run(), with the same bytes. False if it was given up: then the output is garbage. */
bool dp_job_run_pausing(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
			struct dp_result *result, struct dp_pause *pause);

/* Add the result of one more part of a job to @total, which starts as zeros. */
void dp_result_add(struct dp_result *total, const struct dp_result *part);

/* The sum of @size over the ranges that a job writes, or else over those that it reads. */
static inline uint64_t dp_bytes(const size_t size[CREST_RANGES], bool written)
{
	uint64_t bytes = 0;

	for (unsigned int i = 0; i < CREST_RANGES; i++)
		if (CREST_RANGE_IS_WRITTEN(i) == written)
			bytes += size[i];
	return bytes;
}

/* What a block of a sliced job reads and writes, on average; at least 1. */
static inline uint64_t dp_block_bytes(const struct dp_job *job)
{
	return (dp_bytes(job->size, false) + dp_bytes(job->size, true)) / job->blocks + 1;
}

#endif

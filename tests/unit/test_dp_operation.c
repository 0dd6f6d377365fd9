// SPDX-License-Identifier: MIT
/*
 * An operation that is not transmit, through all that serves any: records, checks, slices, the soft
 * engine and the copies for a card. It adds to each byte those a block before and a block after, so
 * its jobs need a margin on both sides, and a stream may end inside a block.
 */
#include <sys/param.h>

#include "burst.h"
#include "datapath/core/operation.h"
#include "datapath/core/record.h"
#include "engine/engine.h"

#define OPCODE (CREST_OPCODES - 1)
#define LEAD_OUT (1U << 1) /* the input goes on past the last block */
#define BLOCK 1000
#define SIZE (3000 * BLOCK + 17) /* several slices, and several copied pieces */
#define BLOCKS howmany(SIZE, BLOCK)

struct fixed {
	struct crest_profile_head head;
	struct crest_table weights; /* two: for the bytes before and after */
};

static const struct record {
	struct fixed fixed;
	uint32_t weights[2];
	uint8_t padding[CREST_MIN_PROFILE_SIZE - sizeof(struct fixed) - sizeof(uint32_t[2])];
} echo_record = {
	.fixed.head = { sizeof(struct record), sizeof(struct fixed), CREST_PROFILE_FOR(OPCODE) },
	.fixed.weights = { offsetof(struct record, weights), 2 },
	.weights = { 3, 5 },
};

static bool echo_plan(struct dp_plan *plan, const void *record)
{
	uint32_t *weights = dp_alloc(&plan->arena, 2, sizeof(*weights));
	struct dp_error *error = plan->arena.error;
	struct fixed fixed;

	if (!weights || !dp_record_fixed(record, &fixed, sizeof(fixed), sizeof(fixed), error) ||
	    !dp_record_table(record, "weights", fixed.weights, sizeof(*weights), 2, error))
		return false;
	for (uint32_t i = 0; i < fixed.weights.count; i++)
		dp_record_entry(record, fixed.weights, i, &weights[i], sizeof(*weights));
	plan->state = weights;
	plan->traits.work = BLOCK;
	return true;
}

static size_t margin(const struct dp_job *job, uint32_t flag)
{
	return job->flags & flag ? BLOCK : 0;
}

static void echo_sizes(const struct dp_plan *plan __attribute__((unused)), const struct dp_job *job,
		       struct dp_extent extent[CREST_RANGES])
{
	uint64_t before = margin(job, CREST_JOB_LEAD_IN), own = (uint64_t)job->blocks * BLOCK;
	uint64_t most = before + own + margin(job, LEAD_OUT), least = most - BLOCK + 1;
	uint64_t output = MIN(own, MAX(job->size[CREST_RANGE_INPUT], least) - before);
	uint64_t records = job->blocks * sizeof(struct crest_record);

	extent[CREST_RANGE_INPUT] = (struct dp_extent){ least, most, .optional = false };
	extent[CREST_RANGE_OUTPUT] = (struct dp_extent){ output, output, .optional = false };
	extent[CREST_RANGE_RECORDS] = (struct dp_extent){ records, records, .optional = true };
}

static void echo_slice(const struct dp_plan *plan __attribute__((unused)), const struct dp_job *job,
		       struct dp_job *part, size_t offset[CREST_RANGES])
{
	uint64_t skip = part->first_block - job->first_block;

	part->flags = job->flags | (skip ? CREST_JOB_LEAD_IN : 0) |
		      (skip + part->blocks < job->blocks ? LEAD_OUT : 0);
	offset[CREST_RANGE_INPUT] =
		margin(job, CREST_JOB_LEAD_IN) + skip * BLOCK - margin(part, CREST_JOB_LEAD_IN);
	offset[CREST_RANGE_OUTPUT] = skip * BLOCK;
	offset[CREST_RANGE_RECORDS] = skip * sizeof(struct crest_record);
}

static uint8_t echo(const uint8_t *in, size_t size, size_t at, const uint32_t *weights)
{
	return in[at] + (at >= BLOCK ? weights[0] * in[at - BLOCK] : 0) +
	       (at + BLOCK < size ? weights[1] * in[at + BLOCK] : 0);
}

static void echo_run(const struct dp_plan *plan, void *scratch __attribute__((unused)),
		     const struct dp_job *job, struct dp_result *result,
		     struct dp_pace *pace __attribute__((unused)))
{
	struct crest_record *records = job->data[CREST_RANGE_RECORDS];
	uint8_t *out = job->data[CREST_RANGE_OUTPUT];
	struct dp_extent extent[CREST_RANGES];
	size_t size;

	dp_job_extents(plan, job, extent);
	size = MIN(job->size[CREST_RANGE_INPUT], extent[CREST_RANGE_INPUT].most);
	for (size_t i = 0; i < extent[CREST_RANGE_OUTPUT].most; i++)
		out[i] = echo(job->data[CREST_RANGE_INPUT], size,
			      margin(job, CREST_JOB_LEAD_IN) + i, plan->state);
	for (uint32_t i = 0; records && i < job->blocks; i++)
		records[i] = (struct crest_record){ .choice = job->first_block + i };
	result->saturated = job->blocks;
}

static const struct dp_operation echo_operation = {
	.name = "echo",
	.job_flags = CREST_JOB_LEAD_IN | LEAD_OUT,
	.plan = echo_plan,
	.sizes = echo_sizes,
	.slice = echo_slice,
	.run = echo_run,
};

/* A profile of that engine, with the echo's plan in place of its own. */
static struct crest_profile *echo_profile(const char *spec)
{
	struct crest_profile *profile = unit_profile(unit_engine(spec), "");
	struct dp_error error;

	dp_plan_free(profile->plan);
	profile->plan = dp_operation_plan(&echo_operation, OPCODE, &echo_record, NULL, &error);
	check(profile->plan, "%s", error.message);
	profile->traits = dp_plan_traits(profile->plan);
	profile->takes_bits = profile->traits->takes_bits;
	profile->engine->info.job_flags |= LEAD_OUT;
	return profile;
}

static struct crest_job whole_job(void)
{
	return (struct crest_job){
		.input = unit_random_bytes(SIZE),
		.input_size = SIZE,
		.output = unit_alloc(SIZE),
		.output_size = SIZE,
		.records = unit_alloc(BLOCKS * sizeof(struct crest_block)),
		.records_size = BLOCKS * sizeof(struct crest_block),
		.blocks = BLOCKS,
	};
}

static const struct way {
	const char *name, *spec;
	bool copied;
} ways[] = {
	{ "in the caller", "soft,threads=0", false },
	{ "in slices", "soft,threads=3", false },
	{ "in copied pieces", "soft,threads=2", true },
};

static void engines_run_it(void **state)
{
	const struct way *way = *state;
	struct crest_profile *profile = echo_profile(way->spec);
	struct crest_job job = whole_job();
	struct crest_result result = { 0 };
	struct crest_counters counters;
	struct task task;

	assert_done(task_init(&task, profile, &job, &unit_error));
	assert_done((way->copied ? bounce_run : profile->engine->ops->run)(&task, &result,
									   &unit_error));
	for (size_t i = 0; i < SIZE; i++)
		check(((uint8_t *)job.output)[i] == echo(job.input, SIZE, i, echo_record.weights),
		      "byte %zu is wrong", i);
	for (size_t i = 0; i < BLOCKS; i++)
		assert_int_equal(job.records[i].choice, i);
	assert_int_equal(result.blocks, BLOCKS);
	assert_int_equal(result.saturated, BLOCKS);

	assert_done(crest_engine_counters(profile->engine, &counters, &unit_error));
	assert_int_equal(counters.jobs > 1, way->copied);
	assert_int_equal(counters.bytes_in, SIZE + (counters.jobs - 1) * 2 * BLOCK);
	assert_int_equal(counters.bytes_out, SIZE + job.records_size);
}

#define GETS(status, ...)                                                          \
	do {                                                                       \
		struct dp_job job = good;                                          \
		__VA_ARGS__;                                                       \
		assert_int_equal(dp_job_check(plan, &job), CREST_STATUS_##status); \
	} while (0)

static void its_row_decides_what_a_job_needs(void **state __attribute__((unused)))
{
	const struct dp_plan *plan = echo_profile("soft")->plan;
	const struct dp_job good = {
		.first_block = 1,
		.blocks = 2,
		.flags = CREST_JOB_LEAD_IN | LEAD_OUT,
		.size = { 3 * BLOCK + 1, 2 * BLOCK },
	};

	GETS(OK);
	GETS(SHORT_INPUT, job.size[CREST_RANGE_INPUT]--);
	GETS(SHORT_OUTPUT, job.size[CREST_RANGE_OUTPUT]--);
	GETS(SHORT_OUTPUT, job.size[CREST_RANGE_OUTPUT] = 0);
	GETS(SHORT_RECORDS, job.size[CREST_RANGE_RECORDS] = 1);
	GETS(BAD_JOB, job.size[CREST_RANGE_MASK] = 1);
	GETS(BAD_JOB, job.flags |= LEAD_OUT << 1);
	GETS(BAD_JOB, job.bit_offset = 1);
	GETS(BAD_JOB, job.first_block = 0);
}

static void the_library_words_what_the_row_asks(void **state __attribute__((unused)))
{
	struct crest_profile *profile = echo_profile("soft");
	struct crest_job job = whole_job();
	struct task task;

	job.output_size--;
	assert_fails(task_init(&task, profile, &job, &unit_error), EINVAL,
		     "output_size=3000016|3000017 bytes");
	job.output_size++;
	job.mask = job.input;
	assert_fails(task_init(&task, profile, &job, &unit_error), EINVAL, "takes no mask");
}

static void a_profile_names_its_operation(void **state __attribute__((unused)))
{
	struct record record = echo_record;
	struct dp_error error;
	unsigned int opcode;

	assert_int_equal(CREST_PROFILE_FOR(CREST_OP_TRANSMIT), 0);
	assert_true(dp_record_opcode(&record, sizeof(record), &opcode, &error));
	assert_int_equal(opcode, OPCODE);
	/* It is not in the table. */
	assert_null(dp_plan_new(&record, sizeof(record), CREST_SIMD_GENERIC, &error));
	assert_int_equal(error.status, CREST_STATUS_UNSUPPORTED);
	unit_assert_words(error.message, "opcode 15|crest info");

	record.fixed.head.flags = UINT32_MAX;
	assert_null(dp_plan_new(&record, sizeof(record), CREST_SIMD_GENERIC, &error));
	assert_int_equal(error.status, CREST_STATUS_UNSUPPORTED);
}

int main(void)
{
	for (size_t i = 0; i < UNIT_COUNT(ways); i++)
		unit_add(engines_run_it, &ways[i], "engines_run_it: %s", ways[i].name);
	UNIT_CASE(its_row_decides_what_a_job_needs);
	UNIT_CASE(the_library_words_what_the_row_asks);
	UNIT_CASE(a_profile_names_its_operation);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* Checking a caller's job, with words for what is wrong. */
#include <inttypes.h>
#include <stdio.h>
#include <sys/param.h>

#include "engine/engine.h"

#define SAME_FIELD(field)                                            \
	_Static_assert(offsetof(struct crest_block, field) ==        \
			       offsetof(struct crest_record, field), \
		       #field)
SAME_FIELD(choice);
SAME_FIELD(peak_power);
SAME_FIELD(mean_power);
SAME_FIELD(evm);
SAME_FIELD(flags);
SAME_FIELD(added_power);
_Static_assert(!(CREST_MISSED & ~CREST_RECORD_MISSED), "CREST_MISSED");
_Static_assert(sizeof(struct crest_block) == sizeof(struct crest_record), "crest_block");

_Static_assert(CREST_CAN_TRANSMIT == 1U << CREST_OP_TRANSMIT, "CREST_CAN_TRANSMIT");
_Static_assert(!(CREST_LEAD_IN & ~CREST_JOB_LEAD_IN), "CREST_LEAD_IN");

/* By bit; a job's flags go to the datapath and the card as they are. */
static const struct {
	const char *name, *macro;
} flag_names[] = {
	{ "lead-in", "CREST_LEAD_IN" },
};

static const char *const range_names[CREST_RANGES] = {
	[CREST_RANGE_INPUT] = "input",
	[CREST_RANGE_OUTPUT] = "output",
	[CREST_RANGE_RECORDS] = "records",
	[CREST_RANGE_MASK] = "mask",
};

const char *crest_operation_name(unsigned int opcode)
{
	return dp_operation_name(opcode);
}

const char *crest_job_flag_name(unsigned int bit)
{
	return bit < ARRAY_SIZE(flag_names) ? flag_names[bit].name : NULL;
}

int fail_lacking(const struct crest_engine *engine, const char *kind, const char *name,
		 struct crest_error *error)
{
	return fail(error, -EOPNOTSUPP,
		    "%s lacks the %s %s; update the card and crest.ko, or use the soft engine",
		    engine->info.name, kind, name);
}

int task_check_flags(const struct task *task, struct crest_error *error)
{
	const struct crest_engine *engine = task->profile->engine;
	uint32_t lacking = task->job.flags & ~engine->info.job_flags;

	if (task->deadline && !(engine->info.controls & CREST_HAS_DEADLINE))
		return fail_lacking(engine, "job field", "deadline_ns", error);
	if (!lacking)
		return 0;
	return fail_lacking(engine, "job flag", crest_job_flag_name(__builtin_ctz(lacking)), error);
}

int check_blocks(uint64_t first_block, uint64_t blocks, struct crest_error *error)
{
	if (!blocks || blocks > UINT32_MAX)
		return refuse(error, "blocks=%" PRIu64 ": use from 1 to %u at a time", blocks,
			      UINT32_MAX);
	if (first_block > UINT64_MAX - blocks)
		return refuse(error, "first_block=%" PRIu64 ": the stream must end before 2^64",
			      first_block);
	return 0;
}

int check_size(const char *name, size_t size, uint64_t needed, uint64_t blocks,
	       struct crest_error *error)
{
	if (size >= needed)
		return 0;
	return refuse(error,
		      "%s_size=%zu is too small for blocks=%" PRIu64 ": give at least %" PRIu64
		      " bytes",
		      name, size, blocks, needed);
}

static int refuse_flags(uint64_t flags, uint32_t known, struct crest_error *error)
{
	char offer[128] = "";
	int length = 0;

	for (unsigned int i = 0; i < ARRAY_SIZE(flag_names); i++)
		if (known >> i & 1)
			length += snprintf(offer + length, sizeof(offer) - length, "%s or ",
					   flag_names[i].macro);
	return refuse(error, "flags=%#" PRIx64 ": use %s0", flags, offer);
}

int job_check_known(const struct crest_profile *profile, const struct crest_job *job,
		    struct crest_error *error)
{
	if (!all_zero(job->reserved, ARRAY_SIZE(job->reserved)))
		return refuse(error, "a reserved field of the job is set: start it as zeros");
	if (job->flags & ~(uint64_t)profile->traits->job_flags)
		return refuse_flags(job->flags, profile->traits->job_flags, error);
	return 0;
}

static int check_fields(const struct crest_profile *profile, const struct crest_job *job,
			struct crest_error *error)
{
	if (job_check_known(profile, job, error))
		return -EINVAL;
	if (job->flags & CREST_LEAD_IN && !job->first_block)
		return refuse(error, "first_block=0 has no block before it: drop CREST_LEAD_IN");
	if (job->bit_offset && !profile->takes_bits)
		return refuse(error, "bit_offset=%" PRIu64 ": use 0 with symbols", job->bit_offset);
	return check_blocks(job->first_block, job->blocks, error);
}

/* @whole lacks the first @skipped bytes of the caller's input, which it has yet to point past. */
static int check_ranges(const struct crest_profile *profile, const struct crest_job *job,
			const struct dp_job *whole, uint64_t skipped, struct crest_error *error)
{
	struct dp_extent extent[CREST_RANGES];

	dp_job_extents(profile->plan, whole, extent);
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		bool input = i == CREST_RANGE_INPUT;
		uint64_t needed = extent[i].least + (input ? skipped : 0);

		if (!whole->data[i] && !whole->size[i] && (extent[i].optional || !extent[i].most))
			continue;
		if (!extent[i].most)
			return refuse(error, "this profile takes no %s: leave it out",
				      range_names[i]);
		if (!whole->data[i])
			return refuse(error, "%s is NULL: give %" PRIu64 " bytes", range_names[i],
				      needed);
		if (check_size(range_names[i], input ? job->input_size : whole->size[i], needed,
			       job->blocks, error))
			return -EINVAL;
	}
	return 0;
}

int task_init(struct task *task, struct crest_profile *profile, const struct crest_job *job,
	      struct crest_error *error)
{
	uint64_t skipped = job->bit_offset / 8;
	struct dp_job whole = {
		.first_block = job->first_block,
		.blocks = job->blocks,
		.flags = job->flags,
		.bit_offset = job->bit_offset % 8,
		.size = { job->input_size - MIN(skipped, job->input_size), job->output_size,
			  job->records_size, job->mask_size },
		.data = { (void *)job->input, job->output, job->records, (void *)job->mask },
	};
	size_t offset[CREST_RANGES];
	int ret;

	/* Together they are dp_job_check(), with words. */
	ret = check_fields(profile, job, error) ?:
						  check_ranges(profile, job, &whole, skipped, error);
	if (ret)
		return ret;
	whole.data[CREST_RANGE_INPUT] = (uint8_t *)job->input + skipped;

	*task = (struct task){
		.profile = profile,
		.user_data = job->user_data,
		.deadline = job->deadline_ns,
	};
	dp_job_slice(profile->plan, &whole, 0, whole.blocks, &task->job, offset);
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		const struct crest_buffer *buffer;

		if (!task->job.size[i])
			continue;
		buffer = buffer_find(profile->engine, task->job.data[i], task->job.size[i]);
		/* Unlike registered memory, not even a copy could write it. */
		if (buffer && buffer->imported && buffer->read_only && CREST_RANGE_IS_WRITTEN(i))
			return refuse(error, "%s is read-only: import it without CREST_READ_ONLY",
				      range_names[i]);
		task->buffer[i] = buffer;
	}
	return task_check_flags(task, error);
}

int task_check_buffers(const struct task *task, struct crest_error *error)
{
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		uint64_t size = task->job.size[i];

		if (!size)
			continue;
		if (size > UINT32_MAX)
			return refuse(error, "%s takes %" PRIu64 " bytes: keep a job under 4 GiB",
				      range_names[i], size);
		if (!task->buffer[i])
			return refuse(error,
				      "%s does not lie within one of the engine's buffers: take it "
				      "from crest_buffer_new() or crest_buffer_register()",
				      range_names[i]);
		if (CREST_RANGE_IS_WRITTEN(i) && task->buffer[i]->read_only)
			return refuse(error, "%s is read-only: register it without CREST_READ_ONLY",
				      range_names[i]);
	}
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
/* One job: what a process asks for and what the card answers, with neither trusted. */

#include <linux/string.h>

#include "buffer.h"
#include "clock.h"
#include "file.h"
#include "job.h"
#include "profile.h"

static bool crest_deadline_is_valid(const struct crest_sqe *sqe)
{
	if (sqe->flags & CREST_JOB_DEADLINE)
		return sqe->deadline_ns && sqe->deadline_clock == CLOCK_MONOTONIC;
	return !sqe->deadline_ns && !sqe->deadline_clock;
}

/* Whatever the card offers goes to it, even if it is newer than the driver. */
static bool crest_sqe_is_valid(const struct crest_info *info, const struct crest_sqe *sqe)
{
	return sqe->opcode < CREST_OPCODES && info->operations & BIT(sqe->opcode) &&
	       !(sqe->flags & ~info->job_flags) && sqe->bit_offset < BITS_PER_BYTE && sqe->blocks &&
	       crest_deadline_is_valid(sqe) && !sqe->reserved0 &&
	       !memchr_inv(sqe->reserved, 0, sizeof(sqe->reserved));
}

static enum crest_status crest_job_hold_range(struct crest_job *job, struct crest_file *file,
					      enum crest_range_id id,
					      const struct crest_range *range)
{
	struct crest_job_range *held = &job->range[id];
	u32 size;

	if (!range->buffer)
		return range->offset || range->length ? CREST_STATUS_BAD_HANDLE : CREST_STATUS_OK;

	held->buffer = crest_buffer_get(file, range->buffer);
	if (!held->buffer)
		return CREST_STATUS_BAD_HANDLE;
	size = held->buffer->size;
	if (range->offset > size || range->length > size - range->offset)
		return CREST_STATUS_BAD_RANGE;
	if (held->buffer->read_only && CREST_RANGE_IS_WRITTEN(id))
		return CREST_STATUS_READ_ONLY;

	/* The card would take these, if empty, as left out. */
	if (!range->length && id == CREST_RANGE_RECORDS)
		return CREST_STATUS_SHORT_RECORDS;
	if (!range->length && id == CREST_RANGE_MASK)
		return CREST_STATUS_SHORT_MASK;

	held->offset = range->offset;
	held->length = range->length;
	return CREST_STATUS_OK;
}

static enum crest_status crest_job_hold(struct crest_job *job, struct crest_file *file,
					const struct crest_sqe *sqe)
{
	enum crest_status status = CREST_STATUS_OK;
	unsigned int id;

	if (!crest_sqe_is_valid(&file->card->info, sqe))
		return CREST_STATUS_BAD_JOB;
	job->profile = crest_profile_get(file, sqe->profile);
	if (!job->profile)
		return CREST_STATUS_BAD_HANDLE;
	for (id = 0; id < CREST_RANGES && !status; id++)
		status = crest_job_hold_range(job, file, id, &sqe->range[id]);
	return status;
}

static void crest_job_drop(struct crest_job *job)
{
	unsigned int id;

	for (id = 0; id < CREST_RANGES; id++)
		if (job->range[id].buffer)
			crest_buffer_put(job->range[id].buffer);
	if (job->profile)
		crest_profile_put(job->profile);
}

/**
 * crest_job_prepare() - check a job, take hold of what it names, and describe it for the card
 * @job: filled in
 * @file: whose handles it names
 * @sqe: a copy of the ring's entry that the process cannot change
 * @clock: for its deadline
 * @descriptor: filled in if the job is good
 *
 * Return: whether it is. If so it needs crest_job_finish(); if not it holds nothing.
 */
bool crest_job_prepare(struct crest_job *job, struct crest_file *file, const struct crest_sqe *sqe,
		       struct crest_clock *clock, struct crest_descriptor *descriptor)
{
	u64 deadline = 0;
	unsigned int id;

	*job = (struct crest_job){
		.user_data = sqe->user_data,
		.blocks = sqe->blocks,
		.has_deadline = sqe->deadline_ns,
	};
	job->refusal = crest_job_hold(job, file, sqe);
	if (!job->refusal && job->has_deadline) {
		deadline = crest_clock_for_card(clock, file->card, sqe->deadline_ns);
		job->refusal = deadline ? CREST_STATUS_OK : CREST_STATUS_EXPIRED;
	}
	job->refusal = job->refusal ?: crest_profile_revive(job->profile);
	if (job->refusal) {
		crest_job_drop(job);
		return false;
	}

	*descriptor = (struct crest_descriptor){
		.opcode = sqe->opcode,
		.bit_offset = sqe->bit_offset,
		.flags = cpu_to_le16(sqe->flags & ~CREST_JOB_DEADLINE),
		.profile = cpu_to_le32(job->profile->id),
		.blocks = cpu_to_le32(sqe->blocks),
		.first_block = cpu_to_le64(sqe->first_block),
		.deadline = cpu_to_le64(deadline),
	};
	for (id = 0; id < CREST_RANGES; id++) {
		const struct crest_job_range *range = &job->range[id];

		if (range->length)
			crest_dma_give(&range->buffer->dma, range->offset, range->length,
				       &descriptor->span[id]);
	}
	return true;
}

static bool crest_status_is_possible(const struct crest_job *job, u32 status)
{
	return status <= CREST_STATUS_ABORTED ||
	       (status == CREST_STATUS_CANCELLED && job->cancelled) ||
	       (status == CREST_STATUS_EXPIRED && job->has_deadline);
}

static bool crest_result_is_possible(const struct crest_job *job, const struct crest_result *result)
{
	u64 in = 0, out = 0;
	unsigned int id;

	for (id = 0; id < CREST_RANGES; id++) {
		if (CREST_RANGE_IS_WRITTEN(id))
			out += job->range[id].length;
		else
			in += job->range[id].length;
	}
	return crest_status_is_possible(job, result->status) && result->blocks <= job->blocks &&
	       (result->status != CREST_STATUS_OK || result->blocks == job->blocks) &&
	       result->bytes_in <= in && result->bytes_out <= out &&
	       result->saturated <= job->range[CREST_RANGE_OUTPUT].length;
}

void crest_job_read_result(const struct crest_job *job, const struct crest_completion *completion,
			   struct crest_result *result)
{
	*result = (struct crest_result){
		.status = le32_to_cpu(READ_ONCE(completion->status)),
		.blocks = le32_to_cpu(READ_ONCE(completion->blocks)),
		.peak = le32_to_cpu(READ_ONCE(completion->peak)),
		.saturated = le64_to_cpu(READ_ONCE(completion->saturated)),
		.time_ns = le64_to_cpu(READ_ONCE(completion->time_ns)),
		.bytes_in = le64_to_cpu(READ_ONCE(completion->bytes_in)),
		.bytes_out = le64_to_cpu(READ_ONCE(completion->bytes_out)),
	};
	if (!crest_result_is_possible(job, result))
		*result = (struct crest_result){ .status = CREST_STATUS_CARD_FAULT };
}

/* The card is done with the job: show the process its output, and let go of what it held. */
void crest_job_finish(struct crest_job *job)
{
	unsigned int id;

	for (id = 0; id < CREST_RANGES; id++) {
		const struct crest_job_range *range = &job->range[id];

		if (range->length && CREST_RANGE_IS_WRITTEN(id))
			crest_dma_take(&range->buffer->dma, range->offset, range->length);
	}
	crest_job_drop(job);
}

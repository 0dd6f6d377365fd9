// SPDX-License-Identifier: MIT
#include <string.h>

#include "job.h"

#define GAP 64 /* the most bytes before a range, and those looked at on each side of it */
#define LONG_AGO 1
#define NEAR_NS (2 * NS_PER_MS)
#define FAR_NS (3600 * NS_PER_SECOND)

/* Of a hundred jobs. */
#define BAD_ENTRIES 55
#define DEADLINES 15

static enum crest_status spoil_entry(struct worker *worker, struct crest_sqe *sqe)
{
	struct crest_range *out = &sqe->range[CREST_RANGE_OUTPUT];
	unsigned int *seed = &worker->seed;

	switch (below(seed, 14)) {
	case 0:
		sqe->opcode = CREST_OPCODES + below(seed, UINT8_MAX - CREST_OPCODES);
		return CREST_STATUS_BAD_JOB;
	case 1:
		sqe->flags |= ~worker->q.info.job_flags;
		return CREST_STATUS_BAD_JOB;
	case 2:
		sqe->blocks = 0;
		return CREST_STATUS_BAD_JOB;
	case 3:
		sqe->reserved[below(seed, LENGTH(sqe->reserved))] = 1ULL << below(seed, 64);
		return CREST_STATUS_BAD_JOB;
	case 4:
		sqe->deadline_ns = 1ULL << below(seed, 64);
		return CREST_STATUS_BAD_JOB;
	case 5:
		sqe->profile ^= 1U << (8 + below(seed, 24));
		return CREST_STATUS_BAD_HANDLE;
	case 6:
		sqe->range[below(seed, CREST_RANGES)].buffer ^= 1U << (8 + below(seed, 24));
		return CREST_STATUS_BAD_HANDLE;
	case 7:
		out->offset = ARENA_SIZE - out->length + 1;
		return CREST_STATUS_BAD_RANGE;
	case 8:
		out->offset = -(uint64_t)(1 + below(seed, out->length));
		return CREST_STATUS_BAD_RANGE;
	case 9:
		*out = buffer_range(&worker->in, 0, out->length);
		return CREST_STATUS_READ_ONLY;
	/* Only the card can tell that the rest are bad. */
	case 10:
		sqe->opcode ^= CREST_OP_TRANSMIT ^ CREST_OP_REDUCE;
		return CREST_STATUS_BAD_JOB;
	case 11:
		sqe->range[CREST_RANGE_INPUT].length = 0;
		return CREST_STATUS_SHORT_INPUT;
	case 12:
		out->length--;
		return CREST_STATUS_SHORT_OUTPUT;
	default:
		sqe->range[CREST_RANGE_RECORDS].length--;
		return CREST_STATUS_SHORT_RECORDS;
	}
}

static uint64_t some_deadline(unsigned int *seed)
{
	switch (below(seed, 4)) {
	case 0:
		return now_ns() + FAR_NS;
	case 1:
		return LONG_AGO;
	default:
		return now_ns() + below(seed, NEAR_NS);
	}
}

/* A write that came after its job had ended shows here. */
static bool is_untouched(const struct worker *worker, const struct crest_range *range)
{
	return all_bytes(worker->out.data + range->offset - GAP, GAP + range->length + GAP, POISON);
}

struct crest_sqe job_make(struct worker *worker, uint64_t number, bool spoil)
{
	const struct recipe *recipe = &worker->catalogue->recipe[below(&worker->seed, RECIPES)];
	uint32_t chance = spoil ? below(&worker->seed, 100) : 100;
	size_t start = number % ENTRIES * SLOT_SIZE, at = start;
	struct job *job = &worker->job[number % ENTRIES];
	struct crest_sqe sqe = {
		.opcode = dp_plan_traits(worker->catalogue->plan[recipe->profile])->opcode,
		.bit_offset = recipe->job.bit_offset,
		.flags = recipe->job.flags,
		.profile = worker->profile[recipe->profile],
		.blocks = recipe->job.blocks,
		.first_block = recipe->job.first_block,
		.user_data = number,
		.range[CREST_RANGE_INPUT] = buffer_range(&worker->in, recipe->input_offset,
							 recipe->job.size[CREST_RANGE_INPUT]),
	};

	for (int id = 0; id < CREST_RANGES; id++) {
		if (!CREST_RANGE_IS_WRITTEN(id))
			continue;
		at += GAP + below(&worker->seed, GAP);
		sqe.range[id] = buffer_range(&worker->out, at, recipe->job.size[id]);
		at += recipe->job.size[id];
		CHECK(at + GAP <= start + SLOT_SIZE && is_untouched(worker, &sqe.range[id]));
	}
	if (chance >= BAD_ENTRIES && chance < BAD_ENTRIES + DEADLINES) {
		sqe.flags |= CREST_JOB_DEADLINE;
		sqe.deadline_clock = CLOCK_MONOTONIC;
		sqe.deadline_ns = some_deadline(&worker->seed);
	}
	*job = (struct job){ .recipe = recipe, .sqe = sqe };
	if (chance < BAD_ENTRIES)
		job->refusal = spoil_entry(worker, &sqe);
	return sqe;
}

static bool status_is_explained(struct board *board, const struct job *job, uint32_t status)
{
	uint64_t deadline = job->sqe.deadline_ns;

	if (status == CREST_STATUS_OK)
		return !job->refusal && deadline != LONG_AGO && ++board->good[job->sqe.opcode];
	if (status == job->refusal)
		return ++board->faults[BAD_ENTRY];
	if (status == CREST_STATUS_CANCELLED)
		return job->cancelled && ++board->faults[CANCEL];
	/* The card is early by however long the driver was held up between reading the two clocks. */
	if (status == CREST_STATUS_EXPIRED)
		return deadline && deadline <= now_ns() + NEAR_NS && ++board->faults[EXPIRY];
	return is_excused(board, status);
}

static bool counts_are_right(const struct job *job, const struct crest_cqe *cqe)
{
	const struct dp_result *result = &job->recipe->result;
	float peak;

	memcpy(&peak, &cqe->peak, sizeof(peak));
	if (cqe->status)
		return cqe->blocks <= (job->refusal ? 0 : job->sqe.blocks);
	return cqe->blocks == job->sqe.blocks && cqe->saturated == result->saturated &&
	       peak == result->peak;
}

/* The blocks that the completion counts must be right, and all after them untouched. */
static bool bytes_are_right(struct worker *worker, const struct job *job,
			    const struct crest_cqe *cqe)
{
	/* Then the card has not said how far it came. */
	bool lost = cqe->status == CREST_STATUS_RESET || cqe->status == CREST_STATUS_NO_DEVICE;
	const struct recipe *recipe = job->recipe;
	size_t offset[CREST_RANGES];
	struct dp_job made = { 0 };

	if (cqe->blocks)
		dp_job_slice(worker->catalogue->plan[recipe->profile], &recipe->job, 0, cqe->blocks,
			     &made, offset);
	for (int id = 0; id < CREST_RANGES; id++) {
		const struct crest_range *range = &job->sqe.range[id];
		const uint8_t *wanted = recipe->job.data[id];
		size_t size = made.size[id];
		uint8_t *got;

		if (!CREST_RANGE_IS_WRITTEN(id))
			continue;
		got = worker->out.data + range->offset;
		if (memcmp(got, wanted, size) != 0)
			return false;
		while (lost && !job->refusal && size < range->length && got[size] == wanted[size])
			size++;
		memset(got, POISON, size);
		if (!is_untouched(worker, range))
			return false;
	}
	return true;
}

void job_judge(struct worker *worker, uint64_t number, const struct crest_cqe *cqe)
{
	const struct job *job = &worker->job[number % ENTRIES];
	const char *problem;

	if (cqe->user_data != number)
		problem = "another job's completion";
	else if (!status_is_explained(worker->board, job, cqe->status))
		problem = "a status that no fault explains";
	else if (!counts_are_right(job, cqe))
		problem = "wrong counts";
	else if (!bytes_are_right(worker, job, cqe))
		problem = "wrong bytes";
	else
		return;
	errx(EXIT_FAILURE,
	     "job %llu has %s: user data %llu, status %u, %u of %u blocks; it has profile %u, refusal %u, deadline %llu%s",
	     job->sqe.user_data, problem, cqe->user_data, cqe->status, cqe->blocks, job->sqe.blocks,
	     job->recipe->profile, job->refusal, job->sqe.deadline_ns,
	     job->cancelled ? ", and was cancelled" : "");
}

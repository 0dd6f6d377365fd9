// SPDX-License-Identifier: MIT
#include <sys/param.h>

#include "slot.h"

/* In samples examined: a slice dwarfs the cost of claiming it, and still leaves no thread idle. */
#define MIN_SLICE_WORK (1U << 16)
#define MAX_SLICE_WORK (1U << 21)
#define SLICES_PER_WORKER 2

enum crest_status slot_stopped(const struct slot *slot)
{
	return __atomic_load_n(&slot->stop, __ATOMIC_RELAXED);
}

void slot_stop(struct slot *slot, enum crest_status why)
{
	enum crest_status none = CREST_STATUS_OK;

	__atomic_compare_exchange_n(&slot->stop, &none, why, false, __ATOMIC_RELAXED,
				    __ATOMIC_RELAXED);
}

static bool is_wanted(struct dp_pause *pause)
{
	struct slot *slot = (struct slot *)pause;

	if (slot->task.deadline && now_ns() >= slot->task.deadline)
		slot_stop(slot, CREST_STATUS_EXPIRED);
	return !slot_stopped(slot);
}

uint32_t slot_claim(struct slot *slot)
{
	uint32_t left = slot->task.job.blocks - slot->claimed;
	uint32_t count = slot_stopped(slot) ? left : MIN(slot->slice, left);

	slot->claimed += count;
	return count;
}

bool slot_compute(struct slot *slot, void *scratch, uint32_t skip, uint32_t count,
		  struct dp_result *result)
{
	const struct dp_plan *plan = slot->task.profile->plan;
	size_t offset[CREST_RANGES];
	struct dp_job part;

	dp_job_slice(plan, &slot->task.job, skip, count, &part, offset);
	return dp_job_run_pausing(plan, scratch, &part, result, &slot->pause);
}

static uint32_t slice_blocks(unsigned int threads, const struct task *task)
{
	uint64_t work = MAX(task->profile->traits->work, 1);
	uint64_t blocks = task->job.blocks / (MAX(threads, 1) * SLICES_PER_WORKER);

	blocks = MIN(MAX(blocks, MIN_SLICE_WORK / work), MAX_SLICE_WORK / work);
	return MAX(MAX(blocks, task->profile->traits->least_blocks), 1);
}

struct slot slot_for(unsigned int threads, const struct task *task)
{
	return (struct slot){
		.pause.go_on = is_wanted,
		.task = *task,
		.slice = slice_blocks(threads, task),
		.made = task->job.blocks,
	};
}

void slot_run_in_caller(struct slot *slot)
{
	struct crest_profile *profile = slot->task.profile;

	if (!slot->task.deadline) {
		dp_job_run(profile->plan, profile->scratch, &slot->task.job, &slot->result);
		return;
	}
	/* In slices, to know how far it came. */
	while (slot->claimed < slot->made) {
		uint32_t skip = slot->claimed;
		struct dp_result result;

		if (slot_compute(slot, profile->scratch, skip, slot_claim(slot), &result))
			dp_result_add(&slot->result, &result);
		else
			slot->made = skip;
	}
}

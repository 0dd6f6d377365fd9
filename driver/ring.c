// SPDX-License-Identifier: GPL-2.0-only
/*
 * The path of jobs through a queue.
 *
 *   the process's     cq_head        cq_tail          sq_head        sq_tail
 *   rings        ------|--- unread ---|--- unfinished --|--- not taken --|--->
 *                                      \               /
 *   the card's rings              answered --------- sent
 *
 * A job is taken only while sq_head - cq_head is less than the rings' size, so it has a slot in
 * every ring and completing it cannot fail. A refused job skips the card's rings, but waits its
 * turn in the process's.
 */

#include <linux/poll.h>

#include "compat.h"
#include "clock.h"
#include "file.h"
#include "hw.h"
#include "job.h"
#include "ring.h"
#include "trace.h"

static u32 crest_ring_slot(const struct crest_queue *queue, u64 index)
{
	return index & (queue->entries - 1);
}

/* How many jobs can be taken now, or -EINVAL if the process's indices are impossible. */
static int crest_ring_admissible(const struct crest_queue *queue)
{
	/* Pairs with the process's release of sq_tail: the entries before it are filled. */
	u32 waiting = smp_load_acquire(&queue->rings->sq_tail) - queue->sq_head;
	/* Pairs with its release of cq_head: the entries before it may be written over. */
	u32 cq_head = smp_load_acquire(&queue->rings->cq_head);
	u32 used = queue->sq_head - cq_head;

	if (waiting > queue->entries || used > queue->entries ||
	    queue->cq_tail - cq_head > queue->entries)
		return -EINVAL;
	return min(waiting, queue->entries - used);
}

static void crest_ring_take(struct crest_file *file, u32 count)
{
	struct crest_queue *queue = &file->queue;
	u64 sent = queue->sent;
	struct crest_clock clock = {};
	struct crest_sqe sqe;
	u32 i;

	queue->batches++;
	for (i = 0; i < count; i++) {
		u32 slot = crest_ring_slot(queue, queue->sq_head + i);

		/* The process can change its entry at any time: read it once, then the copy. */
		memcpy(&sqe, &queue->sq[slot], sizeof(sqe));
		barrier();
		trace_crest_submit(queue->card, queue->id, queue->sq_head + i, &sqe);
		if (crest_job_prepare(&queue->jobs[slot], file, &sqe, &clock,
				      &queue->descriptors[crest_ring_slot(queue, sent)]))
			sent++;
	}

	WRITE_ONCE(queue->sq_head, queue->sq_head + count);
	/* Pairs with the process's acquire of sq_head, after which it fills the slots again. */
	smp_store_release(&queue->rings->sq_head, queue->sq_head);

	if (sent != queue->sent) {
		trace_crest_doorbell(queue->card, queue->id, sent - queue->sent);
		crest_watchdog_jobs_sent(queue->card, sent - queue->sent);
		crest_hw_write(queue->card, CREST_REG_DOORBELL(queue->id), sent);
		WRITE_ONCE(queue->sent, sent);
	}
}

/* Take up to @most jobs, with one doorbell. Returns how many, or a negative errno. */
int crest_ring_submit(struct crest_file *file, u32 most, ktime_t deadline)
{
	struct crest_queue *queue = &file->queue;
	int ret;

	ret = crest_card_enter_by(queue->card, deadline);
	if (ret)
		return ret;
	mutex_lock(&queue->lock);

	ret = crest_ring_admissible(queue);
	if (ret > 0) {
		ret = min_t(u32, ret, most);
		crest_ring_take(file, ret);
		/* No interrupt will come for a refused job that is first in line. */
		crest_ring_complete(queue, CREST_STATUS_OK);
	}

	mutex_unlock(&queue->lock);
	crest_card_leave(queue->card);
	return ret;
}

/**
 * crest_ring_cancel() - ask the card to end jobs early
 * @queue: the queue
 * @user_data: that of the jobs, or NULL for all
 *
 * It waits for no reset. Whoever stops the card completes every job under the queue's lock before
 * the registers go or the card's indices start again, so while a job is left both are good.
 *
 * Return: how many such jobs were not complete.
 */
u32 crest_ring_cancel(struct crest_queue *queue, const u64 *user_data)
{
	u32 found = 0, i;
	u64 index;

	mutex_lock(&queue->lock);
	index = queue->answered;
	for (i = queue->cq_tail; i != queue->sq_head; i++) {
		struct crest_job *job = &queue->jobs[crest_ring_slot(queue, i)];

		if (job->refusal)
			continue;
		if (!user_data || job->user_data == *user_data) {
			if (user_data && !job->cancelled)
				crest_hw_write(queue->card, CREST_REG_CANCEL,
					       CREST_CANCEL_JOB(queue->id, index));
			job->cancelled = true;
			found++;
		}
		index++;
	}
	if (found && !user_data)
		crest_hw_write(queue->card, CREST_REG_CANCEL, CREST_CANCEL_QUEUE(queue->id));
	mutex_unlock(&queue->lock);
	return found;
}

static u32 crest_ring_sequence(const struct crest_queue *queue, u64 index)
{
	return le32_to_cpu(READ_ONCE(queue->completions[crest_ring_slot(queue, index)].sequence));
}

/* Whether the slot for answer @index no longer holds what the ring's last turn left there. */
static bool crest_ring_is_written(const struct crest_queue *queue, u64 index)
{
	u32 old = index < queue->entries ? 0 : index - queue->entries + 1;

	return crest_ring_sequence(queue, index) != old;
}

/* Read the card's answer to @job, the oldest that is out, if there is one. */
static bool crest_ring_read_answer(struct crest_queue *queue, const struct crest_job *job,
				   struct crest_result *result)
{
	u64 index = queue->answered;

	if (!crest_ring_is_written(queue, index))
		return false;
	if (crest_ring_sequence(queue, index) != (u32)(index + 1)) {
		crest_recovery_request(queue->card, "a completion is out of sequence");
		return false;
	}
	/* The card writes the sequence last, after the answer and the job's output. */
	dma_rmb();
	crest_job_read_result(job, &queue->completions[crest_ring_slot(queue, index)], result);
	return true;
}

static void crest_ring_post(struct crest_queue *queue, const struct crest_job *job,
			    const struct crest_result *result)
{
	u32 tail = queue->cq_tail;

	trace_crest_complete(queue->card, queue->id, tail, result);
	crest_stats_add_job(&queue->counters, result);
	crest_stats_add_job(&queue->card->counters, result);

	queue->cq[crest_ring_slot(queue, tail)] = (struct crest_cqe){
		.user_data = job->user_data,
		.status = result->status,
		.blocks = result->blocks,
		.saturated = result->saturated,
		.time_ns = result->time_ns,
		.peak = result->peak,
	};
	/* Pairs with the process's acquire of cq_tail. */
	smp_store_release(&queue->rings->cq_tail, tail + 1);
	/* Pairs with crest_ring_completed(): a wait ends only once the process can see why. */
	smp_store_release(&queue->cq_tail, tail + 1);
}

/**
 * crest_ring_complete() - complete jobs, in order
 * @queue: the queue
 * @unanswered: CREST_STATUS_OK to stop at the first job that the card has not answered. Else the
 *	status for such jobs; the card must have let go of the queue.
 *
 * This is the only place where a job ends, which is why each ends once.
 */
void crest_ring_complete(struct crest_queue *queue, enum crest_status unanswered)
{
	u32 first = queue->cq_tail;

	lockdep_assert_held(&queue->lock);

	while (queue->cq_tail != queue->sq_head) {
		struct crest_job *job = &queue->jobs[crest_ring_slot(queue, queue->cq_tail)];
		struct crest_result result = { .status = job->refusal ?: unanswered };

		if (!job->refusal) {
			if (!crest_ring_read_answer(queue, job, &result) && !unanswered)
				break;
			WRITE_ONCE(queue->answered, queue->answered + 1);
			crest_watchdog_job_ended(queue->card);
			crest_job_finish(job);
		}
		crest_ring_post(queue, job, &result);
	}

	if (queue->cq_tail != first)
		wake_up_poll(&queue->wait, EPOLLIN | EPOLLRDNORM);
}

/*
 * Completing a job may copy bounce buffers, unpin pages or unload a profile. Each queue has its own
 * work for that, so that no process waits for another's.
 */
void crest_ring_work(struct work_struct *work)
{
	struct crest_queue *queue = container_of(work, struct crest_queue, work);

	mutex_lock(&queue->lock);
	crest_ring_complete(queue, CREST_STATUS_OK);
	mutex_unlock(&queue->lock);
}

/* Start the work of each queue that has an answer. Safe in an interrupt handler. */
void crest_ring_kick_all(struct crest_card *card)
{
	struct crest_queue *queue;
	unsigned long flags;

	spin_lock_irqsave(&card->queues_lock, flags);
	list_for_each_entry(queue, &card->queues, link)
		if (crest_ring_is_written(queue, READ_ONCE(queue->answered)))
			queue_work(system_dfl_wq, &queue->work);
	spin_unlock_irqrestore(&card->queues_lock, flags);
}

static bool crest_ring_has_lost(const struct crest_queue *queue)
{
	u64 index = READ_ONCE(queue->answered);
	s32 ahead;

	if (index == READ_ONCE(queue->sent))
		return false;
	/* This read does not pass the completions that it counts. */
	ahead = crest_hw_read(queue->card, CREST_REG_DOORBELL(queue->id)) - (u32)index;
	return ahead > 0 && !crest_ring_is_written(queue, index);
}

/* Whether the card claims a completion that never came, which other queues' progress would hide. */
bool crest_ring_any_lost(struct crest_card *card)
{
	struct crest_queue *queue;
	bool lost = false;

	spin_lock_irq(&card->queues_lock);
	list_for_each_entry(queue, &card->queues, link)
		lost = lost || crest_ring_has_lost(queue);
	spin_unlock_irq(&card->queues_lock);
	return lost;
}

static u32 crest_ring_completed(const struct crest_queue *queue)
{
	/* Pairs with crest_ring_post(). */
	return smp_load_acquire(&queue->cq_tail);
}

/* Completions that the process has not read, by its own account. */
u32 crest_ring_unread(const struct crest_queue *queue)
{
	u32 head = READ_ONCE(queue->rings->cq_head);
	s32 unread = crest_ring_completed(queue) - head;

	/* The process may have read a completion that crest_ring_post() has yet to count. */
	return max(unread, 0);
}

static bool crest_ring_has(const struct crest_queue *queue, u32 count)
{
	return crest_ring_unread(queue) >= count ||
	       crest_ring_completed(queue) == READ_ONCE(queue->sq_head);
}

/*
 * Wait until @count completions are unread or no job is left, which the card's removal brings
 * about too. Returns 0, -ETIME or -ERESTARTSYS.
 */
int crest_ring_wait(struct crest_queue *queue, u32 count, ktime_t deadline)
{
	ktime_t timeout = crest_time_left(deadline);

	if (timeout <= 0)
		return crest_ring_has(queue, count) ? 0 : -ETIME;
	return wait_event_interruptible_hrtimeout(queue->wait, crest_ring_has(queue, count),
						  timeout);
}

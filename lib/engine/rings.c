// SPDX-License-Identifier: MIT
/*
 * The path of jobs through a card's two rings, as often as resets make them take it.
 *
 * A job that is sent again goes behind newer ones, so the rings' order is not the program's.
 * Completions therefore move into a table of the program's jobs, and results leave it in order.
 * A job is either finished or in the rings once, so rings as large as the table always have room.
 */
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>

#include "card.h"

struct pending {
	struct crest_sqe sqe;
	struct crest_result result;
	bool finished, cancelled;
	unsigned int losses; /* since @successes was that of the rings */
	uint64_t successes;
};

int rings_init(struct card *card, struct crest_error *error)
{
	struct crest_setup setup = { .entries = 1 };
	struct rings *rings = &card->rings;
	int ret;

	while (setup.entries < card->engine.info.depth)
		setup.entries *= 2;
	rings->mask = setup.entries - 1;
	rings->pending = calloc(setup.entries, sizeof(*rings->pending));
	rings->owner = calloc(setup.entries, sizeof(*rings->owner));
	if (!rings->pending || !rings->owner)
		return fail_memory(error);

	ret = node_command(card, CREST_IOCTL_SETUP, &setup);
	if (ret < 0)
		return node_fail(card->path, ret, "make a queue", error);
	rings->shared = node_map(card->fd, setup.mmap_size, setup.mmap_offset);
	if (!rings->shared)
		return node_fail(card->path, last_error(), "map the rings", error);
	rings->shared_size = setup.mmap_size;
	rings->sq = (void *)((char *)rings->shared + setup.sq_offset);
	rings->cq = (void *)((char *)rings->shared + setup.cq_offset);
	return 0;
}

void rings_free(struct rings *rings)
{
	if (rings->shared)
		munmap(rings->shared, rings->shared_size);
	free(rings->owner);
	free(rings->pending);
}

static struct pending *pending_at(const struct rings *rings, uint32_t index)
{
	return &rings->pending[index & rings->mask];
}

/* Put job @index in the submission ring, @ahead places past its tail. */
static void place(struct rings *rings, unsigned int ahead, uint32_t index)
{
	uint32_t slot = (rings->sq_tail + ahead) & rings->mask;

	rings->sq[slot] = pending_at(rings, index)->sqe;
	rings->owner[slot] = index;
}

/* Offer the driver @count placed jobs. Returns how many it took, or a negative errno. */
static int enter(struct card *card, unsigned int count)
{
	struct rings *rings = &card->rings;
	int taken;

	/* Pairs with the driver's acquire of sq_tail, before it copies the entries. */
	__atomic_store_n(&rings->shared->sq_tail, rings->sq_tail + count, __ATOMIC_RELEASE);
	taken = node_call(card->fd, CREST_IOCTL_ENTER, &(struct crest_enter){ .submit = count });

	/* The driver reads the ring only in that call, so what it left can be withdrawn. */
	rings->sq_tail += MAX(taken, 0);
	__atomic_store_n(&rings->shared->sq_tail, rings->sq_tail, __ATOMIC_RELAXED);
	return taken;
}

void rings_stage(struct crest_engine *engine, unsigned int ahead, const struct task *task)
{
	struct rings *rings = &to_card(engine)->rings;
	struct pending *pending = pending_at(rings, rings->next + ahead);
	const struct dp_job *job = &task->job;

	pending->finished = false;
	pending->cancelled = false;
	pending->losses = 0;
	pending->sqe = (struct crest_sqe){
		.opcode = task->profile->traits->opcode,
		.bit_offset = job->bit_offset,
		.flags = job->flags | (task->deadline ? CREST_JOB_DEADLINE : 0),
		.profile = task->profile->handle,
		.blocks = job->blocks,
		.first_block = job->first_block,
		.user_data = task->user_data,
		.deadline_ns = task->deadline,
		.deadline_clock = task->deadline ? CLOCK_MONOTONIC : 0,
	};
	for (unsigned int i = 0; i < CREST_RANGES; i++)
		if (job->size[i])
			pending->sqe.range[i] = (struct crest_range){
				.buffer = task->buffer[i]->handle,
				.length = job->size[i],
				.offset = (uint8_t *)job->data[i] - task->buffer[i]->data,
			};
	place(rings, ahead, rings->next + ahead);
}

int rings_start(struct crest_engine *engine, unsigned int count, struct crest_error *error)
{
	struct card *card = to_card(engine);
	int taken = enter(card, count);

	if (taken < 0)
		return node_fail(card->path, taken, "submit", error);
	card->rings.next += taken;
	return taken;
}

static bool result_is_ready(const struct rings *rings)
{
	return rings->oldest != rings->next && pending_at(rings, rings->oldest)->finished;
}

/*
 * The driver gives POLLIN while a completion is unread. While the table has a result for the
 * program, one is left unread in its stead, in the slot that the finished job has no use for.
 */
static void publish_head(const struct rings *rings)
{
	/* Pairs with the driver's acquire of cq_head, before it gives those slots to new jobs. */
	__atomic_store_n(&rings->shared->cq_head, rings->cq_head - result_is_ready(rings),
			 __ATOMIC_RELEASE);
}

static void finish(struct pending *pending, const struct crest_cqe *cqe)
{
	pending->finished = true;
	pending->result = (struct crest_result){
		.user_data = pending->sqe.user_data,
		.blocks = cqe->blocks,
		.saturated = cqe->saturated,
		.time_ns = cqe->time_ns,
		.status = status_errno(cqe->status),
		.message = status_message(cqe->status),
	};
	memcpy(&pending->result.peak_power, &cqe->peak, sizeof(cqe->peak));
}

/*
 * A job at the back of a deep queue sits through many resets without having run. So its losses
 * count only while no other job succeeds; at most a queue's depth of them can, before it is reaped.
 */
static bool may_retry(const struct card *card, struct pending *pending)
{
	if (pending->successes != card->rings.successes) {
		pending->successes = card->rings.successes;
		pending->losses = 0;
	}
	return pending->losses++ < card->retries;
}

/* Why a job that was lost is no longer wanted; or CREST_STATUS_OK. */
static enum crest_status unwanted(const struct pending *pending)
{
	if (pending->cancelled)
		return CREST_STATUS_CANCELLED;
	if (pending->sqe.deadline_ns && now_ns() >= pending->sqe.deadline_ns)
		return CREST_STATUS_EXPIRED;
	return CREST_STATUS_OK;
}

/* Send the @count jobs that are placed. Those that the driver does not take are finished. */
static void send_again(struct card *card, unsigned int count)
{
	struct rings *rings = &card->rings;
	struct crest_cqe failure = { .status = CREST_STATUS_RESET };
	int taken;

	publish_head(rings);
	taken = enter(card, count);
	if (taken == -ENODEV)
		failure.status = CREST_STATUS_NO_DEVICE;
	count -= MAX(taken, 0);
	for (unsigned int i = 0; i < count; i++)
		finish(pending_at(rings, rings->owner[(rings->sq_tail + i) & rings->mask]),
		       &failure);
}

/* Read every completion. The caller publishes the head. */
static void collect(struct card *card)
{
	struct rings *rings = &card->rings;
	/* Pairs with the driver's release of cq_tail, after it fills the entries. */
	uint32_t tail = __atomic_load_n(&rings->shared->cq_tail, __ATOMIC_ACQUIRE);
	unsigned int lost = 0;

	while (rings->cq_head != tail) {
		uint32_t slot = rings->cq_head++ & rings->mask, index = rings->owner[slot];
		const struct crest_cqe *cqe = &rings->cq[slot];
		struct pending *pending = pending_at(rings, index);
		bool is_lost = status_errno(cqe->status) == -EAGAIN;
		enum crest_status ended = is_lost ? unwanted(pending) : CREST_STATUS_OK;

		rings->successes += cqe->status == CREST_STATUS_OK;
		if (ended)
			finish(pending, &(struct crest_cqe){ .status = ended });
		else if (is_lost && may_retry(card, pending))
			place(rings, lost++, index);
		else
			finish(pending, cqe);
	}
	if (lost)
		send_again(card, lost);
}

unsigned int rings_take(struct crest_engine *engine, struct crest_result *results, unsigned int max)
{
	struct card *card = to_card(engine);
	struct rings *rings = &card->rings;
	unsigned int count = 0;

	collect(card);
	while (count < max && result_is_ready(rings))
		results[count++] = pending_at(rings, rings->oldest++)->result;
	publish_head(rings);
	return count;
}

/* How many of the oldest @count jobs are still in the rings. */
static unsigned int unfinished(const struct rings *rings, unsigned int count)
{
	unsigned int found = 0;

	for (unsigned int i = 0; i < count; i++)
		found += !pending_at(rings, rings->oldest + i)->finished;
	return found;
}

int rings_wait(struct crest_engine *engine, unsigned int count, uint64_t deadline,
	       struct crest_error *error)
{
	struct card *card = to_card(engine);
	struct crest_enter wait = {
		.min_complete = unfinished(&card->rings, count) + result_is_ready(&card->rings),
	};

	if (deadline != NO_DEADLINE) {
		wait.flags = CREST_ENTER_DEADLINE;
		wait.deadline_ns = deadline;
	}
	if (ioctl(card->fd, CREST_IOCTL_ENTER, &wait) < 0)
		return node_fail(card->path, last_error(), "wait", error);
	return 0;
}

int rings_cancel(struct crest_engine *engine, const struct crest_cancel *which,
		 struct crest_error *error)
{
	struct card *card = to_card(engine);
	struct crest_cancel call = *which;
	int ret;

	/* The driver no longer knows a job that a reset lost. */
	for (uint32_t i = card->rings.oldest; i != card->rings.next; i++) {
		struct pending *pending = pending_at(&card->rings, i);

		pending->cancelled |= cancel_means(which, pending->sqe.user_data);
	}
	ret = node_call(card->fd, CREST_IOCTL_CANCEL, &call);
	/* EIO means that a reset is on its way, which ends them too. */
	return ret < 0 && ret != -EIO ? node_fail(card->path, ret, "cancel", error) : 0;
}

/* No job is left that would be sent again, so the caller may free what they name. */
void rings_drain(struct crest_engine *engine)
{
	while (unfinished(&to_card(engine)->rings, engine->out)) {
		int ret = rings_wait(engine, engine->out, NO_DEADLINE, NULL);

		if (ret && ret != -EINTR)
			return;
		rings_take(engine, NULL, 0);
	}
}

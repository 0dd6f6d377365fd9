// SPDX-License-Identifier: MIT
/*
 * A job of any length in any memory, for an engine that reaches only its own buffers.
 *
 * The job is cut into pieces. Ranges that the engine cannot reach pass through the slots of one
 * buffer, so that the copies for one piece overlap the work on the others.
 */
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "engine.h"

#define SLOTS 3
#define COPIED_PIECE (1U << 20) /* bytes */
#define DIRECT_PIECE (1U << 30)
#define LEAST_BUFFER (64U << 10)
#define RANGE_ALIGN 64

struct bounce {
	const struct task *task;
	struct crest_engine *engine;
	bool copied[CREST_RANGES];
	size_t offset[CREST_RANGES]; /* in a slot */
	size_t slot_size;
	uint32_t piece_blocks, pieces, slots;
};

/* The first @most blocks of a piece. */
static void cut_to(const struct bounce *bounce, uint32_t piece, uint32_t most, struct dp_job *part)
{
	const struct task *task = bounce->task;
	uint32_t skip = piece * bounce->piece_blocks;
	size_t offset[CREST_RANGES];

	dp_job_slice(task->profile->plan, &task->job, skip, MIN(most, task->job.blocks - skip),
		     part, offset);
}

static void cut(const struct bounce *bounce, uint32_t piece, struct dp_job *part)
{
	cut_to(bounce, piece, bounce->piece_blocks, part);
}

/* Give each copied range the room in a slot that the longest piece needs. */
static void lay_out_slot(struct bounce *bounce)
{
	size_t longest[CREST_RANGES] = { 0 };

	for (uint32_t piece = 0; piece < bounce->pieces; piece++) {
		struct dp_job part;

		cut(bounce, piece, &part);
		for (unsigned int i = 0; i < CREST_RANGES; i++)
			longest[i] = MAX(longest[i], part.size[i]);
	}
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		bounce->offset[i] = bounce->slot_size;
		if (bounce->copied[i])
			bounce->slot_size += roundup(longest[i], RANGE_ALIGN);
	}
}

static void lay_out(struct bounce *bounce)
{
	const struct task *task = bounce->task;
	size_t piece = DIRECT_PIECE;

	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		const struct crest_buffer *buffer = task->buffer[i];

		bounce->copied[i] = task->job.size[i] &&
				    (!buffer || (CREST_RANGE_IS_WRITTEN(i) && buffer->read_only));
		if (bounce->copied[i])
			piece = COPIED_PIECE;
	}
	bounce->piece_blocks = MIN(MAX(piece / dp_block_bytes(&task->job), 1), task->job.blocks);
	bounce->pieces = (task->job.blocks - 1) / bounce->piece_blocks + 1;
	bounce->slots = MIN(bounce->pieces, SLOTS);
	lay_out_slot(bounce);
}

static int reserve(struct crest_engine *engine, size_t size, struct crest_error *error)
{
	if (!size || (engine->bounce && engine->bounce->size >= size))
		return 0;
	crest_buffer_free(engine->bounce);
	return buffer_new_private(&engine->bounce, engine, roundup(size, LEAST_BUFFER), error);
}

static void *slot_range(const struct bounce *bounce, uint32_t piece, unsigned int range)
{
	return bounce->engine->bounce->data + piece % SLOTS * bounce->slot_size +
	       bounce->offset[range];
}

static int send_piece(const struct bounce *bounce, uint32_t piece, struct crest_error *error)
{
	struct crest_engine *engine = bounce->engine;
	struct task part = *bounce->task;
	int ret;

	cut(bounce, piece, &part.job);
	ret = task_check_flags(&part, error);
	if (ret)
		return ret;
	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		if (!bounce->copied[i])
			continue;
		if (!CREST_RANGE_IS_WRITTEN(i))
			memcpy(slot_range(bounce, piece, i), part.job.data[i], part.job.size[i]);
		part.job.data[i] = slot_range(bounce, piece, i);
		part.buffer[i] = engine->bounce;
	}
	engine->ops->stage(engine, 0, &part);
	ret = queue_start(engine, 1, error);
	if (!ret)
		return fail(error, -EAGAIN, "%s took no job; try again", engine->info.name);
	return MIN(ret, 0);
}

static void add_piece(const struct bounce *bounce, uint32_t piece,
		      const struct crest_result *result, struct crest_result *total)
{
	struct dp_job part;

	cut_to(bounce, piece, MIN(result->blocks, bounce->piece_blocks), &part);
	for (unsigned int i = 0; i < CREST_RANGES; i++)
		if (bounce->copied[i] && CREST_RANGE_IS_WRITTEN(i))
			memcpy(part.data[i], slot_range(bounce, piece, i), part.size[i]);
	total->blocks += result->blocks;
	total->saturated += result->saturated;
	total->time_ns += result->time_ns;
	total->peak_power = fmaxf(total->peak_power, result->peak_power);
}

static int collect_piece(const struct bounce *bounce, uint32_t piece, struct crest_result *total,
			 struct crest_error *error)
{
	struct crest_result result;
	int ret;

	ret = queue_next(bounce->engine, &result, error);
	if (ret)
		return ret;
	if (result.blocks && (!result.status || result.status == -ETIME))
		add_piece(bounce, piece, &result, total);
	if (result.status) {
		total->status = result.status;
		total->message = result.message;
		return fail(error, result.status, "%s: %s", bounce->engine->info.name,
			    result.message);
	}
	return 0;
}

int bounce_run(const struct task *task, struct crest_result *result, struct crest_error *error)
{
	struct bounce bounce = { .task = task, .engine = task->profile->engine };
	uint32_t sent = 0, collected = 0;
	struct crest_result dropped;
	int ret;

	lay_out(&bounce);
	ret = reserve(bounce.engine, bounce.slots * bounce.slot_size, error);
	while (!ret && collected < bounce.pieces) {
		if (sent < bounce.pieces &&
		    sent - collected < MIN(SLOTS, bounce.engine->info.depth))
			ret = send_piece(&bounce, sent++, error);
		else
			ret = collect_piece(&bounce, collected++, result, error);
	}

	/* After a failure, later pieces may still be writing to the caller's buffers. */
	queue_abandon(bounce.engine);
	while (bounce.engine->out && !queue_next(bounce.engine, &dropped, NULL))
		;
	return ret;
}

// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <sys/param.h>

#include "pipeline.h"

/* Bytes of samples in a job: the caller's stay in its cache, and the others pay for a wake-up. */
#define CALLER_JOB_SIZE (256U << 10)
#define QUEUED_JOB_SIZE (1U << 20)
/* Samples examined for each worker: slow schemes still show progress and stop soon. */
#define MAX_JOB_WORK (1U << 25)
/* With fewer the caller wakes too often; more outgrow the cache. */
#define MIN_SLOTS 6
#define MAX_RING_SIZE (32U << 20) /* unless two jobs need more */

uint64_t pipeline_job_blocks(const struct crest_profile *profile, size_t block_size)
{
	uint64_t blocks =
		(profile->engine->info.workers ? QUEUED_JOB_SIZE : CALLER_JOB_SIZE) / block_size;

	blocks = MIN(blocks, MAX_JOB_WORK / MAX(profile->shape.work, 1));
	return MAX(MAX(blocks, profile->traits->least_blocks), 1);
}

/* The slot of the @index-th job that is out. */
static unsigned int slot_of(const struct pipeline *pipeline, unsigned int index)
{
	return (pipeline->head + pipeline->slots - pipeline->out + index) % pipeline->slots;
}

/* As queue_reap() takes it. */
static int ms_until(uint64_t deadline)
{
	uint64_t now;

	if (deadline == NO_DEADLINE)
		return -1;
	now = now_ns();
	return howmany(deadline - MIN(now, deadline), NS_PER_MS);
}

/* Take the results that are ready, and wait until there are @count, or until @deadline. */
static void reap(struct pipeline *pipeline, unsigned int count, uint64_t deadline)
{
	struct crest_result results[PIPELINE_MAX_SLOTS];
	struct crest_error why;

	while (pipeline->reaped < pipeline->out) {
		int got = queue_reap(pipeline->profile->engine, results, count - pipeline->reaped,
				     pipeline->out - pipeline->reaped, ms_until(deadline), &why);

		if (got < 0 && got != -EINTR) {
			pipeline->failure = why;
			return;
		}
		for (int i = 0; i < got; i++)
			pipeline->results[slot_of(pipeline, pipeline->reaped++)] = results[i];
		if (pipeline->reaped >= count || !ms_until(deadline))
			return;
	}
}

/* Even after a wait has failed: the next tenant would take a result that is left for its own. */
static void leave(struct tenant *tenant)
{
	struct pipeline *pipeline = (struct pipeline *)tenant;
	struct crest_engine *engine = pipeline->profile->engine;

	engine->ops->drain(engine);
	reap(pipeline, pipeline->out, NO_DEADLINE);
}

int pipeline_init(struct pipeline *pipeline, struct crest_profile *profile,
		  const size_t sizes[CREST_RANGES], struct crest_error *error)
{
	const struct crest_engine_info *info = &profile->engine->info;
	size_t offsets[CREST_RANGES], size = 0;
	unsigned int slots = 1;
	int ret;

	for (unsigned int i = 0; i < CREST_RANGES; i++) {
		offsets[i] = size;
		size += roundup(sizes[i], STREAM_ALIGN);
	}
	if (info->workers) {
		slots = MIN(MAX(2 * info->workers, MIN_SLOTS), MAX(MAX_RING_SIZE / size, 2));
		slots = MIN(slots, MIN(info->depth, PIPELINE_MAX_SLOTS));
	}
	pipeline->tenant.leave = leave;
	pipeline->profile = profile;
	pipeline->slots = slots;
	ret = buffer_new_private(&pipeline->buffer, profile->engine, slots * size, error);
	for (unsigned int i = 0; !ret && i < slots; i++) {
		uint8_t *data = pipeline->buffer->data + i * size;

		pipeline->jobs[i] = (struct crest_job){
			.input = data + offsets[CREST_RANGE_INPUT],
			.output = data + offsets[CREST_RANGE_OUTPUT],
			.records = (struct crest_block *)(data + offsets[CREST_RANGE_RECORDS]),
			.mask = sizes[CREST_RANGE_MASK] ? data + offsets[CREST_RANGE_MASK] : NULL,
		};
	}
	return ret;
}

void pipeline_fini(struct pipeline *pipeline)
{
	struct crest_engine *engine = pipeline->buffer ? pipeline->buffer->engine : NULL;

	if (engine && engine->tenant == &pipeline->tenant) {
		queue_abandon(engine);
		leave(&pipeline->tenant);
		engine->tenant = NULL;
	}
	crest_buffer_free(pipeline->buffer);
}

struct crest_job *pipeline_head(struct pipeline *pipeline)
{
	return pipeline->out + pipeline->lent < pipeline->slots ? &pipeline->jobs[pipeline->head] :
								  NULL;
}

int pipeline_submit(struct pipeline *pipeline, struct crest_error *error)
{
	int ret = queue_submit(&pipeline->tenant, pipeline->profile,
			       &pipeline->jobs[pipeline->head], 1, error);

	if (ret != 1)
		return ret   ?:
			       fail(error, -EAGAIN, "%s took no job; try again",
				    pipeline->profile->engine->info.name);
	pipeline->head = (pipeline->head + 1) % pipeline->slots;
	pipeline->out++;
	return 0;
}

int pipeline_take(struct pipeline *pipeline, bool wait, uint64_t timeout_ms,
		  const struct crest_job **job, const struct crest_result **result,
		  struct crest_error *error)
{
	/* Half the ring shares one wake-up, while the other half keeps the engine busy. */
	unsigned int count = wait || pipeline->out < pipeline->slots ? wait :
								       howmany(pipeline->slots, 2);
	unsigned int slot = slot_of(pipeline, 0);

	if (!pipeline->reaped && !pipeline->failure.code)
		reap(pipeline, count,
		     count && timeout_ms ? now_ns() + timeout_ms * NS_PER_MS : NO_DEADLINE);
	if (!pipeline->reaped && pipeline->failure.code)
		return fail(error, pipeline->failure.code, "%s", pipeline->failure.message);
	if (!pipeline->reaped)
		return count && pipeline->out ? -ETIMEDOUT : 0;
	pipeline->reaped--;
	pipeline->out--;
	pipeline->lent = true;
	*job = &pipeline->jobs[slot];
	*result = &pipeline->results[slot];
	if ((*result)->status)
		return fail(error, (*result)->status, "%s: block %" PRIu64 ": %s",
			    pipeline->profile->engine->info.name, (*job)->first_block,
			    (*result)->message);
	return 1;
}

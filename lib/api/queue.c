// SPDX-License-Identifier: MIT
/* Jobs on either engine: the simple call, and the queue that streams share with the program. */
#include <inttypes.h>
#include <sys/param.h>

#include "engine/engine.h"

int queue_start(struct crest_engine *engine, unsigned int count, struct crest_error *error)
{
	int started = engine->ops->start(engine, count, error);

	if (started > 0)
		engine->out += started;
	return started;
}

/* Make @tenant, or with NULL the program, the one whose jobs are out. */
static void let_to(struct crest_engine *engine, struct tenant *tenant)
{
	if (engine->tenant && engine->tenant != tenant)
		engine->tenant->leave(engine->tenant);
	engine->tenant = tenant;
}

static int fail_busy(const struct crest_engine *engine, struct crest_error *error)
{
	return fail(error, -EBUSY, "%u submitted jobs are not yet reaped: reap them first",
		    engine->out);
}

int queue_submit(struct tenant *tenant, struct crest_profile *profile, const struct crest_job *jobs,
		 unsigned int count, struct crest_error *error)
{
	struct crest_engine *engine = profile->engine;

	if (tenant && !engine->tenant && engine->out)
		return fail_busy(engine, error);
	let_to(engine, tenant);
	count = MIN(count, engine->info.depth - engine->out);
	for (unsigned int i = 0; i < count; i++) {
		struct crest_error why;
		struct task task;

		if (task_init(&task, profile, &jobs[i], &why) || task_check_buffers(&task, &why))
			return fail(error, why.code, "job %u: %s", i, why.message);
		engine->ops->stage(engine, i, &task);
	}
	return count ? queue_start(engine, count, error) : 0;
}

int crest_submit(struct crest_profile *profile, const struct crest_job *jobs, unsigned int count,
		 struct crest_error *error)
{
	return queue_submit(NULL, profile, jobs, count, error);
}

int queue_reap(struct crest_engine *engine, struct crest_result *results, unsigned int min,
	       unsigned int max, int timeout_ms, struct crest_error *error)
{
	uint64_t deadline = NO_DEADLINE;
	struct crest_error why;
	unsigned int got;
	int ret = 0;

	if (min > max)
		return refuse(error, "min=%u: use at most max, which is %u", min, max);
	min = MIN(min, engine->out);
	max = MIN(max, engine->out);
	if (!max)
		return 0;

	got = engine->ops->take(engine, results, max);
	if (got < min && timeout_ms >= 0)
		deadline = now_ns() + timeout_ms * NS_PER_MS;
	while (got < min && !ret) {
		ret = engine->ops->wait(engine, min - got, deadline, &why);
		got += engine->ops->take(engine, results + got, max - got);
	}
	engine->out -= got;

	if (got || !ret || ret == -ETIME)
		return got;
	if (ret == -EINTR)
		return fail(error, ret, "a signal cut the wait short");
	return fail(error, ret, "%s", why.message);
}

int crest_reap(struct crest_engine *engine, struct crest_result *results, unsigned int min,
	       unsigned int max, int timeout_ms, struct crest_error *error)
{
	let_to(engine, NULL);
	return queue_reap(engine, results, min, max, timeout_ms, error);
}

int queue_next(struct crest_engine *engine, struct crest_result *result, struct crest_error *error)
{
	struct crest_error why;
	int ret;

	do
		ret = queue_reap(engine, result, 1, 1, -1, &why);
	while (ret == -EINTR);
	return ret < 0 ? fail(error, ret, "%s", why.message) : 0;
}

int crest_cancel(struct crest_engine *engine, uint64_t user_data, unsigned int flags,
		 struct crest_error *error)
{
	struct crest_cancel which = { .user_data = user_data,
				      .flags = flags ? CREST_CANCEL_ALL : 0 };

	if (flags & ~CREST_EVERY_JOB)
		return refuse(error, "flags=%#x: use CREST_EVERY_JOB or 0", flags);
	if (flags && user_data)
		return refuse(error, "user_data=%" PRIu64 ": use 0 with CREST_EVERY_JOB",
			      user_data);
	if (!(engine->info.controls & CREST_HAS_CANCEL))
		return fail_lacking(engine, "call", "crest_cancel()", error);
	return engine->out && !engine->tenant ? engine->ops->cancel(engine, &which, error) : 0;
}

void queue_abandon(struct crest_engine *engine)
{
	if (engine->out && engine->info.controls & CREST_HAS_CANCEL)
		engine->ops->cancel(engine, &(struct crest_cancel){ .flags = CREST_CANCEL_ALL },
				    NULL);
}

int crest_transmit(struct crest_profile *profile, const struct crest_job *job,
		   struct crest_error *error)
{
	struct crest_engine *engine = profile->engine;
	struct crest_result result = { 0 };
	struct task task;
	int ret = 0;

	let_to(engine, NULL);
	if (engine->out) {
		ret = fail_busy(engine, error);
	} else if (!job->blocks) {
		ret = job_check_known(profile, job, error);
	} else {
		ret = task_init(&task, profile, job, error);
		if (!ret)
			ret = engine->ops->run(&task, &result, error);
	}

	if (job->result) {
		result.user_data = job->user_data;
		if (!result.status) {
			result.status = ret;
			result.message = ret ? "the job did not run" :
					       status_message(CREST_STATUS_OK);
		}
		*job->result = result;
	}
	return ret;
}

// SPDX-License-Identifier: MIT
/* The soft engine's operations. */
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "soft.h"

#define MAX_DEPTH 65536
/* Each step of nice is worth a factor of 1.25, so this is about the card's factor of 8. */
#define NICE_STEPS 9
/* Jobs are done in the caller if they should take less than a wake-up, and cannot take long. */
#define CALLER_NS 20000
#define CALLER_WORK (1U << 20)

static struct soft *to_soft(struct crest_engine *engine)
{
	return (struct soft *)engine;
}

static void soft_stage(struct crest_engine *engine, unsigned int ahead, const struct task *task)
{
	struct soft *soft = to_soft(engine);

	*slot_at(soft, soft->started + ahead) = slot_for(soft->threads, task);
}

static bool is_quicker_in_caller(struct soft *soft, unsigned int count)
{
	uint64_t time = 0, work = 0;

	if (soft->done != soft->started || soft->nice_steps)
		return false;
	for (unsigned int i = 0; i < count && time <= CALLER_NS && work <= CALLER_WORK; i++) {
		const struct task *task = &slot_at(soft, soft->started + i)->task;
		uint64_t most = task->profile->traits->work;

		work += task->job.blocks * most;
		time += task->job.blocks * (task->profile->block_ns ?: most);
	}
	return time <= CALLER_NS && work <= CALLER_WORK;
}

/* With workers, a result has its time wherever the job ran. */
static void run_in_caller(const struct soft *soft, struct slot *slot)
{
	uint64_t start = soft->threads ? now_ns() : 0;

	slot_run_in_caller(slot);
	slot->time_ns = soft->threads ? now_ns() - start : 0;
	if (soft->threads && slot->made)
		slot->task.profile->block_ns = slot->time_ns / slot->made + 1;
}

/* With the lock. */
static void start(struct soft *soft, unsigned int count)
{
	if (!soft->threads || is_quicker_in_caller(soft, count)) {
		for (unsigned int i = 0; i < count; i++)
			run_in_caller(soft, slot_at(soft, soft->done++));
		soft->started = soft->claimed = soft->done;
		update_event(soft);
	} else {
		soft->started += count;
		pthread_cond_broadcast(&soft->work);
	}
}

/* Only for a stream: the program need never wait for its own jobs, and a signal must end its wait. */
static bool will_help(const struct crest_engine *engine)
{
	return engine->tenant && engine->caller_helps;
}

static int soft_start(struct crest_engine *engine, unsigned int count,
		      struct crest_error *error __attribute__((unused)))
{
	struct soft *soft = to_soft(engine);

	lock(soft);
	if (!will_help(engine))
		seat_set(soft, false);
	start(soft, count);
	unlock(soft);
	return count;
}

static void report(struct soft *soft, const struct slot *slot, struct crest_result *result)
{
	const struct dp_job *job = &slot->task.job;
	enum crest_status status = slot->made < job->blocks ? slot_stopped(slot) : CREST_STATUS_OK;

	*result = (struct crest_result){
		.user_data = slot->task.user_data,
		.blocks = slot->made,
		.saturated = slot->result.saturated,
		.time_ns = slot->time_ns,
		.peak_power = slot->result.peak,
		.status = status_errno(status),
		.message = status_message(status),
	};
	soft->counters.jobs++;
	soft->counters.failed_jobs += !!status;
	soft->counters.blocks += slot->made;
	if (!status) {
		soft->counters.bytes_in += dp_bytes(job->size, false);
		soft->counters.bytes_out += dp_bytes(job->size, true);
	}
	soft->counters.saturated += result->saturated;
	soft->counters.busy_ns += result->time_ns;
}

static unsigned int soft_take(struct crest_engine *engine, struct crest_result *results,
			      unsigned int max)
{
	struct soft *soft = to_soft(engine);
	unsigned int count = 0;

	lock(soft);
	while (count < max && soft->taken != soft->done)
		report(soft, slot_at(soft, soft->taken++), &results[count++]);
	update_event(soft);
	unlock(soft);
	return count;
}

/* For @count results, or 0 once the caller is awake. False if there is nothing to wait for. */
static bool set_awaited(struct soft *soft, unsigned int count)
{
	bool lacking;

	lock(soft);
	lacking = soft->done - soft->taken < count;
	soft->awaited = lacking ? count : 0;
	unlock(soft);
	return lacking;
}

/*
 * On an eventfd, because a signal does not end the wait for a condition variable. A wake-up that comes
 * too late for its own wait ends the next one early.
 */
static int sleep_for(struct soft *soft, unsigned int count, uint64_t deadline,
		     struct crest_error *error)
{
	struct pollfd alarm = { .fd = soft->alarm, .events = POLLIN };
	uint64_t now = now_ns(), left = deadline > now ? deadline - now : 0;
	struct timespec timeout = { left / NS_PER_SECOND, left % NS_PER_SECOND };
	eventfd_t rings;
	int ready, ret;

	if (!set_awaited(soft, count))
		return 0;
	ready = ppoll(&alarm, 1, deadline == NO_DEADLINE ? NULL : &timeout, NULL);
	if (ready < 0)
		ret = fail(error, last_error(), "cannot wait for the workers: %m");
	else
		ret = ready ? 0 : -ETIME;
	set_awaited(soft, 0);
	eventfd_read(soft->alarm, &rings);
	return ret;
}

static int soft_wait(struct crest_engine *engine, unsigned int count, uint64_t deadline,
		     struct crest_error *error)
{
	struct soft *soft = to_soft(engine);
	int ret;

	if (!will_help(engine))
		return sleep_for(soft, count, deadline, error);
	seat_help(soft, count, deadline);
	ret = sleep_for(soft, count, deadline, error);
	seat_go_away(soft);
	return ret;
}

static int soft_cancel(struct crest_engine *engine, const struct crest_cancel *which,
		       struct crest_error *error __attribute__((unused)))
{
	struct soft *soft = to_soft(engine);

	lock(soft);
	for (uint64_t i = soft->done; i != soft->started; i++)
		if (cancel_means(which, slot_at(soft, i)->task.user_data))
			slot_stop(slot_at(soft, i), CREST_STATUS_CANCELLED);
	unlock(soft);
	return 0;
}

static void soft_drain(struct crest_engine *engine)
{
	struct soft *soft = to_soft(engine);

	lock(soft);
	seat_finish_all(soft);
	while (soft->done != soft->started)
		pthread_cond_wait(&soft->idle, &soft->lock);
	unlock(soft);
}

static int outcome(const struct crest_result *result, struct crest_error *error)
{
	return result->status ? fail(error, result->status, "soft: %s", result->message) : 0;
}

static int soft_run(const struct task *task, struct crest_result *result, struct crest_error *error)
{
	struct crest_engine *engine = task->profile->engine;
	struct soft *soft = to_soft(engine);
	struct slot slot = slot_for(soft->threads, task);

	if (soft->threads > 1 && task->job.blocks > slot.slice) {
		soft_stage(engine, 0, task);
		lock(soft);
		seat_set(soft, !soft->nice_steps);
		start(soft, 1);
		unlock(soft);
		soft_drain(engine);
		soft_take(engine, result, 1);
		return outcome(result, error);
	}

	/* Waking one worker, only to wait for it, gains nothing. */
	run_in_caller(soft, &slot);
	report(soft, &slot, result);
	return outcome(result, error);
}

static int soft_profile_load(struct crest_profile *profile,
			     const void *record __attribute__((unused)), struct crest_error *error)
{
	struct soft *soft = to_soft(profile->engine);
	size_t size = profile->traits->scratch;

	for (unsigned int i = 0; i < soft->threads; i++) {
		struct worker *worker = &soft->workers[i];
		void *scratch;

		if (worker->scratch_size >= size)
			continue;
		scratch = dp_scratch_new(size);
		if (!scratch)
			return fail_memory(error);
		soft_drain(&soft->engine);
		free(worker->scratch);
		worker->scratch = scratch;
		worker->scratch_size = size;
	}
	return 0;
}

static void soft_profile_release(struct crest_profile *profile __attribute__((unused)))
{
}

static int soft_buffer_add(struct crest_buffer *buffer, struct crest_error *error)
{
	if (buffer->registered)
		return 0;
	buffer->data = mmap(NULL, buffer->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0);
	if (buffer->data == MAP_FAILED)
		return fail(error, -ENOMEM, "size=%zu: out of memory", buffer->size);
	return 0;
}

static void soft_buffer_release(struct crest_buffer *buffer)
{
	if (!buffer->registered)
		munmap(buffer->data, buffer->size);
}

static int soft_counters(struct crest_engine *engine, struct crest_counters *counters,
			 struct crest_error *error __attribute__((unused)))
{
	*counters = to_soft(engine)->counters;
	return 0;
}

static int soft_fd(struct crest_engine *engine)
{
	struct soft *soft = to_soft(engine);

	lock(soft);
	soft->polled = true;
	update_event(soft);
	unlock(soft);
	return soft->event;
}

static void soft_close(struct crest_engine *engine)
{
	struct soft *soft = to_soft(engine);

	workers_stop(soft);
	if (soft->event >= 0)
		close(soft->event);
	if (soft->alarm >= 0)
		close(soft->alarm);
	pthread_cond_destroy(&soft->seat.free);
	pthread_cond_destroy(&soft->idle);
	pthread_cond_destroy(&soft->work);
	pthread_mutex_destroy(&soft->lock);
	free(soft->slots);
	free(soft->workers);
	free(soft);
}

static const struct engine_ops soft_ops = {
	.close = soft_close,
	.counters = soft_counters,
	.fd = soft_fd,
	.profile_load = soft_profile_load,
	.profile_release = soft_profile_release,
	.buffer_add = soft_buffer_add,
	.buffer_release = soft_buffer_release,
	.stage = soft_stage,
	.start = soft_start,
	.take = soft_take,
	.wait = soft_wait,
	.cancel = soft_cancel,
	.drain = soft_drain,
	.run = soft_run,
};

static void describe(struct crest_engine_info *info, const struct engine_options *options)
{
	*info = (struct crest_engine_info){
		.name = "soft",
		.simd = dp_simd_name(options->simd),
		.workers = options->threads,
		.depth = options->depth,
		.max_depth = MAX_DEPTH,
		.max_buffers = UINT32_MAX,
		.max_profiles = UINT32_MAX,
		.schemes = dp_schemes(),
		.operations = dp_operations(),
		.job_flags = dp_job_flags(),
		.controls = ALL_CONTROLS,
		.max_buffer_size = UINT64_MAX,
		.max_allocated = UINT64_MAX,
		.max_registered = UINT64_MAX,
		.max_block_work = DP_MAX_BLOCK_WORK,
		.max_card_profiles = UINT64_MAX,
		.max_kernel_memory = UINT64_MAX,
	};
}

int soft_open(struct crest_engine **engine, const struct engine_options *options,
	      struct crest_error *error)
{
	static const int nice_steps[CREST_QUEUE_PRIORITIES] = {
		[CREST_QUEUE_LOW] = NICE_STEPS,
		[CREST_QUEUE_HIGH] = -NICE_STEPS,
	};
	struct soft *soft;
	int ret;

	if (options->depth > MAX_DEPTH)
		return refuse(error, "depth=%u: use at most %u", options->depth, MAX_DEPTH);
	soft = malloc(sizeof(*soft));
	if (!soft)
		return fail_memory(error);
	*soft = (struct soft){
		.engine = { .ops = &soft_ops, .simd = options->simd },
		.workers = calloc(options->threads + 1, sizeof(*soft->workers)),
		.slots = calloc(options->depth, sizeof(*soft->slots)),
		.nice_steps = nice_steps[options->priority],
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.work = PTHREAD_COND_INITIALIZER,
		.idle = PTHREAD_COND_INITIALIZER,
		.seat.free = PTHREAD_COND_INITIALIZER,
	};
	/* With a CPU of its own, a stream's caller costs the workers nothing. */
	soft->engine.caller_helps = options->threads >= MAX(options->cpus, 2) && !soft->nice_steps;
	describe(&soft->engine.info, options);

	soft->event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	soft->alarm = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (soft->event < 0 || soft->alarm < 0)
		ret = fail(error, last_error(), "cannot make an eventfd: %m");
	else if (!soft->workers || !soft->slots)
		ret = fail_memory(error);
	else
		ret = workers_start(soft, options->threads, error);
	if (ret) {
		soft_close(&soft->engine);
		return ret;
	}
	*engine = &soft->engine;
	return 0;
}

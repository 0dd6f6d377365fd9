// SPDX-License-Identifier: MIT
/*
 * Ending jobs early: cancelling, deadlines, and a stream's timeout; and the soft engine's priority.
 * Arguments name the engines to use in place of the soft ones.
 */
#include <dirent.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <time.h>

#include "burst.h"

#define SLOW "fft=32768 cfr=target=1,rounds=2031" /* a block takes seconds */
#define QUICK "fft=64 cp=8 window=4 scheme=slm"
#define MS 1000000ULL

static const char *const soft_engines[] = { "soft,threads=1", "soft,threads=3" };

static uint64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000 * MS + time.tv_nsec;
}

static struct crest_result expect(const struct burst *burst, uint64_t user_data, int code)
{
	struct crest_result result;

	assert_int_equal(crest_reap(burst->engine, &result, 1, 1, -1, &unit_error), 1);
	assert_int_equal(result.user_data, user_data);
	assert_int_equal(-result.status, code);
	return result;
}

static void submit(const struct burst *burst, struct crest_profile *profile, uint64_t user_data)
{
	struct crest_job job = burst_job(burst, user_data, 1);

	assert_int_equal(crest_submit(profile, &job, 1, &unit_error), 1);
}

/* Lets the workers get into a block. */
static void expect_nothing_yet(const struct burst *burst)
{
	struct crest_result result;

	assert_int_equal(crest_reap(burst->engine, &result, 1, 1, 10, &unit_error), 0);
}

static void only_the_jobs_named_are_cancelled(void **state)
{
	const struct burst burst = burst_new(*state, SLOW, 4);
	struct crest_profile *plain = unit_profile(burst.engine, "fft=32768");
	const struct burst wanted = burst_sent("fft=32768", 4, NULL);
	size_t block = burst.whole.output_size / 4;
	struct crest_counters counters;

	burst_register(&burst);
	for (unsigned int i = 0; i < 4; i++)
		submit(&burst, i % 2 ? plain : burst.profile, i);
	expect_nothing_yet(&burst);
	assert_done(crest_cancel(burst.engine, 7, 0, &unit_error));
	assert_done(crest_cancel(burst.engine, 2, 0, &unit_error));
	expect_nothing_yet(&burst);
	assert_done(crest_cancel(burst.engine, 0, 0, &unit_error));
	for (unsigned int i = 0; i < 4; i++)
		assert_int_equal(expect(&burst, i, i % 2 ? 0 : ECANCELED).blocks, i % 2);
	for (unsigned int i = 1; i < 4; i += 2)
		assert_memory_equal((char *)burst.whole.output + i * block,
				    (char *)wanted.whole.output + i * block, block);
	assert_done(crest_engine_counters(burst.engine, &counters, &unit_error));
	assert_int_equal(counters.failed_jobs, 2);
	assert_int_equal(counters.blocks, 2);

	submit(&burst, burst.profile, 0);
	submit(&burst, burst.profile, 2);
	assert_done(crest_cancel(burst.engine, 0, CREST_EVERY_JOB, &unit_error));
	submit(&burst, plain, 1);
	crest_profile_free(burst.profile);
	expect(&burst, 0, ECANCELED);
	expect(&burst, 2, ECANCELED);
	expect(&burst, 1, 0);
}

static void a_bad_cancel_is_refused(void **state)
{
	struct crest_engine *engine = unit_engine(*state);

	assert_fails(crest_cancel(engine, 0, 2, &unit_error), EINVAL, "flags=0x2|CREST_EVERY_JOB");
	assert_fails(crest_cancel(engine, 5, CREST_EVERY_JOB, &unit_error), EINVAL,
		     "user_data=5|use 0");
	assert_done(crest_cancel(engine, 0, CREST_EVERY_JOB, &unit_error));
}

static void a_deadline_ends_a_block(void **state)
{
	struct burst burst = burst_new(*state, SLOW, 2);
	struct crest_result result;

	burst.whole.result = &result;
	burst.whole.deadline_ns = now() + 10 * MS;
	assert_fails(crest_transmit(burst.profile, &burst.whole, &unit_error), ETIME, "deadline");
	assert_true(now() >= burst.whole.deadline_ns);
	assert_int_equal(-result.status, ETIME);
	assert_int_equal(result.blocks, 0);
}

static void a_late_job_does_not_start(void **state)
{
	struct burst burst = burst_new(*state, QUICK, 3000);
	const struct burst wanted = burst_sent(QUICK, 3000, NULL);

	burst_register(&burst);
	burst.whole.deadline_ns = 1;
	assert_int_equal(crest_submit(burst.profile, &burst.whole, 1, &unit_error), 1);
	assert_int_equal(expect(&burst, 0, ETIME).blocks, 0);
	unit_assert_poison(burst.whole.output, burst.whole.output_size);

	burst.whole.deadline_ns = INT64_MAX;
	assert_done(crest_transmit(burst.profile, &burst.whole, &unit_error));
	burst_assert_same(&burst, &wanted);
}

/* Wherever the deadline falls. */
static void the_blocks_counted_are_whole(void **state)
{
	const struct burst wanted = burst_sent(QUICK, 8000, NULL);
	struct crest_result result = { .status = -ETIME };

	for (uint64_t time = MS / 4; result.status; time *= 2) {
		struct burst burst = burst_new(*state, QUICK, 8000);

		burst.whole.result = &result;
		burst.whole.deadline_ns = now() + time;
		crest_transmit(burst.profile, &burst.whole, &unit_error);
		assert_int_equal(-result.status, result.blocks < 8000 ? ETIME : 0);
		assert_memory_equal(burst.whole.output, wanted.whole.output,
				    wanted.whole.output_size / 8000 * result.blocks);
	}
}

static void free_stream(void *stream)
{
	crest_stream_free(stream);
}

static struct crest_stream *finished_stream(const struct burst *burst)
{
	struct crest_stream *stream;

	assert_done(crest_stream_new(&stream, burst->profile,
				     &(struct crest_stream_setup){ .timeout_ms = 1 }, &unit_error));
	assert_done(crest_stream_write(stream, burst->whole.input, burst->whole.input_size,
				       &unit_error));
	assert_done(crest_stream_finish(stream, &unit_error));
	return stream;
}

static void a_stream_outlasts_its_timeouts(void **state)
{
	const char *text = "fft=8192 cfr=target=1,rounds=60";
	const struct burst burst = burst_new(*state, text, 3), wanted = burst_sent(text, 3, NULL);
	struct crest_stream *stream = finished_stream(&burst);
	size_t size = wanted.whole.output_size, read = 0;
	char *output = unit_alloc(size + 1);
	ptrdiff_t got;

	unit_defer(free_stream, stream);
	assert_done(crest_cancel(burst.engine, 0, CREST_EVERY_JOB, &unit_error));
	while ((got = crest_stream_read(stream, output + read, size + 1 - read, &unit_error))) {
		check(got > 0 || got == -ETIMEDOUT, "%s", unit_error.message);
		read += MAX(got, 0);
	}
	assert_int_equal(read, size);
	assert_memory_equal(output, wanted.whole.output, size);
}

static void freeing_a_stream_cancels_its_jobs(void **state)
{
	const struct burst burst = burst_new(*state, SLOW, 2);
	struct crest_stream *stream = finished_stream(&burst);
	struct crest_counters counters;
	struct crest_piece piece;

	assert_fails(crest_stream_next(stream, &piece, &unit_error), ETIMEDOUT, "timeout_ms=1");
	assert_fails(crest_stream_read(stream, &piece, 1, &unit_error), ETIMEDOUT, "read again");
	crest_stream_free(stream);
	assert_done(crest_engine_counters(burst.engine, &counters, &unit_error));
	assert_int_equal(counters.failed_jobs, 2);
	assert_int_equal(counters.blocks, 0);
}

static void closing_cancels_what_nobody_can_read(void **state)
{
	const uint64_t blocks = 64; /* minutes of work */
	const size_t size = blocks * sizeof(float[32768][2]);
	struct crest_job job = { .blocks = blocks, .input_size = size, .output_size = size };
	struct crest_engine *engine;
	struct crest_buffer *buffer;
	uint64_t start;

	assert_done(crest_open(&engine, *state, &unit_error));
	assert_done(crest_buffer_new(&buffer, engine, 2 * size, &unit_error));
	job.input = crest_buffer_data(buffer);
	job.output = (char *)crest_buffer_data(buffer) + size;
	assert_int_equal(crest_submit(unit_profile(engine, SLOW), &job, 1, &unit_error), 1);
	start = now();
	crest_close(engine);
	assert_in_range(now() - start, 0, 10000 * MS);
}

static void closing_finishes_jobs_in_the_programs_memory(void **state)
{
	const struct burst wanted = burst_sent(QUICK, 3000, NULL);
	struct burst burst = burst_new("soft,threads=0", QUICK, 3000);

	assert_done(crest_open(&burst.engine, *state, &unit_error));
	burst_register(&burst);
	assert_int_equal(
		crest_submit(unit_profile(burst.engine, QUICK), &burst.whole, 1, &unit_error), 1);
	crest_close(burst.engine);
	burst_assert_same(&burst, &wanted);
}

static unsigned int threads_at(int nice)
{
	DIR *tasks = opendir("/proc/self/task");
	unsigned int count = 0;

	check(tasks, "cannot list the threads");
	for (struct dirent *task; (task = readdir(tasks));)
		count += *task->d_name != '.' &&
			 getpriority(PRIO_PROCESS, strtol(task->d_name, NULL, 10)) == nice;
	closedir(tasks);
	return count;
}

static void a_priority_moves_only_the_workers(void **state __attribute__((unused)))
{
	int own = getpriority(PRIO_PROCESS, 0), low = MIN(own + 9, 19), high = MAX(own - 9, -20);
	struct crest_engine *engine;

	unit_engine("soft,threads=2,priority=low");
	unit_engine("soft,threads=0,priority=low");
	assert_int_equal(threads_at(low), low == own ? 3 : 2);
	if (crest_open(&engine, "soft,threads=2,priority=high", &unit_error)) {
		assert_int_equal(-unit_error.code, EPERM);
		unit_assert_words(unit_error.message, "CAP_SYS_NICE");
	} else {
		assert_int_equal(threads_at(high), high == own ? 3 : 2);
		crest_close(engine);
	}
	assert_int_equal(getpriority(PRIO_PROCESS, 0), own);
	assert_fails(crest_open(&engine, "soft,priority=top", &unit_error), EINVAL, "top|low|high");
}

#define ADD(test, spec) unit_add(test, spec, #test ": %s", spec)

static void add_deadlines(const char *spec)
{
	ADD(a_deadline_ends_a_block, spec);
	ADD(a_late_job_does_not_start, spec);
	ADD(the_blocks_counted_are_whole, spec);
}

static void add_engine(const char *spec)
{
	add_deadlines(spec);
	ADD(only_the_jobs_named_are_cancelled, spec);
	ADD(a_bad_cancel_is_refused, spec);
	ADD(a_stream_outlasts_its_timeouts, spec);
	ADD(freeing_a_stream_cancels_its_jobs, spec);
	ADD(closing_cancels_what_nobody_can_read, spec);
	ADD(closing_finishes_jobs_in_the_programs_memory, spec);
}

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		add_engine(argv[i]);
	if (argc == 1) {
		UNIT_CASE(a_priority_moves_only_the_workers);
		add_deadlines("soft,threads=0");
		for (size_t i = 0; i < UNIT_COUNT(soft_engines); i++)
			add_engine(soft_engines[i]);
	}
	return unit_run();
}

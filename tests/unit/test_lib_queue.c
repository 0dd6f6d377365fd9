// SPDX-License-Identifier: MIT
/* Submitting and reaping jobs, on the soft engine. */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "burst.h"

#define PROFILE "used=51 scheme=slm,u=5,side=2 cp=16,12 window=6 output=ci16 gain=-3"
#define SLOW_PROFILE "fft=1024 scheme=slm,u=64"
#define BLOCKS 3000
#define BATCH 5

static const char *const engines[] = {
	"soft,threads=0,depth=3",
	"soft,threads=1,depth=3",
	"soft,threads=4,depth=3",
};

static struct burst open_burst(void **state, const char *text, uint64_t blocks)
{
	struct burst burst = burst_new(*(const char **)*state, text, blocks);

	burst_register(&burst);
	return burst;
}

static int submit(const struct burst *burst, uint64_t first, uint64_t count)
{
	struct crest_job job = burst_job(burst, first, count);

	return crest_submit(burst->profile, &job, 1, &unit_error);
}

static bool is_readable(const struct burst *burst, int timeout_ms)
{
	return poll(&(struct pollfd){ crest_engine_fd(burst->engine), POLLIN, 0 }, 1, timeout_ms);
}

/* Long and short jobs mixed, so that later ones finish first. Returns the next block. */
static uint64_t submit_batch(const struct burst *burst, uint64_t next)
{
	struct crest_job jobs[BATCH];
	unsigned int count = 0;
	int taken;

	for (uint64_t first = next; count < BATCH && first < BLOCKS; first += jobs[count++].blocks)
		jobs[count] = burst_job(burst, first, 1 + unit_draw(unit_draw(8) ? 4 : 200));
	taken = crest_submit(burst->profile, jobs, count, &unit_error);
	assert_done(taken);
	for (unsigned int i = 0; i < count && i < (unsigned int)taken; i++)
		next += jobs[i].blocks;
	return next;
}

static void results_come_in_order_with_the_same_bytes(void **state)
{
	struct burst burst = open_burst(state, PROFILE, BLOCKS);
	uint64_t sent = 0, done = 0, jobs = 0, saturated = 0;
	struct crest_result results[BATCH], wanted;
	struct burst whole = burst_sent(PROFILE, BLOCKS, &wanted);
	struct crest_counters counters;

	while (done < BLOCKS) {
		int count;

		sent = submit_batch(&burst, sent);
		count = crest_reap(burst.engine, results, 1, 1 + unit_draw(BATCH), -1, &unit_error);
		assert_in_range(count, 1, 3);
		for (int i = 0; i < count; i++, jobs++) {
			assert_int_equal(results[i].status, 0);
			assert_int_equal(results[i].user_data, done);
			done += results[i].blocks;
			saturated += results[i].saturated;
		}
	}
	burst_assert_same(&burst, &whole);
	assert_true(saturated > 0);
	assert_int_equal(saturated, wanted.saturated);

	assert_done(crest_engine_counters(burst.engine, &counters, &unit_error));
	assert_int_equal(counters.jobs, jobs);
	assert_int_equal(counters.failed_jobs, 0);
	assert_int_equal(counters.blocks, BLOCKS);
	assert_int_equal(counters.saturated, saturated);
	assert_true(counters.bytes_in >= burst.whole.input_size);
	assert_int_equal(counters.bytes_out, burst.whole.output_size + burst.whole.records_size);
}

static void the_queue_holds_its_depth(void **state)
{
	struct burst burst = open_burst(state, PROFILE, 10);
	struct crest_result results[10];

	assert_int_equal(crest_reap(burst.engine, results, 10, 10, -1, &unit_error), 0);
	for (int i = 0; i < 4; i++)
		assert_int_equal(submit(&burst, i, 1), i < 3);
	assert_fails(crest_transmit(burst.profile, &burst.whole, &unit_error), EBUSY, "3|reap");
	assert_fails(crest_reap(burst.engine, results, 2, 1, -1, &unit_error), EINVAL, "min=2|1");
	assert_int_equal(crest_reap(burst.engine, results, 10, 10, -1, &unit_error), 3);
	assert_done(crest_transmit(burst.profile, &burst.whole, &unit_error));
}

static void the_descriptor_is_readable_while_a_result_is_ready(void **state)
{
	struct burst burst = open_burst(state, PROFILE, 10);
	struct crest_result result;

	/* The first job is out before anyone asks for the descriptor. */
	for (int round = 0; round < 3; round++) {
		assert_int_equal(submit(&burst, 0, 5) + submit(&burst, 5, 5), 2);
		for (int i = 0; i < 2; i++) {
			assert_true(is_readable(&burst, -1));
			assert_int_equal(crest_reap(burst.engine, &result, 0, 1, -1, NULL), 1);
		}
		assert_false(is_readable(&burst, 0));
	}
}

static void a_small_job_is_done_when_its_call_returns(void **state)
{
	struct burst burst = open_burst(state, "preset=wifi20", 1);
	struct crest_result result;

	assert_int_equal(submit(&burst, 0, 1), 1);
	assert_true(is_readable(&burst, 0));
	assert_int_equal(crest_reap(burst.engine, &result, 0, 1, 0, &unit_error), 1);
	assert_int_equal(result.status, 0);
	assert_int_equal(result.blocks, 1);
	assert_false(is_readable(&burst, 0));
}

static void a_timeout_loses_no_result(void **state)
{
	struct burst burst = open_burst(state, SLOW_PROFILE, 100);
	struct crest_result result;
	int count;

	assert_int_equal(submit(&burst, 0, 100), 1);
	do
		count = crest_reap(burst.engine, &result, 1, 1, unit_draw(2), &unit_error);
	while (!count);
	assert_int_equal(count, 1);
	assert_int_equal(result.blocks, 100);
}

static void on_alarm(int number __attribute__((unused)))
{
}

static void stop_alarms(void *unused __attribute__((unused)))
{
	ualarm(0, 0);
}

static void signals_lose_no_result(void **state)
{
	struct burst burst = open_burst(state, SLOW_PROFILE, 100);
	struct crest_result result;
	int count;

	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	unit_defer(stop_alarms, NULL);
	ualarm(500, 500);
	assert_done(crest_transmit(burst.profile, &burst.whole, &unit_error));
	assert_int_equal(submit(&burst, 0, 100), 1);
	do
		count = crest_reap(burst.engine, &result, 1, 1, -1, &unit_error);
	while (count == -EINTR);
	assert_int_equal(count, 1);
	assert_int_equal(result.blocks, 100);
}

static void one_bad_job_stops_its_batch(void **state)
{
	struct burst burst = open_burst(state, "fft=64", 4);
	struct crest_job jobs[] = { burst_job(&burst, 0, 2), burst_job(&burst, 2, 2) };
	struct crest_buffer *buffer;
	struct crest_result result;

	jobs[1].output = unit_alloc(jobs[1].output_size);
	assert_fails(crest_submit(burst.profile, jobs, 2, &unit_error), EINVAL,
		     "job 1|output|crest_buffer_new()");
	assert_done(crest_buffer_register(&buffer, burst.engine, jobs[1].output,
					  jobs[1].output_size - 1, 0, &unit_error));
	assert_fails(crest_submit(burst.profile, jobs, 2, &unit_error), EINVAL, "job 1|within");
	assert_done(crest_buffer_register(&buffer, burst.engine, jobs[1].output,
					  jobs[1].output_size, CREST_READ_ONLY, &unit_error));
	assert_fails(crest_submit(burst.profile, jobs, 2, &unit_error), EINVAL,
		     "job 1|output is read-only");
	jobs[1].blocks = 0;
	assert_fails(crest_submit(burst.profile, jobs, 2, &unit_error), EINVAL, "job 1|blocks=0");

	assert_int_equal(crest_reap(burst.engine, &result, 1, 1, -1, &unit_error), 0);
	unit_assert_poison(burst.whole.output, burst.whole.output_size);
}

static void profiles_come_and_go_while_jobs_run(void **state)
{
	struct burst burst = open_burst(state, PROFILE, BLOCKS);
	struct burst whole = burst_sent(PROFILE, BLOCKS, NULL);
	struct crest_result results[2];

	assert_int_equal(submit(&burst, 0, BLOCKS / 2), 1);
	/* This one needs more scratch memory than the workers have. */
	unit_profile(burst.engine, "fft=4096 scheme=pts");
	assert_int_equal(submit(&burst, BLOCKS / 2, BLOCKS), 1);
	crest_profile_free(burst.profile);
	burst_assert_same(&burst, &whole);
	assert_int_equal(crest_reap(burst.engine, results, 0, 2, 0, &unit_error), 2);
	assert_int_equal(results[1].user_data, BLOCKS / 2);
}

static void buffers_are_zeroed_and_checked(void **state __attribute__((unused)))
{
	struct crest_engine *engine = unit_engine("soft,threads=0");
	struct crest_buffer *buffer;

	assert_done(crest_buffer_new(&buffer, engine, 5000, &unit_error));
	assert_int_equal((uintptr_t)crest_buffer_data(buffer) % sysconf(_SC_PAGESIZE), 0);
	assert_memory_equal(crest_buffer_data(buffer), unit_zeros(5000), 5000);
	crest_buffer_free(buffer);

	assert_fails(crest_buffer_new(&buffer, engine, 0, &unit_error), EINVAL, "size=0");
	assert_null(buffer);
	assert_fails(crest_buffer_new(&buffer, engine, SIZE_MAX, &unit_error), ENOMEM, "size=");
	assert_fails(crest_buffer_register(&buffer, engine, NULL, 1, 0, &unit_error), EINVAL,
		     "data is NULL");
	assert_fails(crest_buffer_register(&buffer, engine, "", 1, 2, &unit_error), EINVAL,
		     "flags=0x2|CREST_READ_ONLY");
	assert_fails(crest_buffer_register(&buffer, engine, "", SIZE_MAX, 0, &unit_error), EINVAL,
		     "size=|address space");
}

int main(void)
{
	UNIT_ROWS(results_come_in_order_with_the_same_bytes, engines);
	UNIT_ROWS(the_queue_holds_its_depth, engines);
	UNIT_ROWS(the_descriptor_is_readable_while_a_result_is_ready, engines);
	UNIT_ROWS(a_small_job_is_done_when_its_call_returns, engines);
	UNIT_ROWS(a_timeout_loses_no_result, engines);
	UNIT_ROWS(signals_lose_no_result, engines);
	UNIT_ROWS(one_bad_job_stops_its_batch, engines);
	UNIT_ROWS(profiles_come_and_go_while_jobs_run, engines);
	UNIT_CASE(buffers_are_zeroed_and_checked);
	return unit_run();
}

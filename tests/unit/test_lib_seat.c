// SPDX-License-Identifier: MIT
/* The caller computes in a worker's seat only while that delays nobody, and the bytes are the same. */
#include <unistd.h>

#include "burst.h"
#include "engine/soft.h"

#define QUICK "fft=256 used=150 cp=18 window=3 oversample=4"
#define BLOCKS 600 /* more jobs than a stream's ring holds */

static struct soft *soft_of(const struct burst *burst)
{
	return (struct soft *)burst->engine;
}

static void take_seat(const struct burst *burst)
{
	lock(soft_of(burst));
	seat_set(soft_of(burst), true);
	unlock(soft_of(burst));
}

/* With its only worker asleep, a job that the caller wrongly leaves is never done. */
static struct burst seated_burst(const char *text, uint64_t blocks)
{
	struct burst burst = burst_new("soft,threads=1", text, blocks);

	burst.engine->caller_helps = true;
	take_seat(&burst);
	return burst;
}

static void free_stream(void *stream)
{
	crest_stream_free(stream);
}

static struct crest_stream *finished_stream(const struct burst *burst, uint64_t timeout_ms)
{
	struct crest_stream_setup setup = { .timeout_ms = timeout_ms };
	struct crest_stream *stream;

	assert_done(crest_stream_new(&stream, burst->profile, &setup, &unit_error));
	unit_defer(free_stream, stream);
	assert_done(crest_stream_write(stream, burst->whole.input, burst->whole.input_size,
				       &unit_error));
	assert_done(crest_stream_finish(stream, &unit_error));
	return stream;
}

static void a_helped_stream_has_the_same_bytes(void **state)
{
	const struct burst burst = burst_new(*(const char *const *)*state, QUICK, BLOCKS);
	const struct burst wanted = burst_sent(QUICK, BLOCKS, NULL);
	size_t size = wanted.whole.output_size, read = 0;
	char *output = unit_alloc(size + 1);
	struct crest_stream *stream;
	ptrdiff_t got;

	burst.engine->caller_helps = true;
	take_seat(&burst);
	stream = finished_stream(&burst, 0);
	while ((got = crest_stream_read(stream, output + read, size + 1 - read, &unit_error))) {
		assert_done(got);
		read += got;
	}
	assert_int_equal(read, size);
	check(!memcmp(output, wanted.whole.output, size), "samples differ");
}

static void the_programs_own_jobs_free_the_seat(void **state __attribute__((unused)))
{
	const struct burst burst = seated_burst(QUICK, BLOCKS);
	const struct burst wanted = burst_sent(QUICK, BLOCKS, NULL);
	struct crest_result result;

	burst_register(&burst);
	assert_int_equal(crest_submit(burst.profile, &burst.whole, 1, &unit_error), 1);
	assert_false(soft_of(&burst)->seat.taken);
	assert_int_equal(crest_reap(burst.engine, &result, 1, 1, -1, &unit_error), 1);
	burst_assert_same(&burst, &wanted);
}

/* Even if its last blocks were quick. */
static void work_that_may_be_long_is_left_to_the_workers(void **state __attribute__((unused)))
{
	const struct burst burst = seated_burst("fft=32768 cfr=target=1,rounds=2031", 2);
	struct crest_stream *stream;
	struct crest_piece piece;

	burst.profile->block_ns = 1;
	stream = finished_stream(&burst, 5);
	assert_fails(crest_stream_next(stream, &piece, &unit_error), ETIMEDOUT, "timeout_ms=5");
	assert_false(soft_of(&burst)->seat.taken);
}

static void a_caller_that_sleeps_gives_the_seat_back(void **state __attribute__((unused)))
{
	const struct burst burst = seated_burst(QUICK, 16);
	struct soft *soft = soft_of(&burst);
	struct crest_stream *stream;
	struct crest_piece piece;

	burst.profile->block_ns = 5000;
	stream = finished_stream(&burst, 0);
	soft->seat.came = now_ns();
	seat_go_away(soft);
	usleep(200000);
	assert_int_equal(crest_stream_next(stream, &piece, &unit_error), 1);
	assert_false(soft->seat.taken);
}

static void only_a_normal_priority_transmits_in_the_seat(void **state __attribute__((unused)))
{
	const struct burst normal = burst_new("soft,threads=2", QUICK, BLOCKS);
	const struct burst low = burst_new("soft,threads=2,priority=low", QUICK, BLOCKS);
	const struct burst wanted = burst_sent(QUICK, BLOCKS, NULL);

	assert_done(crest_transmit(normal.profile, &normal.whole, &unit_error));
	assert_true(soft_of(&normal)->seat.taken);
	burst_assert_same(&normal, &wanted);
	assert_done(crest_transmit(low.profile, &low.whole, &unit_error));
	assert_false(soft_of(&low)->seat.taken);
	assert_false(low.engine->caller_helps);
	burst_assert_same(&low, &wanted);
}

int main(void)
{
	static const char *const engines[] = { "soft,threads=1", "soft,threads=2",
					       "soft,threads=5,depth=2" };

	UNIT_ROWS(a_helped_stream_has_the_same_bytes, engines);
	UNIT_CASE(the_programs_own_jobs_free_the_seat);
	UNIT_CASE(work_that_may_be_long_is_left_to_the_workers);
	UNIT_CASE(a_caller_that_sleeps_gives_the_seat_back);
	UNIT_CASE(only_a_normal_priority_transmits_in_the_seat);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* Jobs that pause inside a block: often enough, with the same bytes, and free to be given up. */
#include <sys/param.h>

#include "datapath/reducer.h"
#include "rig.h"

/* One block of each takes at least this many pauses' worth of work. */
#define LEAST_CALLS 8

static const char *const heavy[] = {
	"fft=2048 scheme=slm,u=256",
	"fft=2048 repeat=4 scheme=twostage,u=256",
	"fft=256 scheme=pts,v=8",
	"fft=1024 scheme=pts,v=32,u=512",
	"fft=1024 scheme=pts,v=64,u=512",
	"fft=8192 scheme=pts,v=16,w=2,partition=comb",
	"fft=1024 scheme=lcpts,v=8",
	"fft=1024 scheme=spr,p=18",
	"fft=16384 scheme=spr,p=24,w=4,search=greedy",
	"fft=2048 scheme=tr,r=512,amp=0.3",
	"fft=1024 scheme=tr,set=gradient,rounds=60",
	"fft=1024 scheme=tr,set=gradient,search=quick,rounds=100",
	"fft=1024 scheme=ace,rounds=60",
	"fft=1024 cfr=target=1,rounds=60",
	"fft=16384 cfr=target=6.5",
	"fft=1024 scheme=dft cfr=target=1,rounds=60 cp=16 window=8",
};

struct counter {
	struct dp_pause pause;
	unsigned int calls, last; /* the job is given up at that call, unless it is 0 */
};

static bool count_call(struct dp_pause *pause)
{
	struct counter *counter = (struct counter *)pause;

	return ++counter->calls != counter->last;
}

/* Returns the calls. */
static unsigned int run_until(const struct dp_plan *plan, void *scratch, const struct dp_job *job,
			      struct dp_result *result, unsigned int last)
{
	struct counter counter = { .pause.go_on = count_call, .last = last };

	assert_int_equal(dp_job_run_pausing(plan, scratch, job, result, &counter.pause), !last);
	return counter.calls;
}

/* Returns the calls that the whole job takes. */
static unsigned int check_pausing(const struct dp_plan *plan, const struct dp_job *job)
{
	void *scratch = unit_alloc(dp_plan_traits(plan)->scratch);
	struct dp_job paused = rig_again(job), again = rig_again(job);
	struct dp_result wanted, got;
	unsigned int calls;

	assert_int_equal(dp_job_check(plan, job), CREST_STATUS_OK);
	dp_job_run(plan, scratch, job, &wanted);
	calls = run_until(plan, scratch, &paused, &got, 0);
	rig_assert_same(job, &paused);
	assert_int_equal(got.saturated, wanted.saturated);
	assert_memory_equal(&got.peak, &wanted.peak, sizeof(got.peak));

	for (unsigned int last = calls; last; last /= 3)
		assert_int_equal(run_until(plan, scratch, &paused, &got, last), last);
	run_until(plan, scratch, &paused, &got, howmany(calls, 2));
	assert_int_equal(run_until(plan, scratch, &again, &got, 0), calls);
	rig_assert_same(job, &again);
	return calls;
}

static unsigned int check_blocks(void **state, uint32_t blocks)
{
	struct rig *rig = rig_open(state);
	struct dp_job job = { .blocks = blocks };

	rig_fill(rig, &job);
	return check_pausing(rig->plan, &job);
}

static void a_heavy_block_pauses(void **state)
{
	assert_in_range(check_blocks(state, 1), LEAST_CALLS, UINT32_MAX);
}

/* Its bounds leave only a few candidates to try. */
static void tone_injection_pauses(void **state)
{
	assert_in_range(check_blocks(state, 1), 3, UINT32_MAX);
}

static void light_blocks_pause_by_their_work(void **state)
{
	const uint32_t blocks = 4000, worth = blocks * 64 / DP_PAUSE_WORK;

	assert_in_range(check_blocks(state, blocks), worth, 8 * worth);
}

static void any_profile_pauses(void **state)
{
	check_blocks(state, 3);
}

static void free_plan(void *plan)
{
	dp_plan_free(plan);
}

static void a_frame_pauses(void **state __attribute__((unused)))
{
	const struct record {
		struct crest_reduce_desc desc;
		struct crest_band band;
		uint8_t padding[CREST_MIN_PROFILE_SIZE];
	} record = {
		.desc = {
			.size = sizeof(record),
			.fixed_size = sizeof(record.desc),
			.flags = CREST_PROFILE_FOR(CREST_OP_REDUCE),
			.target_db = 1,
			.power_db = -2,
			.input_format = CREST_FORMAT_CF32,
			.output_format = CREST_FORMAT_CF32,
			.bands = { offsetof(struct record, band), 1 },
		},
		.band.width = 0.5,
	};
	struct dp_error error;
	struct dp_plan *plan = dp_plan_new(&record, sizeof(record), CREST_SIMD_GENERIC, &error);
	struct dp_job job = { .blocks = 1 };
	size_t frame;

	check(plan, "%s", error.message);
	unit_defer(free_plan, plan);
	frame = dp_reduce_shape(plan)->frame;
	job.size[CREST_RANGE_INPUT] = job.size[CREST_RANGE_OUTPUT] = frame * sizeof(float[2]);
	job.size[CREST_RANGE_RECORDS] = sizeof(struct crest_frame_record);
	job.data[CREST_RANGE_INPUT] = unit_random_floats(2 * frame);
	job = rig_again(&job);
	assert_in_range(check_pausing(plan, &job), 10 * LEAST_CALLS, UINT32_MAX);
}

int main(void)
{
	RIG_ROWS(a_heavy_block_pauses, heavy);
	rig_add(tone_injection_pauses, "tone_injection_pauses",
		"fft=16384 used=2000 mod=16qam scheme=ti");
	rig_add(light_blocks_pause_by_their_work, "light_blocks_pause_by_their_work", "fft=64");
	RIG_RANDOM(any_profile_pauses, 20);
	UNIT_CASE(a_frame_pauses);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* The card engine on a mock of the driver, which loses jobs at any moment that a test likes. */
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "burst.h"
#include "crest_abi.h"

#define DEPTH 8
#define JOBS 4000
#define BUFFER_OFFSET (1 << 20) /* in the mock's file, past the rings */

struct mapping {
	struct crest_rings rings;
	struct crest_sqe sq[DEPTH];
	struct crest_cqe cq[DEPTH];
};

/* It makes no samples. A job's user_data is its number. */
static struct mock {
	int fd;
	char path[32];
	struct mapping *shared;
	struct crest_sqe taken[DEPTH];
	uint32_t abi_version;
	uint16_t operations, job_flags; /* none, as from a driver that is too old to say */
	unsigned int resets; /* each of the next waits meets one */
	unsigned int failing_commands;
	enum crest_status load_status;
	bool gone;
	unsigned int sent[JOBS];
	bool made[JOBS];
} mock;

static uint32_t running(void)
{
	return mock.shared->rings.sq_head - mock.shared->rings.cq_tail;
}

static uint32_t unread(void)
{
	return mock.shared->rings.cq_tail - mock.shared->rings.cq_head;
}

static void complete(uint32_t count, enum crest_status status)
{
	for (; count && running(); count--) {
		uint32_t slot = mock.shared->rings.cq_tail++ % DEPTH;
		const struct crest_sqe *sqe = &mock.taken[slot];

		mock.made[sqe->user_data] = !status;
		mock.shared->cq[slot] = (struct crest_cqe){
			.user_data = sqe->user_data,
			.status = status,
			.blocks = status ? 0 : sqe->blocks,
			.time_ns = sqe->user_data,
		};
	}
}

static int enter(const struct crest_enter *call)
{
	struct crest_rings *rings = &mock.shared->rings;

	assert_int_equal(rings->sq_tail - rings->sq_head, call->submit);
	check(running() + unread() + call->submit <= DEPTH, "the rings are overfull");
	for (; rings->sq_head != rings->sq_tail; rings->sq_head++) {
		const struct crest_sqe *sqe = &mock.shared->sq[rings->sq_head % DEPTH];

		check(!mock.made[sqe->user_data], "a job that succeeded is sent again");
		mock.sent[sqe->user_data]++;
		mock.taken[rings->sq_head % DEPTH] = *sqe;
	}
	if (!call->submit)
		check(running() || unread(), "a wait for nothing");
	if (call->min_complete > unread() && mock.resets) {
		mock.resets--;
		complete(DEPTH, CREST_STATUS_RESET);
	} else if (call->min_complete > unread()) {
		complete(call->min_complete - unread(), CREST_STATUS_OK);
	}
	return call->submit;
}

static int serve(unsigned long request, void *argument)
{
	if (mock.gone)
		return -ENODEV;
	if ((request == CREST_IOCTL_SETUP || request == CREST_IOCTL_PROFILE_LOAD) &&
	    mock.failing_commands) {
		mock.failing_commands--;
		return -EIO;
	}
	switch (request) {
	case CREST_IOCTL_INFO:
		*(struct crest_info *)argument = (struct crest_info){
			.abi_version = mock.abi_version,
			.schemes = 1,
			.operations = mock.operations,
			.job_flags = mock.job_flags,
			.max_entries = DEPTH,
			.max_buffer_size = UINT32_MAX,
			.max_block_work = UINT32_MAX,
		};
		return 0;
	case CREST_IOCTL_SETUP:
		*(struct crest_setup *)argument = (struct crest_setup){
			.entries = DEPTH,
			.sq_offset = offsetof(struct mapping, sq),
			.cq_offset = offsetof(struct mapping, cq),
			.mmap_size = sizeof(struct mapping),
		};
		return 0;
	case CREST_IOCTL_PROFILE_LOAD:
		((struct crest_load *)argument)->status = mock.load_status;
		return 0;
	case CREST_IOCTL_BUFFER_ALLOC:
		((struct crest_alloc *)argument)->mmap_offset = BUFFER_OFFSET;
		return 0;
	case CREST_IOCTL_ENTER:
		return enter(argument);
	case CREST_IOCTL_BUFFER_RELEASE:
	case CREST_IOCTL_PROFILE_RELEASE:
		check(!running(), "a handle goes while a job may need it again");
		return 0;
	default:
		return 0;
	}
}

/* The library's calls come here instead of to libc. */
int ioctl(int fd __attribute__((unused)), unsigned long request, ...)
{
	va_list args;
	int ret;

	va_start(args, request);
	ret = serve(request, va_arg(args, void *));
	va_end(args);
	if (ret < 0)
		errno = -ret;
	return MAX(ret, -1);
}

static void mock_free(void *unused __attribute__((unused)))
{
	munmap(mock.shared, sizeof(*mock.shared));
	close(mock.fd);
}

static void mock_init(void)
{
	mock = (struct mock){ .fd = memfd_create("card", 0), .abi_version = CREST_ABI_VERSION };
	assert_int_equal(ftruncate(mock.fd, sizeof(*mock.shared)), 0);
	mock.shared =
		mmap(NULL, sizeof(*mock.shared), PROT_READ | PROT_WRITE, MAP_SHARED, mock.fd, 0);
	check(mock.shared != MAP_FAILED, "cannot map the rings");
	snprintf(mock.path, sizeof(mock.path), "/proc/self/fd/%d", mock.fd);
	unit_defer(mock_free, NULL);
}

/* It lasts until the next call. */
static const char *mock_spec(const char *options)
{
	static char spec[64];

	snprintf(spec, sizeof(spec), "%s,depth=%d%s", mock.path, DEPTH, options);
	return spec;
}

static struct burst open_burst(const char *options)
{
	struct burst burst = burst_new(mock_spec(options), "fft=8", JOBS);

	burst_register(&burst);
	return burst;
}

static struct burst start(const char *options)
{
	mock_init();
	return open_burst(options);
}

static void submit(const struct burst *burst, unsigned int first, unsigned int count)
{
	struct crest_job jobs[DEPTH];

	for (unsigned int i = 0; i < count; i++) {
		jobs[i] = burst_job(burst, first + i, 1);
		jobs[i].user_data = first + i;
	}
	assert_int_equal(crest_submit(burst->profile, jobs, count, &unit_error), count);
}

static void expect(const struct burst *burst, unsigned int job, int code)
{
	struct crest_result result;

	assert_int_equal(crest_reap(burst->engine, &result, 1, 1, -1, &unit_error), 1);
	assert_int_equal(result.user_data, job);
	assert_int_equal(-result.status, code);
}

/* Returns how many jobs are reaped in all. */
static unsigned int reap_some(const struct burst *burst, unsigned int reaped, unsigned int out)
{
	unsigned int max = 1 + unit_draw(DEPTH), min = unit_draw(2) ? 0 : unit_draw(max + 1);
	struct crest_result results[DEPTH];
	int got = crest_reap(burst->engine, results, min, max, -1, &unit_error);

	assert_in_range(got, MIN(min, out), MIN(max, out));
	for (int i = 0; i < got; i++, reaped++) {
		check(mock.made[reaped], "job %u has a result too early", reaped);
		assert_int_equal(results[i].user_data, reaped);
		assert_int_equal(results[i].time_ns, reaped);
		assert_int_equal(results[i].status, 0);
	}
	/* The driver gives POLLIN while a completion is unread. */
	assert_int_equal(unread() > 0, reaped < JOBS && mock.made[reaped]);
	return reaped;
}

static void losses_keep_order_and_poll_true(void **state __attribute__((unused)))
{
	const struct burst burst = start(",retries=1000");
	unsigned int submitted = 0, reaped = 0, again = 0;

	while (reaped < JOBS) {
		unsigned int room = MIN(DEPTH - (submitted - reaped), JOBS - submitted), count;

		switch (unit_draw(5)) {
		case 0:
			count = unit_draw(room + 1);
			submit(&burst, submitted, count);
			submitted += count;
			break;
		case 1:
			complete(unit_draw(DEPTH), CREST_STATUS_OK);
			break;
		case 2:
			complete(1 + unit_draw(DEPTH),
				 unit_draw(2) ? CREST_STATUS_RESET : CREST_STATUS_ABORTED);
			break;
		default:
			mock.resets = unit_draw(3);
			reaped = reap_some(&burst, reaped, submitted - reaped);
		}
		if (reaped < JOBS && mock.made[reaped])
			check(unread(), "job %u is ready, with no POLLIN", reaped);
	}
	for (unsigned int i = 0; i < JOBS; i++)
		again += mock.sent[i] > 1;
	assert_in_range(again, JOBS / 4, JOBS);
}

static const struct bound {
	const char *name, *options;
	unsigned int retries;
} bounds[] = {
	{ "the default", "", 10 },
	{ "none", ",retries=0", 0 },
	{ "three", ",retries=3", 3 },
};

static void retries_are_bounded(void **state)
{
	const struct bound *row = *state;
	const struct burst burst = start(row->options);
	struct crest_job job = burst_job(&burst, 0, 1);

	job.user_data = 0;
	mock.resets = row->retries + 1;
	assert_fails(crest_transmit(burst.profile, &job, &unit_error), EAGAIN, "resets|retries=");
	assert_int_equal(mock.sent[0], row->retries + 1);

	mock.resets = row->retries;
	assert_done(crest_transmit(burst.profile, &job, &unit_error));
	assert_true(mock.made[0]);
}

static void progress_renews_the_retries(void **state __attribute__((unused)))
{
	const struct burst burst = start(",retries=1");

	submit(&burst, 0, DEPTH);
	for (unsigned int i = 0; i < DEPTH; i++) {
		complete(1, CREST_STATUS_OK);
		complete(DEPTH, CREST_STATUS_RESET);
		expect(&burst, i, 0);
	}
	assert_int_equal(mock.sent[DEPTH - 1], DEPTH);
}

static void other_failures_are_final(void **state __attribute__((unused)))
{
	const struct burst burst = start("");

	submit(&burst, 0, 2);
	complete(1, CREST_STATUS_RESET);
	complete(1, CREST_STATUS_DMA_ERROR);
	expect(&burst, 0, 0);
	expect(&burst, 1, EIO);
	assert_int_equal(mock.sent[1], 1);
}

static void a_card_dies_in_its_reset(void **state __attribute__((unused)))
{
	const struct burst burst = start("");

	submit(&burst, 0, 2);
	complete(DEPTH, CREST_STATUS_RESET);
	submit(&burst, 2, 1);
	complete(1, CREST_STATUS_OK);
	mock.gone = true;
	expect(&burst, 0, ENODEV);
	assert_true(unread());
	expect(&burst, 1, ENODEV);
	expect(&burst, 2, 0);
	assert_false(unread());
}

static void freeing_waits_for_lost_jobs(void **state __attribute__((unused)))
{
	const struct burst burst = start("");

	submit(&burst, 0, DEPTH);
	complete(1, CREST_STATUS_OK);
	mock.resets = 3;
	crest_profile_free(burst.profile);
	assert_true(mock.made[DEPTH - 1]);
	for (unsigned int i = 0; i < DEPTH; i++) {
		assert_true(unread());
		expect(&burst, i, 0);
	}
}

static void commands_are_tried_again(void **state __attribute__((unused)))
{
	struct crest_profile *profile;
	struct burst burst;

	mock_init();
	mock.failing_commands = 2;
	burst = open_burst(",retries=2");
	mock.failing_commands = 3;
	assert_fails(crest_profile_new(&profile, burst.engine, "", &unit_error), EIO, "dmesg");
	mock.failing_commands = 2;
	unit_profile(burst.engine, "");
}

static void another_abi_is_refused(void **state __attribute__((unused)))
{
	struct crest_engine *engine;

	mock_init();
	mock.abi_version = CREST_ABI_VERSION + 1;
	assert_fails(crest_open(&engine, mock.path, &unit_error), EPROTO, "ABI|the libcrest that");
	mock.abi_version = CREST_ABI_VERSION - 1;
	assert_fails(crest_card_reset(mock.path, &unit_error), EPROTO, "ABI|the crest.ko that");
}

static void an_old_driver_has_the_first_operations(void **state __attribute__((unused)))
{
	const struct crest_engine_info *info;
	struct crest_job job;
	struct burst burst;

	mock_init();
	burst = burst_new(mock_spec(""), "fft=8 cp=2 window=2", 2);
	info = crest_engine_describe(burst.engine);
	assert_int_equal(info->operations, CREST_CAN_TRANSMIT);
	assert_int_equal(info->job_flags, CREST_LEAD_IN);
	job = burst_job(&burst, 1, 1);
	job.user_data = 0;
	burst_register(&burst);
	assert_done(crest_transmit(burst.profile, &job, &unit_error));
	assert_int_equal(mock.taken[0].opcode, CREST_OP_TRANSMIT);
	assert_int_equal(mock.taken[0].flags, CREST_JOB_LEAD_IN);
}

static void a_missing_operation_is_named(void **state __attribute__((unused)))
{
	const struct crest_engine_info *info;
	struct crest_profile *profile;
	struct crest_engine *engine;

	mock_init();
	mock.operations = mock.job_flags = 1 << 15;
	engine = unit_engine(mock_spec(""));
	info = crest_engine_describe(engine);
	assert_int_equal(info->operations, 1 << 15);
	assert_int_equal(info->job_flags, 1 << 15);
	assert_fails(crest_profile_new(&profile, engine, "", &unit_error), EOPNOTSUPP,
		     "lacks the operation transmit|soft engine");
}

static void a_missing_scrambler_is_named(void **state __attribute__((unused)))
{
	const char *words = "lacks the profile key scramble|soft engine";
	struct crest_profile *profile;
	struct crest_engine *engine;

	mock_init();
	engine = unit_engine(mock_spec(""));
	mock.load_status = CREST_STATUS_UNSUPPORTED;
	assert_fails(crest_profile_new(&profile, engine, "scramble=0", &unit_error), EOPNOTSUPP,
		     words);
	mock.load_status = CREST_STATUS_BAD_PROFILE;
	assert_fails(crest_profile_new(&profile, engine, "scramble=1", &unit_error), EOPNOTSUPP,
		     words);
}

static void a_missing_flag_is_named(void **state __attribute__((unused)))
{
	const char *words = "lacks the job flag lead-in|soft engine";
	struct crest_job job;
	struct burst burst;

	mock_init();
	mock.operations = CREST_CAN_TRANSMIT;
	burst = burst_new(mock_spec(""), "fft=64 cp=2 window=2", JOBS);
	job = burst_job(&burst, 1, 1);
	assert_fails(crest_transmit(burst.profile, &job, &unit_error), EOPNOTSUPP, words);
	assert_fails(crest_submit(burst.profile, &job, 1, &unit_error), EOPNOTSUPP, words);
	assert_int_equal(mock.shared->rings.sq_head, 0);

	/* This job has no flag, but its second piece needs one. */
	assert_int_equal(ftruncate(mock.fd, BUFFER_OFFSET + (4 << 20)), 0);
	assert_fails(crest_transmit(burst.profile, &burst.whole, &unit_error), EOPNOTSUPP, words);
	assert_int_equal(mock.shared->rings.sq_head, 1);
	assert_false(running());
}

int main(void)
{
	UNIT_CASE(losses_keep_order_and_poll_true);
	for (size_t i = 0; i < UNIT_COUNT(bounds); i++)
		unit_add(retries_are_bounded, &bounds[i], "retries_are_bounded: %s",
			 bounds[i].name);
	UNIT_CASE(progress_renews_the_retries);
	UNIT_CASE(other_failures_are_final);
	UNIT_CASE(a_card_dies_in_its_reset);
	UNIT_CASE(freeing_waits_for_lost_jobs);
	UNIT_CASE(commands_are_tried_again);
	UNIT_CASE(another_abi_is_refused);
	UNIT_CASE(an_old_driver_has_the_first_operations);
	UNIT_CASE(a_missing_operation_is_named);
	UNIT_CASE(a_missing_scrambler_is_named);
	UNIT_CASE(a_missing_flag_is_named);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* The card engine on a mock of the driver, which loses jobs at any moment that a test likes. */
#include <fcntl.h>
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
	bool gone, privileged;
	uint32_t priority;
	unsigned int cancels;
	bool doomed[DEPTH]; /* by a cancel, for each of @taken */
	uint32_t late_blocks; /* if not 0, each job with a deadline expires after this many */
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

static void complete(uint32_t count, enum crest_status asked)
{
	for (; count && running(); count--) {
		uint32_t slot = mock.shared->rings.cq_tail++ % DEPTH;
		const struct crest_sqe *sqe = &mock.taken[slot];
		bool late = mock.late_blocks && sqe->flags & CREST_JOB_DEADLINE;
		enum crest_status status = asked;

		if (!status && mock.doomed[slot])
			status = CREST_STATUS_CANCELLED;
		else if (!status && late)
			status = CREST_STATUS_EXPIRED;
		mock.made[sqe->user_data] = !status;
		mock.shared->cq[slot] = (struct crest_cqe){
			.user_data = sqe->user_data,
			.status = status,
			.blocks = status ? late * mock.late_blocks : sqe->blocks,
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
		mock.doomed[rings->sq_head % DEPTH] = false;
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

static int cancel(const struct crest_cancel *call)
{
	check(mock.job_flags & CREST_JOB_DEADLINE, "an old driver is asked to cancel");
	mock.cancels++;
	for (uint32_t i = 0; i < DEPTH; i++)
		mock.doomed[i] |= call->flags == CREST_CANCEL_ALL ||
				  call->user_data == mock.taken[i].user_data;
	return 0;
}

static int prioritise(const struct crest_prioritise *call)
{
	if (call->priority == CREST_QUEUE_HIGH && !mock.privileged)
		return -EPERM;
	mock.priority = call->priority;
	return 0;
}

static int serve(int fd, unsigned long request, void *argument)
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
	case CREST_IOCTL_CANCEL:
		return cancel(argument);
	case CREST_IOCTL_PRIORITY:
		return prioritise(argument);
	case CREST_IOCTL_RESET:
		check(fcntl(fd, F_GETFL) & O_NONBLOCK, "a reset would need a free queue");
		return 0;
	case CREST_IOCTL_BUFFER_RELEASE:
	case CREST_IOCTL_PROFILE_RELEASE:
		check(!running(), "a handle goes while a job may need it again");
		return 0;
	default:
		return 0;
	}
}

/* The library's calls come here instead of to libc. */
int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	int ret;

	va_start(args, request);
	ret = serve(fd, request, va_arg(args, void *));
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
	mock.operations = mock.job_flags = 1 << 14;
	engine = unit_engine(mock_spec(""));
	info = crest_engine_describe(engine);
	assert_int_equal(info->operations, 1 << 14);
	assert_int_equal(info->job_flags, 1 << 14);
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

static void mock_init_with_controls(void)
{
	mock_init();
	mock.operations = CREST_CAN_TRANSMIT;
	mock.job_flags = CREST_JOB_LEAD_IN | CREST_JOB_DEADLINE;
}

static void a_cancelled_job_is_not_sent_again(void **state __attribute__((unused)))
{
	struct burst burst;

	mock_init_with_controls();
	burst = open_burst("");
	submit(&burst, 0, 5);
	complete(1, CREST_STATUS_OK);
	complete(1, CREST_STATUS_RESET);
	/* Job 0 has ended, job 1 is lost, and jobs 2 and 4 run. */
	for (unsigned int i = 0; i < 5; i++)
		if (i != 3)
			assert_done(crest_cancel(burst.engine, i, 0, &unit_error));
	complete(2, CREST_STATUS_RESET);
	for (unsigned int i = 0; i < 5; i++) {
		expect(&burst, i, i == 0 || i == 3 ? 0 : ECANCELED);
		assert_int_equal(mock.sent[i], i == 3 ? 2 : 1);
	}

	/* The same entries of the table serve new jobs. */
	submit(&burst, 5, DEPTH);
	complete(DEPTH, CREST_STATUS_RESET);
	expect(&burst, 5, 0);
	assert_done(crest_cancel(burst.engine, 0, CREST_EVERY_JOB, &unit_error));
	for (unsigned int i = 1; i < DEPTH; i++)
		expect(&burst, 5 + i, ECANCELED);
}

static void a_lost_job_keeps_its_deadline(void **state __attribute__((unused)))
{
	struct crest_job jobs[2];
	struct burst burst;

	mock_init_with_controls();
	burst = open_burst("");
	assert_int_equal(crest_engine_describe(burst.engine)->job_flags, CREST_LEAD_IN);
	for (unsigned int i = 0; i < 2; i++) {
		jobs[i] = burst_job(&burst, i, 1);
		jobs[i].deadline_ns = i ? INT64_MAX : 1;
	}
	assert_int_equal(crest_submit(burst.profile, jobs, 2, &unit_error), 2);
	complete(2, CREST_STATUS_RESET);
	expect(&burst, 0, ETIME);
	expect(&burst, 1, 0);
	assert_int_equal(mock.sent[0], 1);
	assert_int_equal(mock.taken[2].flags, CREST_JOB_DEADLINE);
	assert_int_equal(mock.taken[2].deadline_ns, INT64_MAX);

	jobs[0].flags = CREST_JOB_DEADLINE;
	assert_fails(crest_submit(burst.profile, jobs, 1, &unit_error), EINVAL, "flags=0x8000");
}

static void a_late_job_gives_its_first_blocks(void **state __attribute__((unused)))
{
	const size_t made = 3 * sizeof(float[8][2]);
	struct crest_result result;
	struct burst burst;

	mock_init_with_controls();
	assert_int_equal(ftruncate(mock.fd, BUFFER_OFFSET + (1 << 20)), 0);
	burst = burst_new(mock_spec(""), "fft=8", 10);
	mock.late_blocks = 3;
	burst.whole.deadline_ns = INT64_MAX;
	burst.whole.result = &result;
	assert_fails(crest_transmit(burst.profile, &burst.whole, &unit_error), ETIME, "deadline");
	assert_int_equal(-result.status, ETIME);
	assert_int_equal(result.blocks, 3);
	assert_memory_equal(burst.whole.output, unit_zeros(made), made);
	unit_assert_poison((char *)burst.whole.output + made, burst.whole.output_size - made);
}

static void a_priority_reaches_the_driver(void **state __attribute__((unused)))
{
	struct crest_engine *engine;

	mock_init_with_controls();
	unit_engine(mock_spec(",priority=low"));
	assert_int_equal(mock.priority, CREST_QUEUE_LOW);
	assert_fails(crest_open(&engine, mock_spec(",priority=high"), &unit_error), EPERM,
		     "priority=high|CAP_SYS_NICE");
	mock.privileged = true;
	unit_engine(mock_spec(",priority=high"));
	assert_int_equal(mock.priority, CREST_QUEUE_HIGH);
}

static void missing_controls_are_named(void **state __attribute__((unused)))
{
	const struct burst burst = start(",priority=normal");
	struct crest_job job = burst_job(&burst, 0, 1);
	struct crest_engine *engine;

	assert_int_equal(crest_engine_describe(burst.engine)->controls, 0);
	job.deadline_ns = INT64_MAX;
	assert_fails(crest_transmit(burst.profile, &job, &unit_error), EOPNOTSUPP,
		     "lacks|deadline_ns");
	assert_fails(crest_submit(burst.profile, &job, 1, &unit_error), EOPNOTSUPP,
		     "lacks|deadline_ns");
	assert_fails(crest_open(&engine, mock_spec(",priority=low"), &unit_error), EOPNOTSUPP,
		     "lacks the option priority");
	submit(&burst, 0, 1);
	assert_fails(crest_cancel(burst.engine, 0, 0, &unit_error), EOPNOTSUPP,
		     "lacks|crest_cancel");
	expect(&burst, 0, 0);
}

static void freeing_a_stream_cancels_if_it_can(void **state __attribute__((unused)))
{
	for (unsigned int can = 0; can < 2; can++) {
		struct crest_stream *stream;
		struct crest_engine *engine;

		if (!can)
			mock_init();
		mock.operations = CREST_CAN_TRANSMIT;
		mock.job_flags = can ? CREST_JOB_DEADLINE : 0;
		mock.made[0] = false;
		memset(mock.shared, 0, sizeof(*mock.shared));
		assert_int_equal(ftruncate(mock.fd, BUFFER_OFFSET + (4 << 20)), 0);
		engine = unit_engine(mock_spec(""));
		assert_done(crest_stream_new(&stream, unit_profile(engine, "fft=8"), NULL,
					     &unit_error));
		assert_done(crest_stream_write(stream, "bits", 4, &unit_error));
		assert_done(crest_stream_flush(stream, &unit_error));
		crest_stream_free(stream);
		assert_int_equal(mock.cancels, can);
		assert_int_equal(mock.made[0], !can);
	}
}

static void a_reset_needs_no_queue(void **state __attribute__((unused)))
{
	mock_init();
	assert_done(crest_card_reset(mock.path, &unit_error));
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
	UNIT_CASE(a_cancelled_job_is_not_sent_again);
	UNIT_CASE(a_lost_job_keeps_its_deadline);
	UNIT_CASE(a_late_job_gives_its_first_blocks);
	UNIT_CASE(a_priority_reaches_the_driver);
	UNIT_CASE(missing_controls_are_named);
	UNIT_CASE(freeing_a_stream_cancels_if_it_can);
	UNIT_CASE(a_reset_needs_no_queue);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* The simple call. */
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <math.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "burst.h"
#include "engine/engine.h"

#define BLOCKS 3000 /* several slices for each worker, and several copied pieces */

static const char *const profiles[] = {
	"used=37 mod=bpsk cp=5,4,4 pilots=0=1 polarity=1,-1 oversample=4",
	"fft=180 used=101 mod=64qam cp=9,7 window=5 oversample=3 output=ci8 gain=-2",
	"used=48 scheme=tpfdm,k=4 cp=8 window=4 input=cf32 oversample=2",
	"used=51 scheme=slm,u=5,side=2 cp=16,12 window=6 oversample=4 output=ci16 gain=-3",
	"used=37 mod=64qam cp=9,7 window=5 oversample=4 scramble=2147483000",
	"used=53 scheme=pts,v=3 mod=16qam oversample=4",
};

static void assert_same_result(const struct crest_result *got, const struct crest_result *wanted)
{
	assert_int_equal(got->blocks, wanted->blocks);
	assert_int_equal(got->saturated, wanted->saturated);
	assert_near(got->peak_power, wanted->peak_power, 0);
}

static void one_tone_is_a_sinusoid(void **state __attribute__((unused)))
{
	struct crest_profile *profile =
		unit_profile(unit_engine("soft"), "fft=16 tones=1 mod=bpsk cp=4 gain=20");
	struct crest_block record;
	struct crest_result result;
	float samples[20][2];
	struct crest_job job = {
		.input = "\x80",
		.input_size = 1,
		.output = samples,
		.output_size = sizeof(samples),
		.records = &record,
		.records_size = sizeof(record),
		.blocks = 1,
		.user_data = 77,
		.result = &result,
	};

	assert_done(crest_transmit(profile, &job, &unit_error));
	for (int i = 0; i < 20; i++) {
		assert_near(samples[i][0], -2.5 * cos(2 * M_PI * (i - 4) / 16), 1e-5);
		assert_near(samples[i][1], -2.5 * sin(2 * M_PI * (i - 4) / 16), 1e-5);
	}
	assert_near(record.peak_power, 1.0 / 16, 1e-6);
	assert_near(record.mean_power, 1.0 / 16, 1e-6);
	assert_near(result.peak_power, 100.0 / 16, 1e-4);
	assert_int_equal(result.user_data, 77);
	assert_int_equal(result.blocks, 1);
	assert_int_equal(result.status, 0);
	assert_string_equal(result.message, "done");
}

static void threads_give_the_same_bytes(void **state)
{
	static const char *const specs[] = { "soft,threads=1", "soft,threads=2,depth=1",
					     "soft,threads=7" };
	const char *text = *(const char **)*state;
	struct crest_result wanted, result;
	struct burst alone = burst_sent(text, BLOCKS, &wanted);

	for (size_t i = 0; i < UNIT_COUNT(specs); i++) {
		struct burst burst = burst_new(specs[i], text, BLOCKS);

		burst.whole.result = &result;
		assert_done(crest_transmit(burst.profile, &burst.whole, &unit_error));
		burst_assert_same(&burst, &alone);
		assert_same_result(&result, &wanted);
		assert_true(result.time_ns > 0);
	}
}

static void cuts_give_the_same_bytes(void **state)
{
	static const unsigned int lengths[] = { 1, 7, 999 };
	const char *text = *(const char **)*state;
	struct burst whole = burst_sent(text, BLOCKS, NULL);

	for (size_t i = 0; i < UNIT_COUNT(lengths); i++) {
		struct burst cut = burst_new("soft,threads=2", text, BLOCKS);

		for (uint64_t first = 0; first < BLOCKS; first += lengths[i]) {
			struct crest_job job = burst_job(&cut, first, lengths[i]);

			assert_done(crest_transmit(cut.profile, &job, &unit_error));
		}
		burst_assert_same(&cut, &whole);
	}
}

/* The card engine's way with memory that it cannot reach, driven here through the soft engine. */
static void copied_pieces_give_the_same_bytes(void **state)
{
	static const char *const specs[] = { "soft,threads=2", "soft,threads=0,depth=1", "soft" };
	const char *text = *(const char **)*state;
	struct crest_result wanted;
	struct burst direct = burst_sent(text, BLOCKS, &wanted);

	for (size_t i = 0; i < UNIT_COUNT(specs); i++) {
		struct burst burst = burst_new(specs[i], text, BLOCKS);
		bool registered = i == UNIT_COUNT(specs) - 1;
		struct crest_result result = { 0 };
		struct crest_counters counters;

		if (registered)
			burst_register(&burst);
		/* A short job first, so that the buffer has to grow. */
		for (uint64_t first = 0; first <= 3; first += 3) {
			struct crest_job job = burst_job(&burst, first, first ? BLOCKS : 3);
			struct task task;

			assert_done(task_init(&task, burst.profile, &job, &unit_error));
			assert_done(bounce_run(&task, &result, &unit_error));
		}
		burst_assert_same(&burst, &direct);
		assert_same_result(&result, &wanted);
		assert_done(crest_engine_counters(burst.engine, &counters, &unit_error));
		assert_true(registered ? counters.jobs == 2 : counters.jobs > 4);
	}
}

static void without_a_lead_in_the_window_fades_from_silence(void **state __attribute__((unused)))
{
	const char *text = "cp=8 window=4";
	struct burst whole = burst_sent(text, 2, NULL), cut = burst_new("soft", text, 2);
	struct crest_job job = burst_job(&cut, 1, 1);
	const float *faded = job.output, *wanted = (float *)whole.whole.output + 2 * 72;

	job.flags = 0;
	job.bit_offset = cut.shape->bits;
	assert_done(crest_transmit(cut.profile, &job, &unit_error));
	assert_memory_equal(faded + 2 * 3, wanted + 2 * 3, (72 - 3) * sizeof(float[2]));
	assert_memory_not_equal(faded, wanted, 3 * sizeof(float[2]));
	/* The second sample is half way up, and the block's end repeats its prefix. */
	assert_near(faded[2], 0.5 * faded[2 * 65], 1e-6);
}

#define REFUSES(change, words)                                                                 \
	do {                                                                                   \
		struct crest_job job = burst.whole;                                            \
		change;                                                                        \
		assert_fails(crest_transmit(burst.profile, &job, &unit_error), EINVAL, words); \
	} while (0)

static void a_bad_job_writes_nothing(void **state __attribute__((unused)))
{
	struct burst burst = burst_new("soft", "fft=64", 3);
	struct crest_result result;

	burst.whole.result = &result;
	REFUSES(job.input_size = 32, "input_size=32|blocks=3|33 bytes");
	REFUSES(job.bit_offset = 128, "input_size=48|49 bytes");
	REFUSES(job.bit_offset = UINT64_MAX, "input_size=48");
	REFUSES(job.output_size--, "output_size=1535|1536 bytes");
	REFUSES(job.records_size--, "records_size=95|96 bytes");
	REFUSES(job.input = NULL, "input is NULL");
	REFUSES(job.output = NULL, "output is NULL");
	REFUSES(job.records = NULL, "records is NULL");
	REFUSES(job.mask = job.input, "mask_size=0|192 bytes");
	REFUSES(job.blocks = 1ULL << 32, "blocks=4294967296|4294967295");
	REFUSES(job.first_block = UINT64_MAX - 1, "first_block|2^64");
	REFUSES(job.flags = 1ULL << 40, "flags=0x10000000000|CREST_LEAD_IN");
	REFUSES(job.flags = CREST_LEAD_IN, "first_block=0|drop CREST_LEAD_IN");
	REFUSES(job.reserved[UNIT_COUNT(job.reserved) - 1] = 1, "reserved|zeros");
	REFUSES((job.blocks = 0, job.flags = 2), "flags=0x2|CREST_LEAD_IN");
	assert_int_equal(-result.status, EINVAL);
	assert_int_equal(result.blocks, 0);

	burst.whole.blocks = 0;
	assert_done(crest_transmit(burst.profile, &burst.whole, &unit_error));
	unit_assert_poison(burst.whole.output, burst.whole.output_size);
	unit_assert_poison(burst.whole.records, burst.whole.records_size);

	burst = burst_new("soft", "input=cf32", 3);
	REFUSES(job.input_size--, "input_size=1535|1536 bytes");
	REFUSES(job.bit_offset = 8, "bit_offset=8|use 0");
}

/* In a child that any system call but its exit would kill. */
static void with_no_threads_it_makes_no_system_call(void **state)
{
	struct sock_filter only_exit[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
	};
	struct sock_fprog filter = { UNIT_COUNT(only_exit), only_exit };
	struct burst burst = burst_new("soft,threads=0", *(const char **)*state, 20);
	int status = -1;
	pid_t child;

	crest_engine_fd(burst.engine);
	child = fork();
	if (!child) {
		if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
		    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
			_exit(ENOSYS);
		syscall(SYS_exit_group, -crest_transmit(burst.profile, &burst.whole, NULL));
	}
	assert_int_equal(waitpid(child, &status, 0), child);
	if (WIFEXITED(status) && WEXITSTATUS(status) == ENOSYS)
		skip();
	assert_int_equal(status, 0);
}

int main(void)
{
	UNIT_CASE(one_tone_is_a_sinusoid);
	UNIT_ROWS(threads_give_the_same_bytes, profiles);
	UNIT_ROWS(cuts_give_the_same_bytes, profiles);
	UNIT_ROWS(copied_pieces_give_the_same_bytes, profiles);
	UNIT_CASE(without_a_lead_in_the_window_fades_from_silence);
	UNIT_CASE(a_bad_job_writes_nothing);
	UNIT_ROWS(with_no_threads_it_makes_no_system_call, profiles);
	return unit_run();
}

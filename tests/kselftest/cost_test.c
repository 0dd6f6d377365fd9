// SPDX-License-Identifier: MIT
/* What a job costs a program that uses the library: calls, interrupts, copies and CPU time. */
#include <signal.h>
#include <sys/ptrace.h>

#include "crest.h"
#include "fixture.h"

#define BATCH 32
#define BATCHES 50
#define JOBS (BATCH * BATCHES)
#define SLOW_TEXT "fft=256 scheme=slm,u=4096 output=ci8"

/* The process's end frees it. */
struct client {
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_job job;
};

/* Zeroed memory for the card: the driver's, or else the program's own. */
static void *memory(const struct client *client, size_t size, bool registered)
{
	struct crest_buffer *buffer;

	if (registered)
		crest_buffer_register(&buffer, client->engine, anonymous_pages(size), size, 0,
				      NULL);
	else
		crest_buffer_new(&buffer, client->engine, size, NULL);
	return buffer ? crest_buffer_data(buffer) : NULL;
}

static bool client_open(struct client *client, const char *text, uint32_t blocks, bool registered)
{
	struct crest_job *job = &client->job;
	const struct crest_shape *shape;

	if (crest_open(&client->engine, "card", NULL) ||
	    crest_profile_new(&client->profile, client->engine, text, NULL))
		return false;
	shape = crest_profile_shape(client->profile);
	*job = (struct crest_job){
		.blocks = blocks,
		.input_size = blocks * shape->bits / 8,
		.output_size = blocks * shape->max_block_samples * shape->sample_size,
	};
	job->input = memory(client, job->input_size, registered);
	job->output = memory(client, job->output_size, registered);
	return job->input && job->output;
}

/* Under a tracer, which sees every call between the stop and the exit. */
static int send_batches(void)
{
	struct crest_result results[BATCH];
	struct crest_job jobs[BATCH];
	struct client client;

	if (!client_open(&client, "fft=64", 1, false) || ptrace(PTRACE_TRACEME, 0, NULL, NULL))
		return 1;
	for (int i = 0; i < BATCH; i++)
		jobs[i] = client.job;
	raise(SIGSTOP);
	for (int i = 0; i < BATCHES; i++)
		if (crest_submit(client.profile, jobs, BATCH, NULL) != BATCH ||
		    crest_reap(client.engine, results, BATCH, BATCH, -1, NULL) != BATCH)
			return 2;
	return 0;
}

TEST_F(card, batches_cost_a_fifth_of_a_call_and_of_an_interrupt_a_job)
{
	int64_t jobs, failed_jobs, interrupts;
	int status, stops = 0;
	pid_t child = spawn();

	if (!child)
		_exit(send_batches());
	ASSERT_EQ(child, waitpid(child, &status, 0));
	jobs = card_counter(0, "jobs");
	failed_jobs = card_counter(0, "failed_jobs");
	interrupts = card_counter(0, "interrupts");
	for (; WIFSTOPPED(status); stops++) {
		ASSERT_EQ(0, ptrace(PTRACE_SYSCALL, child, NULL, NULL));
		ASSERT_EQ(child, waitpid(child, &status, 0));
	}
	ASSERT_EQ(0, status);
	EXPECT_EQ(JOBS, card_counter(0, "jobs") - jobs);
	EXPECT_EQ(failed_jobs, card_counter(0, "failed_jobs"));
	/* A call stops on its way in and on its way out. */
	EXPECT_LE(BATCHES, stops / 2);
	EXPECT_GE(JOBS / 5, stops / 2);
	EXPECT_GE(JOBS / 5, card_counter(0, "interrupts") - interrupts);
}

/* Has the card written a block that differs from the first? */
static bool output_varies(const uint8_t *output)
{
	for (size_t i = 1; i < SLOW_ENDLESS; i++) {
		const uint8_t *block = output + i * SLOW_OUT;

		/* A block may be half written, but not once the next has been started. */
		if (i + 1 == SLOW_ENDLESS || all_bytes(block + SLOW_OUT, SLOW_OUT, 0))
			return false;
		if (memcmp(output, block, SLOW_OUT))
			return true;
	}
	return false;
}

/* While the job runs, samples show in the program's memory and the card sees what it writes. */
static void check_no_copy(struct __test_metadata *_metadata, bool registered)
{
	struct crest_result result;
	struct client client;
	struct crest_job *job = &client.job;

	if (dma_is_bounced())
		SKIP(return, "swiotlb=force makes the kernel copy");
	ASSERT_TRUE(client_open(&client, SLOW_TEXT, SLOW_ENDLESS, registered));
	ASSERT_EQ(1, crest_submit(client.profile, job, 1, NULL));
	ASSERT_TRUE(EVENTUALLY(!all_bytes((char *)job->output + 2 * SLOW_OUT, SLOW_OUT, 0)));
	EXPECT_FALSE(output_varies(job->output));
	fill_random((uint8_t *)job->input, job->input_size, 1);
	EXPECT_TRUE(EVENTUALLY(output_varies(job->output)));
	EXPECT_EQ(0, crest_reap(client.engine, &result, 0, 1, 0, NULL));
}

TEST_F(card, mapped_buffers_are_not_copied)
{
	check_no_copy(_metadata, false);
}

TEST_F(card, registered_buffers_are_not_copied)
{
	check_no_copy(_metadata, true);
}

/* How often the process has left the CPU; -1 unless it is asleep now. */
static long sleeps(pid_t process)
{
	long switches = 0;
	bool asleep = false;
	char line[256];
	FILE *status;

	snprintf(line, sizeof(line), "/proc/%d/status", process);
	status = fopen(line, "r");
	if (!status)
		return -1;
	while (fgets(line, sizeof(line), status)) {
		asleep |= strstr(line, "State:\tS") == line;
		if (strstr(line, "ctxt_switches:"))
			switches += strtol(strchr(line, ':') + 1, NULL, 10);
	}
	fclose(status);
	return asleep ? switches : -1;
}

TEST_F(card, a_waiting_process_sleeps)
{
	volatile bool *sent = shared_pages(PAGE);
	pid_t child = spawn();
	long before;

	if (!child) {
		struct crest_result result;
		struct client client;

		*sent = client_open(&client, SLOW_TEXT, SLOW_ENDLESS, false) &&
			crest_submit(client.profile, &client.job, 1, NULL) == 1;
		_exit(*sent ? crest_reap(client.engine, &result, 1, 1, -1, NULL) : 1);
	}
	ASSERT_TRUE(EVENTUALLY(*sent && sleeps(child) >= 0));
	/* It may have been seen on its way off the CPU. */
	before = sleeps(child);
	usleep(300000);
	EXPECT_LE(before, sleeps(child));
	EXPECT_GE(before + 1, sleeps(child));
	EXPECT_TRUE(kill_child(child));
}

TEST_HARNESS_MAIN

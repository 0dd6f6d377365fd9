// SPDX-License-Identifier: MIT
/* Processes that die, fork, exec or let go of their memory while the card is using it. */
#include <fcntl.h>
#include <signal.h>

#include "fixture.h"
#include "guard.h"

#define KILLS (full_run() ? 200 : 40)
#define QUICK_JOBS (RIG_ENTRIES - 1)
#define QUICK_BLOCKS 1024
#define LAST_BLOCKS 1024

/* In the environment of this program when a test has called exec: the file's descriptor. */
#define HEIR "CREST_TEST_HEIR"

/* Memory that a child gives the card, and that the test can still see when the child has gone. */
struct estate {
	_Atomic bool started;
	uint8_t bits[LAST_BLOCKS * SLOW_IN];
	struct {
		uint8_t quick[QUICK_JOBS][QUICK_BLOCKS * PLAIN_OUT];
		uint8_t last[LAST_BLOCKS * SLOW_OUT];
	} samples;
};

static struct estate *estate_new(void)
{
	struct estate *estate = shared_pages(sizeof(*estate));

	if (estate)
		fill_random(estate->bits, sizeof(estate->bits), 1);
	return estate;
}

/* In a child: open a file and fill its ring with jobs that move much data, then a lasting one. */
static void start_jobs(struct rig *rig, struct estate *estate)
{
	struct crest_profile_desc slow = slow_profile();
	struct buffer in, out;
	struct crest_sqe job;

	if (rig_open(rig, 0) ||
	    buffer_register(&rig->q, &in, estate->bits, sizeof(estate->bits),
			    CREST_BUFFER_READ_ONLY) ||
	    buffer_register(&rig->q, &out, &estate->samples, sizeof(estate->samples), 0))
		_exit(1);
	job = plain_job(rig->profile, &in, &out);
	job.blocks = QUICK_BLOCKS;
	job.range[CREST_RANGE_OUTPUT].length = sizeof(estate->samples.quick[0]);
	for (int i = 0; i < QUICK_JOBS; i++) {
		queue_push(&rig->q, &job);
		job.range[CREST_RANGE_OUTPUT].offset += sizeof(estate->samples.quick[0]);
	}
	if (profile_load(&rig->q, &slow, &job.profile))
		_exit(2);
	job.blocks = LAST_BLOCKS;
	job.range[CREST_RANGE_OUTPUT].length = sizeof(estate->samples.last);
	queue_push(&rig->q, &job);
	if (queue_enter(&rig->q, RIG_ENTRIES, 0) != RIG_ENTRIES)
		_exit(3);
	estate->started = true;
}

/* Does the card leave the estate alone from now on, for as long as @probe takes? */
static bool is_left_alone(struct estate *estate, struct queue *q, const struct crest_sqe *probe)
{
	memset(&estate->samples, POISON, sizeof(estate->samples));
	return queue_run(q, probe, NULL) == CREST_STATUS_OK &&
	       all_bytes(&estate->samples, sizeof(estate->samples), POISON);
}

/* What a child does until it is killed. */
static void live(struct estate *estate, int way)
{
	struct crest_profile_desc desc = plain_profile();
	struct buffer buffer;
	uint32_t profile;
	struct rig rig;

	start_jobs(&rig, estate);
	for (;;) {
		switch (way % 4) {
		case 0:
			queue_enter(&rig.q, 0, RIG_ENTRIES);
			break;
		case 1:
			queue_poll(&rig.q, -1);
			break;
		case 2:
			if (buffer_register(&rig.q, &buffer, estate->bits, sizeof(estate->bits),
					    0) ||
			    buffer_release(&rig.q, &buffer))
				_exit(4);
			break;
		default:
			if (profile_load(&rig.q, &desc, &profile) ||
			    profile_release(&rig.q, profile))
				_exit(5);
		}
	}
}

/* Microseconds up to 16,000, as often few as many, to suit guests of any speed. */
static unsigned int random_delay(unsigned int *seed)
{
	unsigned int most = 125 << rand_r(seed) % 8;

	return rand_r(seed) % most;
}

TEST_F_TIMEOUT(card, a_process_may_be_killed_with_dma_in_flight, LONG_TIMEOUT)
{
	struct estate *estate = estate_new();
	unsigned int seed = 1;
	struct neighbour neighbour;
	struct crest_sqe probe;
	int64_t pinned;
	int hits = 0;

	ASSERT_NE(NULL, estate);
	ASSERT_EQ(0, rig_slow_job(&self->rig, 1, &probe));
	ASSERT_TRUE(neighbour_start(&neighbour));
	pinned = pinned_pages();
	/* A kill counts only if it cut a job short. */
	for (int tries = 0; hits < KILLS && tries < 2 * KILLS; tries++) {
		int64_t failed = card_counter(0, "failed_jobs");
		pid_t child;

		estate->started = false;
		child = spawn();
		if (!child)
			live(estate, tries);
		ASSERT_TRUE(EVENTUALLY(estate->started));
		usleep(random_delay(&seed));
		ASSERT_TRUE(kill_child(child));
		ASSERT_EQ(pinned, pinned_pages());
		ASSERT_TRUE(is_left_alone(estate, self->q, &probe));
		hits += card_counter(0, "failed_jobs") > failed;
	}
	EXPECT_EQ(KILLS, hits);
	EXPECT_TRUE(neighbour_unharmed(&neighbour));
}

static void open_and_close(struct estate *estate)
{
	struct rig rig;

	for (;;) {
		start_jobs(&rig, estate);
		rig_close(&rig);
	}
}

TEST_F_TIMEOUT(card, a_process_may_be_killed_as_it_opens_or_closes, LONG_TIMEOUT)
{
	struct estate *estate = estate_new();
	struct neighbour neighbour;
	unsigned int seed = 2;

	ASSERT_NE(NULL, estate);
	ASSERT_TRUE(neighbour_start(&neighbour));
	for (int i = 0; i < KILLS; i++) {
		pid_t child;

		estate->started = false;
		child = spawn();
		if (!child)
			open_and_close(estate);
		ASSERT_TRUE(EVENTUALLY(estate->started));
		usleep(2 * random_delay(&seed));
		ASSERT_TRUE(kill_child(child));
	}
	EXPECT_TRUE(neighbour_unharmed(&neighbour));
}

/* Submit a job on @out behind a slow one, so that it has yet to start when this returns. */
static void submit_late(struct __test_metadata *_metadata, struct rig *rig,
			const struct buffer *out, uint32_t slow_blocks)
{
	struct crest_sqe slow, job = plain_job(rig->profile, &rig->in, out);

	ASSERT_EQ(0, rig_slow_job(rig, slow_blocks, &slow));
	queue_push(&rig->q, &slow);
	queue_push(&rig->q, &job);
	ASSERT_EQ(2, queue_enter(&rig->q, 2, 0));
}

static void finish_late(struct __test_metadata *_metadata, struct queue *q)
{
	struct crest_cqe cqe;

	ASSERT_EQ(0, queue_enter(q, 0, 2));
	for (int i = 0; i < 2; i++) {
		ASSERT_EQ(0, queue_pop(q, &cqe));
		EXPECT_EQ(CREST_STATUS_OK, cqe.status);
	}
}

TEST_F(card, a_fork_neither_stops_a_job_nor_shares_its_output)
{
	_Atomic bool *done = shared_pages(sizeof(*done));
	pid_t stays, leaves;
	struct buffer out;

	ASSERT_NE(NULL, done);
	ASSERT_EQ(0, guarded_register(self->q, &out, 0, 2 * PAGE, 0));
	submit_late(_metadata, &self->rig, &out, SLOW_WHILE);
	stays = spawn();
	if (!stays) {
		uint8_t copy[2 * PAGE];

		memcpy(copy, out.data, out.size);
		_exit(!EVENTUALLY(*done) || memcmp(copy, out.data, out.size));
	}
	leaves = spawn();
	if (!leaves)
		_exit(close(self->q->fd));
	EXPECT_EQ(0, wait_for(leaves));
	finish_late(_metadata, self->q);
	*done = true;
	EXPECT_EQ(0, wait_for(stays));
	EXPECT_TRUE(plain_matches(self->rig.in.data, out.data, out.size / PLAIN_OUT));
	EXPECT_TRUE(guards_intact(&out));
}

TEST_F(card, a_file_may_outlive_the_process_that_opened_it)
{
	struct estate *estate = estate_new();
	int64_t pinned = pinned_pages();
	struct crest_sqe probe;
	int hold[2];
	pid_t owner;

	ASSERT_NE(NULL, estate);
	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &probe));
	ASSERT_EQ(0, pipe(hold));
	owner = spawn();
	if (!owner) {
		struct rig rig;
		char byte;

		close(hold[1]);
		start_jobs(&rig, estate);
		/* The grandchild keeps the file open until the test closes the pipe. */
		_exit(fork() ? 0 : read(hold[0], &byte, 1));
	}
	ASSERT_EQ(0, wait_for(owner));
	EXPECT_EQ(CREST_STATUS_OK, queue_run(self->q, &probe, NULL));
	EXPECT_LT(pinned, pinned_pages());
	close(hold[1]);
	ASSERT_TRUE(EVENTUALLY(pinned_pages() == pinned));
	EXPECT_TRUE(is_left_alone(estate, self->q, &probe));
}

/* After an exec: stop for the test to look, then exit with the error that the file gives. */
static __attribute__((constructor)) void be_the_heir(void)
{
	const char *fd = getenv(HEIR);
	struct queue q;

	if (!fd)
		return;
	q.fd = strtol(fd, NULL, 10);
	raise(SIGSTOP);
	_exit(-queue_ioctl(&q, CREST_IOCTL_INFO, &q.info));
}

/* Returns a child that started jobs and called exec, and has stopped. */
static pid_t exec_with_jobs(struct __test_metadata *_metadata, struct estate *estate, int fd_flags)
{
	pid_t child = spawn();
	int status = 0;

	if (!child) {
		struct rig rig;
		char fd[16];

		start_jobs(&rig, estate);
		snprintf(fd, sizeof(fd), "%d", rig.q.fd);
		if (!fcntl(rig.q.fd, F_SETFD, fd_flags) && !setenv(HEIR, fd, 1))
			execl("/proc/self/exe", "heir", NULL);
		_exit(EXIT_FAILURE);
	}
	ASSERT_EQ(child, waitpid(child, &status, WUNTRACED));
	ASSERT_TRUE(WIFSTOPPED(status));
	return child;
}

TEST_F(card, an_exec_that_closes_the_file_stops_its_jobs)
{
	struct estate *estate = estate_new();
	int64_t pinned = pinned_pages();
	struct crest_sqe probe;
	pid_t heir;

	ASSERT_NE(NULL, estate);
	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &probe));
	heir = exec_with_jobs(_metadata, estate, FD_CLOEXEC);
	EXPECT_EQ(pinned, pinned_pages());
	EXPECT_TRUE(is_left_alone(estate, self->q, &probe));
	ASSERT_EQ(0, kill(heir, SIGCONT));
	EXPECT_EQ(EBADF, wait_for(heir));
}

TEST_F(card, a_file_kept_over_an_exec_can_only_be_closed)
{
	struct estate *estate = estate_new();
	int64_t pinned = pinned_pages();
	pid_t heir;

	ASSERT_NE(NULL, estate);
	heir = exec_with_jobs(_metadata, estate, 0);
	EXPECT_LT(pinned, pinned_pages());
	ASSERT_EQ(0, kill(heir, SIGCONT));
	EXPECT_EQ(EPERM, wait_for(heir));
}

TEST_F(card, output_follows_the_pages_and_not_their_address)
{
	const size_t size = self->rig.out.size;
	uint8_t *data = shared_pages(size), *alias = mremap(data, 0, size, MREMAP_MAYMOVE);
	struct buffer out;

	ASSERT_NE(MAP_FAILED, alias);
	ASSERT_EQ(0, buffer_register(self->q, &out, data, size, 0));
	submit_late(_metadata, &self->rig, &out, SLOW_WHILE);
	ASSERT_EQ(0, munmap(data, size));
	ASSERT_EQ(data, mmap(data, size, PROT_READ | PROT_WRITE,
			     MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0));
	memset(data, POISON, size);
	finish_late(_metadata, self->q);
	EXPECT_TRUE(plain_matches(self->rig.in.data, alias, RIG_BLOCKS));
	EXPECT_TRUE(all_bytes(data, size, POISON));
}

TEST_F(card, memory_may_be_discarded_under_a_job)
{
	static const int advice[] = { MADV_DONTNEED, MADV_REMOVE };
	const size_t size = self->rig.out.size;
	uint8_t *data[] = { anonymous_pages(size), shared_pages(size) };
	struct buffer out;

	for (size_t i = 0; i < ARRAY_LENGTH(advice); i++) {
		ASSERT_EQ(0, buffer_register(self->q, &out, data[i], size, 0));
		submit_late(_metadata, &self->rig, &out, SLOW_WHILE);
		ASSERT_EQ(0, madvise(data[i], size, advice[i]));
		finish_late(_metadata, self->q);
		ASSERT_EQ(0, buffer_release(self->q, &out));
		EXPECT_TRUE(all_bytes(data[i], size, 0));
	}
}

TEST_F(card, rings_and_buffers_may_be_unmapped_under_a_job)
{
	struct buffer *out = &self->rig.out;
	struct queue *q = self->q;
	char *rings;

	submit_late(_metadata, &self->rig, out, SLOW_WHILE);
	ASSERT_EQ(0, munmap(out->data, out->size));
	ASSERT_EQ(0, munmap(q->rings, q->setup.mmap_size));
	ASSERT_EQ(0, queue_enter(q, 0, 2));
	out->data = queue_map(q, out->mmap_offset, out->size);
	rings = queue_map(q, q->setup.mmap_offset, q->setup.mmap_size);
	ASSERT_TRUE(out->data && rings);
	q->rings = (void *)rings;
	q->cq = (void *)(rings + q->setup.cq_offset);
	finish_late(_metadata, q);
	EXPECT_TRUE(rig_made(&self->rig, 0, RIG_BLOCKS));
}

TEST_F(card, a_released_buffer_is_unpinned_when_its_job_ends)
{
	int64_t pinned = pinned_pages();
	struct buffer out;

	ASSERT_EQ(0, guarded_register(self->q, &out, 0, 2 * PAGE, 0));
	submit_late(_metadata, &self->rig, &out, SLOW_WHILE);
	ASSERT_EQ(0, buffer_release(self->q, &out));
	finish_late(_metadata, self->q);
	EXPECT_EQ(pinned, pinned_pages());
	EXPECT_TRUE(plain_matches(self->rig.in.data, out.data, out.size / PLAIN_OUT));
}

TEST_F(card, what_a_job_uses_stays_pinned_and_counted_after_its_release)
{
	struct crest_profile_desc desc = plain_profile();
	int64_t pinned = pinned_pages();
	uint32_t handle, loaded = 0;
	struct buffer out;

	ASSERT_EQ(0, guarded_register(self->q, &out, 0, 2 * PAGE, 0));
	submit_late(_metadata, &self->rig, &out, SLOW_ENDLESS);
	ASSERT_EQ(0, buffer_release(self->q, &out));
	ASSERT_EQ(0, profile_release(self->q, self->rig.profile));
	ASSERT_EQ(0, profile_release(self->q, self->q->sq[0].profile));
	EXPECT_EQ(pinned + 2, pinned_pages());
	while (profile_load(self->q, &desc, &handle) == CREST_STATUS_OK)
		loaded++;
	EXPECT_EQ(self->q->info.max_profiles - 2, loaded);
	rig_close(&self->rig);
	EXPECT_EQ(pinned, pinned_pages());
	EXPECT_TRUE(all_bytes(out.data, out.size, POISON));
}

TEST_HARNESS_MAIN

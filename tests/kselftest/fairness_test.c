// SPDX-License-Identifier: MIT
/* Sharing the card. All is in blocks made or in shares of its time, whatever the host's speed. */
#include <math.h>

#include "fixture.h"

#define PROCESSES 16
#define BACKLOG 1024 /* blocks that each of them submits */
#define WINDOW 64 /* of which its share is measured over at least this many */

/* Minutes of work, in blocks so heavy that each is a slice. */
#define LONG_BLOCKS 32768
#define LONG_WEIGHT 8

/*
 * How many of @out's @blocks are written, given that @known are. Through bounce buffers they show
 * only once their job has ended.
 */
static uint32_t blocks_written(const uint8_t *out, uint32_t blocks, uint32_t known)
{
	while (known < blocks && !all_bytes(out + known * SLOW_OUT, SLOW_OUT, 0))
		known++;
	return known;
}

/* Shared with the parent, which so sees everyone's progress at once, without a system call. */
struct race {
	uint8_t out[PROCESSES][BACKLOG * SLOW_OUT];
	int fd[PROCESSES];
	_Atomic unsigned int ready, started;
};

struct standings {
	uint32_t made[PROCESSES];
	uint32_t all;
};

/* Count until nothing is new, so that the counts are of one moment. Returns their sum. */
static uint32_t update(struct standings *now, const struct race *race)
{
	uint32_t before;

	do {
		before = now->all;
		now->all = 0;
		for (int i = 0; i < PROCESSES; i++) {
			now->made[i] = blocks_written(race->out[i], BACKLOG, now->made[i]);
			now->all += now->made[i];
		}
	} while (now->all != before);
	return now->all;
}

/* The whole backlog goes in at once, so that only the card decides whose turn it is. */
static bool compete(struct race *race, int index)
{
	/* Larger jobs must not win a larger share. */
	const uint32_t blocks = 1 << index % 3;
	struct crest_sqe job;
	struct buffer out;
	struct rig rig;

	if (queue_open(&rig.q, 0, BACKLOG / blocks) || rig_slow_job(&rig, BACKLOG, &job) ||
	    buffer_register(&rig.q, &out, race->out[index], sizeof(race->out[index]), 0))
		return false;
	job.blocks = blocks;
	job.range[CREST_RANGE_INPUT].length = blocks * SLOW_IN;
	job.range[CREST_RANGE_OUTPUT] = buffer_range(&out, 0, blocks * SLOW_OUT);
	for (uint32_t i = 0; i < BACKLOG / blocks; i++) {
		queue_push(&rig.q, &job);
		job.range[CREST_RANGE_INPUT].offset += blocks * SLOW_IN;
		job.range[CREST_RANGE_OUTPUT].offset += blocks * SLOW_OUT;
	}
	race->fd[index] = rig.q.fd;
	race->ready++;
	if (!EVENTUALLY(race->ready == PROCESSES) || queue_enter(&rig.q, BACKLOG, 0) <= 0)
		return false;
	race->started++;
	return true;
}

/* The card's time that each has had. On a busy host, equal times do not make equal blocks. */
static int64_t read_times(const struct race *race, const pid_t *children, int64_t *times)
{
	int64_t all = 0;

	for (int i = 0; i < PROCESSES; i++) {
		char path[64];

		snprintf(path, sizeof(path), "/proc/%d/fdinfo/%d", children[i], race->fd[i]);
		times[i] = read_number(path, "crest-busy:");
		all += times[i];
	}
	return all;
}

struct shares {
	double least, most;
};

/* Of the card's time since read_times() gave @before and @start. */
static struct shares shares_since(const struct race *race, const pid_t *children,
				  const int64_t *before, int64_t start)
{
	struct shares shares = { .least = 1 };
	int64_t after[PROCESSES], end = read_times(race, children, after);

	for (int i = 0; i < PROCESSES; i++) {
		double share = (double)(after[i] - before[i]) / (end - start);

		shares.least = fmin(shares.least, share);
		shares.most = fmax(shares.most, share);
	}
	return shares;
}

static bool are_even(struct shares shares)
{
	return shares.least * PROCESSES > 0.8 && shares.most * PROCESSES < 1.2;
}

static uint32_t most_made(const struct standings *now)
{
	uint32_t most = 0;

	for (int i = 0; i < PROCESSES; i++)
		most = now->made[i] > most ? now->made[i] : most;
	return most;
}

TEST_F(card, sixteen_processes_get_even_shares)
{
	struct race *race = shared_pages(sizeof(*race));
	int64_t before[PROCESSES], start;
	struct standings now = {};
	struct shares shares;
	pid_t children[PROCESSES];

	ASSERT_NE(NULL, race);
	for (int i = 0; i < PROCESSES; i++) {
		children[i] = spawn();
		if (!children[i])
			_exit(compete(race, i) ? pause() : EXIT_FAILURE);
	}
	ASSERT_TRUE(EVENTUALLY(race->started == PROCESSES));
	start = read_times(race, children, before);
	/* A busy host stalls a worker in someone's turn. That evens out, and a bias would not. */
	do {
		uint32_t goal = update(&now, race) + PROCESSES * WINDOW;

		ASSERT_TRUE(EVENTUALLY(update(&now, race) >= goal));
		shares = shares_since(race, children, before, start);
	} while (!are_even(shares) && most_made(&now) < BACKLOG - 3 * WINDOW);

	for (int i = 0; i < PROCESSES; i++)
		EXPECT_TRUE(kill_child(children[i]));
	/* Or one had nothing to ask a share for. */
	EXPECT_GT(BACKLOG, most_made(&now));
	TH_LOG("shares from 1/%.1f to 1/%.1f", 1 / shares.least, 1 / shares.most);
	EXPECT_TRUE(are_even(shares));
}

/* A long job on a file of its own. Its output is the test's memory, where its progress shows. */
struct long_job {
	struct queue q;
	struct buffer out;
	uint32_t made;
};

static void long_job_start(struct __test_metadata *_metadata, struct long_job *job, uint32_t blocks)
{
	struct crest_profile_desc desc = slow_profile();
	uint8_t *bits = anonymous_pages(blocks * SLOW_IN);
	struct crest_sqe sqe;
	struct buffer in;
	uint32_t profile;

	ASSERT_NE(NULL, bits);
	fill_random(bits, blocks * SLOW_IN, 1);
	desc.options.value[0] *= LONG_WEIGHT;
	job->made = 0;
	ASSERT_EQ(0, queue_open(&job->q, 0, 1));
	ASSERT_EQ(CREST_STATUS_OK, profile_load(&job->q, &desc, &profile));
	ASSERT_EQ(0, buffer_register(&job->q, &in, bits, blocks * SLOW_IN, 0));
	ASSERT_EQ(0, buffer_register(&job->q, &job->out, anonymous_pages(blocks * SLOW_OUT),
				     blocks * SLOW_OUT, 0));
	sqe = plain_job(profile, &in, &job->out);
	sqe.blocks = blocks;
	queue_push(&job->q, &sqe);
	ASSERT_EQ(1, queue_enter(&job->q, 1, 0));
}

static uint32_t long_job_made(struct long_job *job)
{
	job->made = blocks_written(job->out.data, job->out.size / SLOW_OUT, job->made);
	return job->made;
}

TEST_F(card, short_jobs_get_through_beside_a_long_one)
{
	/* The slices that are out when a short job comes, and those that pass it on other workers. */
	const uint32_t slices = 3 * self->q->info.workers + 1;
	int64_t resets = card_counter(0, "resets");
	unsigned int jobs = 0, prompt = 0;
	struct long_job job;
	uint64_t end;

	long_job_start(_metadata, &job, full_run() ? LONG_BLOCKS : LONG_BLOCKS / 8);
	end = now_ns() + (full_run() ? 60 : 2) * NS_PER_SECOND;
	for (; jobs < 20 || now_ns() < end; jobs++) {
		uint32_t before = long_job_made(&job);

		ASSERT_TRUE(rig_works(&self->rig));
		prompt += long_job_made(&job) - before <= slices;
	}
	TH_LOG("%u of %u short jobs waited for %u slices at most", prompt, jobs, slices);
	/* Not all: the long job goes on while the host keeps the guest waiting. */
	EXPECT_GT(prompt, 0);
	EXPECT_EQ(0, queue_unread(&job.q));
	queue_close(&job.q);
	/* The long job was not starved either, nor taken for a hang. */
	EXPECT_GT(long_job_made(&job), slices);
	EXPECT_EQ(resets, card_counter(0, "resets"));
}

TEST_F(card, a_close_stops_a_long_job_within_a_slice)
{
	int64_t resets = card_counter(0, "resets");
	const uint32_t blocks = LONG_BLOCKS / 16;
	bool bounced = dma_is_bounced();
	uint32_t overrun = UINT32_MAX;
	struct crest_sqe probe;

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &probe));
	/* The host may hold the guest up between the count and the close, but not every time. */
	for (int tries = 0; overrun > 1 && tries < 20; tries++) {
		int64_t failed = card_counter(0, "failed_jobs");
		struct long_job job;
		uint32_t before, after;

		long_job_start(_metadata, &job, blocks);
		ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &probe, NULL));
		ASSERT_TRUE(bounced || EVENTUALLY(long_job_made(&job)));
		before = long_job_made(&job);
		queue_close(&job.q);
		after = long_job_made(&job);
		overrun = bounced ? 0 : after - before;

		ASSERT_LT(after, blocks);
		ASSERT_EQ(failed + 1, card_counter(0, "failed_jobs"));
		ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &probe, NULL));
		ASSERT_TRUE(
			all_bytes(job.out.data + after * SLOW_OUT, (blocks - after) * SLOW_OUT, 0));
	}
	EXPECT_LE(overrun, 1);
	EXPECT_EQ(resets, card_counter(0, "resets"));
}

TEST_HARNESS_MAIN

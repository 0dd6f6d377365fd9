// SPDX-License-Identifier: MIT
/* CREST_IOCTL_PRIORITY, and sharing the card by time. Only ratios of the card's own times count. */
#include <linux/capability.h>

#include "fault_fixture.h"

#define STEP 8 /* from one priority's share to the next */
#define HEAVY 16 /* times the slow profile's work; such a block is several turns long */
#define TRIES 5 /* for a host that starves the card's own threads now and then */

/* Close to the most work that a block may have. */
#define HUGE_FFT 32768
#define HUGE_CANDIDATES 8192

struct rival {
	struct rig rig;
	struct crest_sqe job;
	uint32_t priority;
	uint64_t time_ns;
};

static void rival_open(struct __test_metadata *_metadata, struct rival *rival, uint32_t candidates)
{
	rival->priority = CREST_QUEUE_NORMAL;
	ASSERT_EQ(0, rig_open(&rival->rig, 0));
	ASSERT_EQ(0,
		  rig_search_job(&rival->rig, SLOW_FFT, candidates, SLOW_ENDLESS / 4, &rival->job));
}

/* End its jobs, and add up their time. */
static bool rival_collect(struct rival *rival)
{
	struct crest_cqe cqe = { 0 };

	queue_enter(&rival->rig.q, 0, RIG_ENTRIES);
	for (rival->time_ns = 0; !queue_pop(&rival->rig.q, &cqe);)
		rival->time_ns += cqe.time_ns;
	/* Or it had nothing to ask a share for. */
	return cqe.status == CREST_STATUS_CANCELLED;
}

/*
 * Let all start at once, and run until the first has made @blocks, which it never would if it were
 * starved. With @late, they set their priorities only when their jobs are out.
 */
static void compete(struct __test_metadata *_metadata, FIXTURE_DATA(faulty) * self,
		    struct rival *rivals, int count, uint32_t blocks, bool late)
{
	struct crest_sqe lap = rivals[0].job;

	lap.blocks = blocks;
	queue_push(&rivals[0].rig.q, &lap);
	HOLD_JOBS();
	for (int i = 0; i < count; i++) {
		struct queue *q = &rivals[i].rig.q;

		for (int k = 1; k < RIG_ENTRIES; k++)
			queue_push(q, &rivals[i].job);
		ASSERT_LT(0, queue_enter(q, RIG_ENTRIES, 0));
		if (late)
			ASSERT_EQ(0, queue_prioritise(q, rivals[i].priority));
	}
	RELEASE_JOBS();
	ASSERT_EQ(0, queue_enter(&rivals[0].rig.q, 0, 1));
	for (int i = 0; i < count; i++)
		ASSERT_LT(0, queue_cancel_all(&rivals[i].rig.q));
	for (int i = 0; i < count; i++)
		ASSERT_TRUE(rival_collect(&rivals[i]));
}

/* Does each get about @step times the time of the one before? */
static bool shares_rise_by(struct __test_metadata *_metadata, FIXTURE_DATA(faulty) * self,
			   struct rival *rivals, int count, uint32_t blocks, bool late, double step)
{
	/* Between priorities, no ratio may pass for two steps. Turns by the slice would give 1 / HEAVY. */
	const double margin = step == STEP ? 2.5 : 4;
	bool right = false;

	for (int tries = 0; !right && tries < TRIES; tries++) {
		compete(_metadata, self, rivals, count, blocks, late);
		right = true;
		for (int i = 1; i < count; i++) {
			double ratio = (double)rivals[i].time_ns / rivals[i - 1].time_ns;

			TH_LOG("queue %d had %.2f times the time of queue %d", i, ratio, i - 1);
			right &= ratio > step / margin && ratio < step * margin;
		}
	}
	return right;
}

TEST_F(faulty, a_priority_must_exist_and_have_a_queue)
{
	struct queue bare;

	EXPECT_EQ(-EINVAL, queue_prioritise(self->q, CREST_QUEUE_PRIORITIES));
	EXPECT_EQ(-EINVAL, queue_prioritise(self->q, UINT32_MAX));
	ASSERT_EQ(0, queue_open(&bare, 0, 0));
	EXPECT_EQ(-EINVAL, queue_prioritise(&bare, CREST_QUEUE_LOW));
}

TEST_F(faulty, only_the_high_priority_needs_a_capability)
{
	const uint32_t nice = 1U << CAP_SYS_NICE;

	ASSERT_TRUE(use_capabilities(~nice));
	EXPECT_EQ(-EPERM, queue_prioritise(self->q, CREST_QUEUE_HIGH));
	ASSERT_TRUE(use_capabilities(nice));
	EXPECT_EQ(0, queue_prioritise(self->q, CREST_QUEUE_HIGH));
	ASSERT_TRUE(use_capabilities(0));
	EXPECT_EQ(0, queue_prioritise(self->q, CREST_QUEUE_LOW));
	EXPECT_EQ(0, queue_prioritise(self->q, CREST_QUEUE_NORMAL));
	EXPECT_EQ(-EPERM, queue_prioritise(self->q, CREST_QUEUE_HIGH));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	ASSERT_TRUE(use_capabilities(UINT32_MAX));
}

TEST_F(faulty, shares_follow_the_priorities_also_after_a_reset)
{
	const uint32_t blocks = full_run() ? 24 : 6;
	struct rival rivals[3];

	rival_open(_metadata, &rivals[0], SLOW_CANDIDATES);
	rival_open(_metadata, &rivals[1], HEAVY * SLOW_CANDIDATES);
	rival_open(_metadata, &rivals[2], HEAVY * SLOW_CANDIDATES);
	rivals[0].priority = CREST_QUEUE_LOW;
	rivals[2].priority = CREST_QUEUE_HIGH;
	EXPECT_TRUE(shares_rise_by(_metadata, self, rivals, 3, blocks, true, STEP));
	ASSERT_EQ(0, queue_reset_card(self->q));
	EXPECT_TRUE(shares_rise_by(_metadata, self, rivals, 3, blocks, false, STEP));
}

TEST_F(faulty, new_queues_get_equal_time_whatever_their_blocks_cost)
{
	struct rival rivals[2];

	/* The next file gets this one's place on the card, and must not get its priority. */
	ASSERT_EQ(0, queue_prioritise(self->q, CREST_QUEUE_HIGH));
	rig_close(&self->rig);
	rival_open(_metadata, &rivals[0], HEAVY * SLOW_CANDIDATES);
	rival_open(_metadata, &rivals[1], SLOW_CANDIDATES / 4);
	EXPECT_TRUE(shares_rise_by(_metadata, self, rivals, 2, full_run() ? 32 : 4, false, 1));
}

TEST_F(faulty, small_jobs_end_before_another_queues_block_does)
{
	struct crest_cqe cqe = { 0 };
	struct crest_sqe job;
	struct rig hog;

	ASSERT_EQ(0, rig_open(&hog, 0));
	ASSERT_EQ(0, rig_search_job(&hog, HUGE_FFT, HUGE_CANDIDATES, 4 * hog.q.info.workers, &job));
	for (int tries = 0; (cqe.blocks || !cqe.time_ns) && tries < TRIES; tries++) {
		queue_push(&hog.q, &job);
		ASSERT_EQ(1, queue_enter(&hog.q, 1, 0));
		for (int i = 0; i < 5; i++)
			ASSERT_TRUE(rig_works(&self->rig));
		ASSERT_LE(0, queue_cancel_all(&hog.q));
		ASSERT_EQ(0, queue_enter(&hog.q, 0, 1));
		ASSERT_EQ(0, queue_pop(&hog.q, &cqe));
	}
	EXPECT_EQ(CREST_STATUS_CANCELLED, cqe.status);
	EXPECT_LT(0, cqe.time_ns);
	EXPECT_EQ(0, cqe.blocks);
}

/* One block keeps one worker, and a low queue runs up no debt on the others meanwhile. */
TEST_F(faulty, time_that_nobody_wanted_is_not_paid_back)
{
	struct rival low, late;
	struct crest_sqe block;
	struct crest_cqe cqe;
	bool early = false;

	ASSERT_EQ(0, rig_search_job(&self->rig, HUGE_FFT, HUGE_CANDIDATES, 1, &block));
	rival_open(_metadata, &low, SLOW_CANDIDATES);
	rival_open(_metadata, &late, SLOW_CANDIDATES);
	ASSERT_EQ(0, queue_prioritise(&low.rig.q, CREST_QUEUE_LOW));
	late.job.blocks = 8 * HEAVY;
	for (int tries = 0; !early && tries < TRIES; tries++) {
		queue_push(self->q, &block);
		ASSERT_EQ(1, queue_enter(self->q, 1, 0));
		low.job.blocks = 4 * HEAVY;
		ASSERT_EQ(CREST_STATUS_OK, queue_run(&low.rig.q, &low.job, NULL));
		queue_push(&late.rig.q, &late.job);
		ASSERT_EQ(1, queue_enter(&late.rig.q, 1, 0));
		low.job.blocks = 1;
		ASSERT_EQ(CREST_STATUS_OK, queue_run(&low.rig.q, &low.job, NULL));

		ASSERT_LE(0, queue_cancel_all(&late.rig.q));
		early = rival_collect(&late);
		ASSERT_LE(0, queue_cancel_all(self->q));
		ASSERT_EQ(0, queue_enter(self->q, 0, 1));
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
	}
	EXPECT_TRUE(early);
}

TEST_HARNESS_MAIN

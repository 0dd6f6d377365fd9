// SPDX-License-Identifier: MIT
/* CREST_IOCTL_CANCEL. A batch's job i has i * BATCH_BLOCKS as its user data. */
#include "fault_fixture.h"
#include "guard.h"

/* clang-format off */
#define CANCEL(i) queue_cancel(self->q, (uint64_t)(i) * BATCH_BLOCKS)
/* clang-format on */

TEST_F(faulty, a_job_is_cancelled_at_any_place_in_the_queue)
{
	for (int i = 0; i < RIG_ENTRIES; i++) {
		char wanted[] = ALL_DONE;

		wanted[i] = 'C';
		HOLD_JOBS();
		/* The refused one takes the card's ring out of step with the process's. */
		ASSERT_EQ(CREST_STATUS_BAD_JOB, queue_run(self->q, &(struct crest_sqe){ 0 }, NULL));
		ASSERT_EQ(RIG_ENTRIES, batch_submit(&self->rig));
		EXPECT_EQ(1, CANCEL(i));
		RELEASE_JOBS();
		EXPECT_STREQ(wanted, batch_outcome(&self->rig));
	}
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, refused_jobs_keep_their_status_and_their_turn)
{
	for (int all = 0; all <= 1; all++) {
		HOLD_JOBS();
		batch_push(&self->rig);
		batch_entry(&self->rig, 1)->blocks = 0;
		batch_entry(&self->rig, 2)->blocks = 0;
		batch_entry(&self->rig, 7)->blocks = 0;
		ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, 0));
		EXPECT_EQ(0, CANCEL(2));
		EXPECT_EQ(1, CANCEL(3));
		EXPECT_EQ(all ? 5 : 1, all ? queue_cancel_all(self->q) : CANCEL(6));
		RELEASE_JOBS();
		EXPECT_STREQ(all ? "CBBCCCCB" : ".BBC..CB", batch_outcome(&self->rig));
	}
}

TEST_F(faulty, every_job_with_just_that_user_data_is_cancelled)
{
	const uint64_t meant = 1ULL << 40, other = meant | 1ULL << 63;
	struct crest_cqe cqe;

	HOLD_JOBS();
	batch_push(&self->rig);
	for (int i = 0; i < RIG_ENTRIES; i++)
		batch_entry(&self->rig, i)->user_data = i % 3 ? other : meant;
	ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, 0));
	EXPECT_EQ(0, queue_cancel(self->q, 0));
	/* To ask again does no harm. */
	EXPECT_EQ(3, queue_cancel(self->q, meant));
	EXPECT_EQ(3, queue_cancel(self->q, meant));
	RELEASE_JOBS();
	ASSERT_EQ(0, queue_enter(self->q, 0, RIG_ENTRIES));
	for (int i = 0; i < RIG_ENTRIES; i++) {
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
		EXPECT_EQ(i % 3 ? CREST_STATUS_OK : CREST_STATUS_CANCELLED, cqe.status);
		EXPECT_EQ(i % 3 != 0, rig_made(&self->rig, i * BATCH_BLOCKS, BATCH_BLOCKS));
	}
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, all_means_this_files_jobs_that_were_taken)
{
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	HOLD_JOBS();
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&other));
	batch_push(&self->rig);
	ASSERT_EQ(5, queue_enter(self->q, 5, 0));
	EXPECT_EQ(0, CANCEL(6));
	EXPECT_EQ(5, queue_cancel_all(self->q));
	ASSERT_EQ(3, queue_enter(self->q, 3, 0));
	RELEASE_JOBS();
	EXPECT_STREQ("CCCCC...", batch_outcome(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_outcome(&other));
}

TEST_F(faulty, a_job_that_has_ended_or_is_yet_to_come_is_not_found)
{
	struct queue bare;

	EXPECT_EQ(0, queue_cancel_all(self->q));
	EXPECT_EQ(0, CANCEL(1));
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&self->rig));
	ASSERT_EQ(0, queue_enter(self->q, 0, RIG_ENTRIES));
	EXPECT_EQ(0, CANCEL(2));
	EXPECT_EQ(0, queue_cancel_all(self->q));
	EXPECT_STREQ(ALL_DONE, batch_outcome(&self->rig));

	ASSERT_EQ(0, queue_open(&bare, 0, 0));
	EXPECT_EQ(-EINVAL, queue_cancel(&bare, 0));
	EXPECT_EQ(-EINVAL, queue_cancel_all(&bare));
}

TEST_F(faulty, a_cancel_that_a_reset_overtakes_spares_later_jobs)
{
	HOLD_JOBS();
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&self->rig));
	EXPECT_EQ(1, CANCEL(4));
	ASSERT_EQ(0, queue_reset_card(self->q));
	EXPECT_EQ(0, queue_cancel_all(self->q));
	EXPECT_STREQ("RRRRRRRR", batch_outcome(&self->rig));
	RELEASE_JOBS();
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, a_running_job_stops_and_counts_just_what_it_wrote)
{
	struct crest_sqe job, next = rig_job(&self->rig, 0, 1);
	struct crest_cqe cqe;
	struct buffer out;
	size_t made;

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_ENDLESS, &job));
	ASSERT_EQ(0, guarded_register(self->q, &out, 0, SLOW_ENDLESS * SLOW_OUT, 0));
	job.range[CREST_RANGE_OUTPUT] = buffer_range(&out, 0, out.size);
	job.user_data = UINT64_MAX;
	queue_push(self->q, &job);
	queue_push(self->q, &next);
	ASSERT_EQ(2, queue_enter(self->q, 2, 0));
	ASSERT_TRUE(dma_is_bounced() || EVENTUALLY(!all_bytes(out.data, SLOW_OUT, POISON)));
	EXPECT_EQ(1, queue_cancel(self->q, job.user_data));
	ASSERT_EQ(0, queue_enter(self->q, 0, 2));

	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(CREST_STATUS_CANCELLED, cqe.status);
	ASSERT_GT(SLOW_ENDLESS, cqe.blocks);
	made = (size_t)cqe.blocks * SLOW_OUT;
	EXPECT_TRUE(made ? !all_bytes(out.data + made - SLOW_OUT, SLOW_OUT, POISON) :
			   dma_is_bounced());
	EXPECT_TRUE(all_bytes(out.data + made, out.size - made, POISON) && guards_intact(&out));
	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(CREST_STATUS_OK, cqe.status);
	EXPECT_TRUE(rig_made(&self->rig, 0, 1));
}

TEST_HARNESS_MAIN

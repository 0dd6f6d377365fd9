// SPDX-License-Identifier: MIT
/* A card that hangs, stops or vanishes: each step of recovery, down to the dead card. */
#include "fault_fixture.h"

static bool loads_a_profile(struct rig *rig)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	return !profile_load(&rig->q, &desc, &handle) && !profile_release(&rig->q, handle);
}

TEST_F(faulty, hung_jobs_need_only_an_abort)
{
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ARM(CREST_FAULT_HANG_JOBS, CREST_CURE_ABORT);
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&self->rig));
	/* Commands that succeed must not hide the hang. */
	ASSERT_TRUE(EVENTUALLY(loads_a_profile(&other) && queue_poll(self->q, 500)));
	EXPECT_STREQ("AAAAAAAA", batch_outcome(&self->rig));
	EXPECT_TRUE(IS_CURED);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&other));
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, jobs_that_hang_again_after_an_abort_get_each_reset_in_turn)
{
	NEEDS_FULL_RUN();
	ARM(CREST_FAULT_HANG_JOBS, CREST_CURE_PCI_RESET);
	EXPECT_STREQ("AAAAAAAA", batch_run(&self->rig));
	EXPECT_EQ(0, RESETS);
	EXPECT_STREQ("RRRRRRRR", batch_run(&self->rig));
	EXPECT_FALSE(IS_CURED);
	EXPECT_STREQ("RRRRRRRR", batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, a_hang_that_ignores_the_abort_gets_a_reset)
{
	ARM(CREST_FAULT_HANG, CREST_CURE_RESET);
	EXPECT_STREQ("RRRRRRRR", batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(1, RESETS);
}

TEST_F(faulty, a_hang_that_survives_the_reset_gets_a_function_reset)
{
	NEEDS_FULL_RUN();
	ARM(CREST_FAULT_HANG, CREST_CURE_PCI_RESET);
	EXPECT_STREQ("RRRRRRRR", batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_TRUE(IS_CURED);
}

TEST_F(faulty, a_hang_that_survives_everything_kills_the_card)
{
	NEEDS_FULL_RUN();
	ARM(CREST_FAULT_HANG, CREST_CURE_NONE);
	EXPECT_STREQ("RRRRRRRR", batch_run(&self->rig));
	expect_dead(_metadata, &self->rig);
}

TEST_F(faulty, a_command_that_hangs_fails_and_resets_the_card)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	NEEDS_FULL_RUN();
	ARM(CREST_FAULT_HANG, CREST_CURE_RESET);
	EXPECT_EQ(-EIO, profile_load(self->q, &desc, &handle));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(0, profile_load(self->q, &desc, &handle));
	EXPECT_EQ(1, RESETS);
}

TEST_F(faulty, close_does_not_wait_for_hung_jobs)
{
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ARM(CREST_FAULT_HANG_JOBS, CREST_CURE_NONE);
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&other));
	ASSERT_TRUE(EVENTUALLY(HITS > 0));
	rig_close(&other);
	ARM(CREST_FAULT_NONE);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, a_stop_loses_only_the_unanswered_jobs)
{
	for (unsigned int done = 1; done < RIG_ENTRIES; done += 3) {
		char wanted[] = "RRRRRRRR";

		memset(wanted, '.', done);
		ARM(CREST_FAULT_STOP, CREST_CURE_RESET, .delay = done);
		EXPECT_STREQ(wanted, batch_run(&self->rig));
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	}
	EXPECT_EQ(3, RESETS);
}

TEST_F(faulty, a_stop_that_survives_the_reset_gets_a_function_reset)
{
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ARM(CREST_FAULT_STOP, CREST_CURE_PCI_RESET, .delay = 2);
	EXPECT_STREQ("..RRRRRR", batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&other));
	EXPECT_TRUE(IS_CURED);
	EXPECT_LE(2, HITS);
}

TEST_F(faulty, a_stop_that_survives_everything_kills_the_card_until_it_is_bound_again)
{
	struct rig other, fresh;

	ASSERT_EQ(0, rig_open(&other, 0));
	ARM(CREST_FAULT_STOP, CREST_CURE_NONE, .delay = 2);
	EXPECT_STREQ("..RRRRRR", batch_run(&self->rig));
	expect_dead(_metadata, &self->rig);
	expect_dead(_metadata, &other);

	ASSERT_EQ(0, injector_unbind(&self->injector));
	EXPECT_EQ(-EIO, injector_bind(&self->injector));
	ARM(CREST_FAULT_NONE);
	ASSERT_EQ(0, injector_bind(&self->injector));
	ASSERT_EQ(0, rig_open(&fresh, 0));
	EXPECT_STREQ(ALL_DONE, batch_run(&fresh));
}

TEST_F(faulty, a_removal_fails_the_jobs_and_unpins_their_memory)
{
	int64_t pinned = pinned_pages();
	struct buffer buffer;
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 1));
	ASSERT_EQ(0, buffer_register(self->q, &buffer, anonymous_pages(PAGE), PAGE, 0));
	ARM(CREST_FAULT_REMOVAL, CREST_CURE_NONE, .delay = 3);
	EXPECT_STREQ("...NNNNN", batch_run(&self->rig));
	expect_dead(_metadata, &self->rig);
	EXPECT_EQ(pinned, pinned_pages());
	EXPECT_STREQ(ALL_DONE, batch_run(&other));
}

/* The second call of CREST_IOCTL_ENTER shows that the first has sent the job. */
static int wait_for_endless_job(void)
{
	struct crest_sqe job;
	struct crest_cqe cqe;
	struct rig rig;

	if (rig_open(&rig, 0) || rig_slow_job(&rig, SLOW_ENDLESS, &job))
		return EXIT_FAILURE;
	queue_push(&rig.q, &job);
	queue_enter(&rig.q, 1, 0);
	queue_enter(&rig.q, 0, 1);
	return queue_pop(&rig.q, &cqe) ?: (int)cqe.status;
}

TEST_F(faulty, a_removal_wakes_another_process)
{
	int64_t enters = card_counter(0, "enters");
	pid_t child = spawn();

	if (!child)
		_exit(wait_for_endless_job());
	ASSERT_TRUE(EVENTUALLY(card_counter(0, "enters") == enters + 2));
	ARM(CREST_FAULT_REMOVAL, CREST_CURE_NONE);
	EXPECT_EQ(CREST_STATUS_NO_DEVICE, wait_for(child));
}

TEST_F(faulty, the_removal_of_an_idle_card_fails_the_next_command)
{
	ARM(CREST_FAULT_REMOVAL, CREST_CURE_NONE);
	expect_dead(_metadata, &self->rig);
}

/* The card answers a NOP, then takes the rig's profile, then its queue. */
TEST_F(faulty, a_removal_in_the_middle_of_a_reset_kills_the_card)
{
	ARM(CREST_FAULT_REMOVAL, CREST_CURE_NONE, .delay = 2);
	EXPECT_EQ(-ENODEV, queue_ioctl(self->q, CREST_IOCTL_RESET, &(struct crest_reset){ 0 }));
	expect_dead(_metadata, &self->rig);
}

TEST_HARNESS_MAIN

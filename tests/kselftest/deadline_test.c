// SPDX-License-Identifier: MIT
/* CREST_JOB_DEADLINE. */
#include <fcntl.h>
#include <linux/sched.h>
#include <sched.h>

#include "fault_fixture.h"

#define SOON_NS (50 * NS_PER_MS)

static void set_deadline(struct crest_sqe *job, uint64_t deadline)
{
	job->flags |= CREST_JOB_DEADLINE;
	job->deadline_ns = deadline;
	job->deadline_clock = CLOCK_MONOTONIC;
}

/* Past and far ones by turns. */
static bool only_past_deadlines_expire(struct rig *rig)
{
	const uint64_t now = now_ns();
	const uint64_t deadlines[RIG_ENTRIES] = {
		1,	 now + LONG_TIMEOUT * NS_PER_SECOND,
		now,	 INT64_MAX - 1,
		now - 1, INT64_MAX,
		now / 2, UINT64_MAX,
	};

	batch_push(rig);
	for (int i = 0; i < RIG_ENTRIES; i++)
		set_deadline(batch_entry(rig, i), deadlines[i]);
	return queue_enter(&rig->q, RIG_ENTRIES, 0) == RIG_ENTRIES &&
	       !strcmp(batch_outcome(rig), "E.E.E.E.");
}

/* The host may hold the guest up for so long that the job never begins, but not every time. */
static bool a_running_job_expires(struct rig *rig)
{
	struct crest_cqe cqe = { 0 };
	struct crest_sqe job;

	if (rig_slow_job(rig, SLOW_ENDLESS, &job))
		return false;
	for (int tries = 1; !cqe.time_ns && tries < 20; tries++) {
		set_deadline(&job, now_ns() + tries * SOON_NS);
		if (queue_run(&rig->q, &job, &cqe) != CREST_STATUS_EXPIRED ||
		    cqe.blocks >= job.blocks)
			return false;
	}
	return cqe.time_ns && rig_works(rig);
}

TEST_F(faulty, deadlines_past_near_and_far)
{
	EXPECT_TRUE(self->q->info.job_flags & CREST_JOB_DEADLINE);
	EXPECT_TRUE(only_past_deadlines_expire(&self->rig));
	EXPECT_TRUE(a_running_job_expires(&self->rig));
	ASSERT_EQ(0, queue_reset_card(self->q));
	EXPECT_TRUE(only_past_deadlines_expire(&self->rig));
	EXPECT_TRUE(a_running_job_expires(&self->rig));
}

TEST_F(faulty, a_job_that_has_waited_too_long_writes_nothing)
{
	uint64_t deadline;

	HOLD_JOBS();
	batch_push(&self->rig);
	deadline = now_ns() + SOON_NS;
	for (int i = 0; i < RIG_ENTRIES; i += 3)
		set_deadline(batch_entry(&self->rig, i), deadline);
	set_deadline(batch_entry(&self->rig, 4), deadline + LONG_TIMEOUT * NS_PER_SECOND);
	ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, 0));
	ASSERT_TRUE(EVENTUALLY(now_ns() > deadline + SOON_NS));
	RELEASE_JOBS();
	EXPECT_STREQ("E..E..E.", batch_outcome(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, a_deadline_is_on_the_clock_of_the_callers_time_namespace)
{
	static const char a_day_ahead[] = "monotonic 86400 0";
	uint64_t outside = now_ns();
	struct rig rig;
	pid_t child;
	int fd;

	if (unshare(CLONE_NEWTIME))
		SKIP(return, "the kernel has no time namespaces");
	fd = open("/proc/self/timens_offsets", O_WRONLY);
	ASSERT_LT(0, write(fd, a_day_ahead, strlen(a_day_ahead)));
	close(fd);
	child = spawn();
	if (!child)
		_exit(now_ns() - outside < 86400 * NS_PER_SECOND || rig_open(&rig, 0) ||
		      !only_past_deadlines_expire(&rig) || !a_running_job_expires(&rig));
	EXPECT_EQ(0, wait_for(child));
}

TEST_HARNESS_MAIN

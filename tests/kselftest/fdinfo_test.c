// SPDX-License-Identifier: MIT
/* A file's keys in /proc/PID/fdinfo. */
#include "dmabuf.h"
#include "fault.h"
#include "fixture.h"

#define TEXT(key) fdinfo_text(self->q->fd, "crest-" key)
#define NUMBER(key) fdinfo_number(self->q->fd, "crest-" key)

TEST_F(card, keys_name_the_card_and_the_file)
{
	int64_t id = NUMBER("client-id"), queue;
	int other = card_open(0);
	struct injector injector;
	pid_t opener = getpid(), child;

	injector_find(&injector, 0);
	EXPECT_STREQ("crest0", TEXT("card"));
	EXPECT_STREQ(strrchr(injector.folder, '/') + 1, TEXT("pdev"));
	EXPECT_EQ(0, NUMBER("gone"));
	EXPECT_EQ(self->q->info.workers, NUMBER("workers"));
	EXPECT_LT(0, id);
	EXPECT_EQ(id, fdinfo_number(dup(self->q->fd), "crest-client-id"));

	/* A file with no rings. Its queue's number is used again, and its id is not. */
	EXPECT_EQ(0, fdinfo_number(other, "crest-jobs-out"));
	EXPECT_EQ(id + 1, fdinfo_number(other, "crest-client-id"));
	queue = fdinfo_number(other, "crest-queue");
	EXPECT_NE(queue, NUMBER("queue"));
	close(other);
	other = card_open(0);
	EXPECT_EQ(queue, fdinfo_number(other, "crest-queue"));
	EXPECT_EQ(id + 2, fdinfo_number(other, "crest-client-id"));

	child = spawn();
	if (!child)
		_exit(NUMBER("client-id") != id || NUMBER("pid") != opener);
	EXPECT_EQ(0, wait_for(child));
}

TEST_F(card, the_priority_is_named)
{
	static const char *const names[] = {
		[CREST_QUEUE_NORMAL] = "normal", [CREST_QUEUE_LOW] = "low", [CREST_QUEUE_HIGH] = "high"
	};

	EXPECT_STREQ("normal", TEXT("priority"));
	for (uint32_t priority = CREST_QUEUE_PRIORITIES; priority--;) {
		ASSERT_EQ(0, queue_ioctl(self->q, CREST_IOCTL_PRIORITY,
					 &(struct crest_prioritise){ .priority = priority }));
		EXPECT_STREQ(names[priority], TEXT("priority"));
	}
}

TEST_F(card, counters_are_the_files_own)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 5);
	struct crest_cqe cqe;
	struct rig other;
	char busy[32];

	ASSERT_EQ(0, rig_open(&other, 0));
	ASSERT_TRUE(rig_works(&other));
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, &cqe));
	job.profile = 0;
	ASSERT_EQ(CREST_STATUS_BAD_HANDLE, queue_run(self->q, &job, NULL));
	EXPECT_EQ(2, NUMBER("jobs"));
	EXPECT_EQ(1, NUMBER("failed-jobs"));
	EXPECT_EQ(5, NUMBER("blocks"));
	EXPECT_EQ(5 * PLAIN_IN, NUMBER("bytes-in"));
	EXPECT_EQ(5 * PLAIN_OUT, NUMBER("bytes-out"));
	snprintf(busy, sizeof(busy), "%llu ns", (unsigned long long)cqe.time_ns);
	EXPECT_STREQ(busy, TEXT("busy"));
}

TEST_F(card, memory_is_counted_by_its_kind)
{
	struct buffer buffer;

	ASSERT_EQ(0, buffer_register(self->q, &buffer, anonymous_pages(PAGE), 100, 0));
	EXPECT_EQ(RIG_BLOCKS * (PLAIN_IN + PLAIN_OUT), NUMBER("memory-allocated"));
	EXPECT_EQ(100, NUMBER("memory-registered"));
	EXPECT_EQ(0, NUMBER("memory-imported"));
	ASSERT_EQ(0, buffer_release(self->q, &buffer));
	ASSERT_EQ(-EFAULT, buffer_register(self->q, &buffer, NULL, PAGE, 0));
	EXPECT_EQ(0, NUMBER("memory-registered"));
}

TEST_F(card, keys_outlast_the_card)
{
	struct injector injector;
	struct crest_sqe job;

	injector_find(&injector, 0);
	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_ENDLESS, &job));
	queue_push(self->q, &job);
	queue_push(self->q, &job);
	ASSERT_EQ(2, queue_enter(self->q, 2, 0));
	EXPECT_EQ(2, NUMBER("jobs-out"));
	ASSERT_EQ(0, injector_unbind(&injector));
	ASSERT_EQ(0, injector_bind(&injector));
	EXPECT_STREQ("crest0", TEXT("card"));
	EXPECT_EQ(1, NUMBER("gone"));
	EXPECT_EQ(0, NUMBER("jobs-out"));
	EXPECT_EQ(2, NUMBER("failed-jobs"));
}

TEST_HARNESS_MAIN

// SPDX-License-Identifier: MIT
/* The submission and completion rings, and CREST_IOCTL_ENTER. */
#include <sys/mman.h>

#include "fixture.h"

TEST_F(card, the_rings_lie_apart_inside_their_mapping)
{
	const struct crest_setup *setup = &self->q->setup;
	uint64_t sq_end = setup->sq_offset + RIG_ENTRIES * sizeof(struct crest_sqe);
	uint64_t cq_end = setup->cq_offset + RIG_ENTRIES * sizeof(struct crest_cqe);

	EXPECT_GE(setup->sq_offset, sizeof(struct crest_rings));
	EXPECT_GE(setup->cq_offset, sizeof(struct crest_rings));
	EXPECT_LE(sq_end, setup->mmap_size);
	EXPECT_LE(cq_end, setup->mmap_size);
	EXPECT_TRUE(sq_end <= setup->cq_offset || cq_end <= setup->sq_offset);
	EXPECT_TRUE(all_bytes(self->q->rings, setup->mmap_size, 0));
}

TEST_F(card, one_block_comes_back_with_a_full_completion)
{
	struct crest_sqe job = rig_job(&self->rig, 1, 1);
	const float *iq = (float *)(self->rig.out.data + PLAIN_OUT);
	float peak, highest = 0;
	struct crest_cqe cqe;

	job.user_data = 0xfedcba9876543210;
	memset(self->q->cq, POISON, sizeof(cqe));
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, &cqe));
	EXPECT_EQ(job.user_data, cqe.user_data);
	EXPECT_EQ(1, cqe.blocks);
	EXPECT_EQ(0, cqe.saturated);
	EXPECT_GT(cqe.time_ns, 0);
	EXPECT_TRUE(all_bytes(cqe.reserved, sizeof(cqe.reserved), 0));
	EXPECT_TRUE(rig_made(&self->rig, 1, 1));
	EXPECT_TRUE(all_bytes(self->rig.out.data, PLAIN_OUT, POISON));
	EXPECT_TRUE(all_bytes(self->rig.out.data + 2 * PLAIN_OUT, PLAIN_OUT, POISON));

	for (int n = 0; n < PLAIN_FFT; n++, iq += 2)
		if (iq[0] * iq[0] + iq[1] * iq[1] > highest)
			highest = iq[0] * iq[0] + iq[1] * iq[1];
	memcpy(&peak, &cqe.peak, sizeof(peak));
	EXPECT_TRUE(peak > highest * 0.9999 && peak < highest * 1.0001);
}

TEST_F(card, enter_takes_no_more_than_is_asked_or_there)
{
	for (int i = 0; i < 5; i++) {
		struct crest_sqe job = rig_job(&self->rig, i, 1);

		queue_push(self->q, &job);
	}
	EXPECT_EQ(0, queue_enter(self->q, 0, 0));
	EXPECT_EQ(2, queue_enter(self->q, 2, 2));
	EXPECT_EQ(2, self->q->rings->sq_head);
	EXPECT_EQ(2, queue_unread(self->q));
	EXPECT_EQ(3, queue_enter(self->q, UINT32_MAX, 5));
	EXPECT_EQ(5, queue_unread(self->q));
	EXPECT_TRUE(rig_made(&self->rig, 0, 5));
}

TEST_F(card, a_wait_ends_when_no_job_is_left)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);

	EXPECT_EQ(0, queue_enter(self->q, 0, 1));
	queue_push(self->q, &job);
	EXPECT_EQ(1, queue_enter(self->q, 1, RIG_ENTRIES));
	EXPECT_EQ(1, queue_unread(self->q));
}

TEST_F(card, a_job_needs_a_completion_slot)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct crest_cqe cqe;

	for (job.user_data = 0; job.user_data < RIG_ENTRIES; job.user_data++)
		queue_push(self->q, &job);
	ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, RIG_ENTRIES));
	queue_push(self->q, &job);
	queue_push(self->q, &job);
	EXPECT_EQ(0, queue_enter(self->q, 2, 0));
	ASSERT_EQ(0, queue_pop(self->q, &cqe));
	EXPECT_EQ(1, queue_enter(self->q, 2, RIG_ENTRIES));
	for (uint64_t i = 1; i <= RIG_ENTRIES; i++) {
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
		EXPECT_EQ(i, cqe.user_data);
	}
}

TEST_F(card, jobs_complete_in_order_behind_a_slow_one)
{
	struct crest_sqe job;
	struct crest_cqe cqe;

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &job));
	queue_push(self->q, &job);
	for (int i = 1; i < RIG_ENTRIES; i++) {
		job = rig_job(&self->rig, i, 1);
		if (i % 2)
			job.profile = 0;
		queue_push(self->q, &job);
	}
	ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, RIG_ENTRIES));
	for (int i = 0; i < RIG_ENTRIES; i++) {
		ASSERT_EQ(0, queue_pop(self->q, &cqe));
		EXPECT_EQ(i, cqe.user_data);
		EXPECT_EQ(i % 2 ? CREST_STATUS_BAD_HANDLE : CREST_STATUS_OK, cqe.status);
	}
}

TEST_F(card, an_entry_may_be_overwritten_once_it_is_taken)
{
	struct crest_sqe slow, job = rig_job(&self->rig, 0, 4);

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &slow));
	queue_push(self->q, &slow);
	queue_push(self->q, &job);
	ASSERT_EQ(2, queue_enter(self->q, 2, 0));
	memset(self->q->sq, 0xff, 2 * sizeof(job));
	ASSERT_EQ(0, queue_enter(self->q, 0, 2));
	EXPECT_TRUE(rig_made(&self->rig, 0, 4));
}

TEST_F(card, the_driver_keeps_its_own_indices)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);

	self->q->rings->sq_head = 12345;
	self->q->rings->cq_tail = 54321;
	queue_push(self->q, &job);
	ASSERT_EQ(1, queue_enter(self->q, RIG_ENTRIES, 1));
	EXPECT_EQ(1, self->q->rings->sq_head);
	EXPECT_EQ(1, self->q->rings->cq_tail);
}

/* Keep a ring of @entries as full as it gets, for @jobs jobs of one block. */
static void turn_rings(struct __test_metadata *_metadata, uint32_t entries, uint32_t jobs)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t pushed = 0, done = 0;
	struct crest_cqe cqe;
	struct rig rig;

	ASSERT_EQ(0, queue_open(&rig.q, 0, entries));
	ASSERT_EQ(0, profile_load(&rig.q, &desc, &rig.profile));
	ASSERT_EQ(0, buffer_alloc(&rig.q, &rig.in, jobs * PLAIN_IN));
	ASSERT_EQ(0, buffer_alloc(&rig.q, &rig.out, jobs * PLAIN_OUT));
	fill_random(rig.in.data, rig.in.size, entries);
	while (done < jobs) {
		for (; pushed < jobs && pushed - done < entries; pushed++) {
			struct crest_sqe job = rig_job(&rig, pushed, 1);

			queue_push(&rig.q, &job);
		}
		ASSERT_LE(0, queue_enter(&rig.q, entries, 1));
		for (; !queue_pop(&rig.q, &cqe); done++) {
			ASSERT_EQ(done, cqe.user_data);
			ASSERT_EQ(CREST_STATUS_OK, cqe.status);
		}
	}
	EXPECT_TRUE(rig_made(&rig, 0, jobs));
	rig_close(&rig);
}

TEST_F(card, the_smallest_rings_turn)
{
	turn_rings(_metadata, 1, 100);
}

TEST_F(card, small_rings_turn_many_times)
{
	turn_rings(_metadata, 4, 1001);
}

TEST_F(card, the_largest_rings_turn)
{
	turn_rings(_metadata, self->q->info.max_entries, 3 * self->q->info.max_entries + 1);
}

TEST_F(card, setup_wants_a_power_of_two_and_works_once)
{
	struct crest_setup setup;
	struct queue q;

	ASSERT_EQ(0, queue_open(&q, 0, 0));
	const uint32_t wrong[] = { 0, 3, 2 * q.info.max_entries, 1U << 31, UINT32_MAX };

	for (size_t i = 0; i < ARRAY_LENGTH(wrong); i++) {
		setup = (struct crest_setup){ .entries = wrong[i] };
		EXPECT_EQ(-EINVAL, queue_ioctl(&q, CREST_IOCTL_SETUP, &setup));
	}
	EXPECT_GT(0, queue_enter(&q, 1, 1));
	setup = (struct crest_setup){ .entries = 2 };
	ASSERT_EQ(0, queue_ioctl(&q, CREST_IOCTL_SETUP, &setup));
	setup = (struct crest_setup){ .entries = 2 };
	EXPECT_EQ(-EBUSY, queue_ioctl(&q, CREST_IOCTL_SETUP, &setup));
	queue_close(&q);
}

TEST_F(card, the_rings_map_only_shared_and_within_their_size)
{
	const struct crest_setup *setup = &self->q->setup;

	EXPECT_EQ(NULL, queue_map(self->q, setup->mmap_offset, setup->mmap_size + PAGE));
	EXPECT_EQ(MAP_FAILED, mmap(NULL, setup->mmap_size, PROT_READ | PROT_WRITE, MAP_PRIVATE,
				   self->q->fd, setup->mmap_offset));
}

TEST_HARNESS_MAIN

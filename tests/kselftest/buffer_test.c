// SPDX-License-Identifier: MIT
/* Buffers that the driver allocates. */
#include <sys/mman.h>

#include "fixture.h"

static int try_alloc(struct queue *q, uint64_t size)
{
	return queue_ioctl(q, CREST_IOCTL_BUFFER_ALLOC, &(struct crest_alloc){ .size = size });
}

TEST_F(card, a_new_buffer_is_zero_to_the_end_of_its_page)
{
	struct buffer buffer;

	for (int i = 0; i < 8; i++) {
		ASSERT_EQ(0, buffer_alloc(self->q, &buffer, 4 * PAGE + 1));
		EXPECT_NE(0, buffer.handle);
		EXPECT_TRUE(all_bytes(buffer.data, 5 * PAGE, 0));
		memset(buffer.data, POISON, 5 * PAGE);
		ASSERT_EQ(0, munmap(buffer.data, buffer.size));
		ASSERT_EQ(0, buffer_release(self->q, &buffer));
	}
}

TEST_F(card, two_mappings_show_the_same_bytes)
{
	uint8_t *again = queue_map(self->q, self->rig.out.mmap_offset, self->rig.out.size);

	ASSERT_NE(NULL, again);
	ASSERT_TRUE(rig_works(&self->rig));
	EXPECT_EQ(0, memcmp(again, self->rig.out.data, self->rig.out.size));
}

TEST_F(card, a_mapping_cannot_reach_past_its_buffer)
{
	struct buffer *out = &self->rig.out;

	EXPECT_EQ(NULL, queue_map(self->q, out->mmap_offset, out->size + PAGE));
	EXPECT_EQ(NULL, queue_map(self->q, out->mmap_offset + out->size, PAGE));
	EXPECT_EQ(MAP_FAILED, mremap(out->data, out->size, 2 * out->size, MREMAP_MAYMOVE));
}

TEST_F(card, one_buffer_holds_input_and_output_at_odd_offsets)
{
	const size_t in = PAGE - 3, out = 2 * PAGE - 1, length = 40 * PLAIN_OUT;
	struct crest_sqe job = rig_job(&self->rig, 0, 40);
	struct buffer both;

	ASSERT_EQ(0, buffer_alloc(self->q, &both, 4 * PAGE));
	fill_random(both.data + in, 40 * PLAIN_IN, 1);
	job.range[CREST_RANGE_INPUT] = buffer_range(&both, in, 40 * PLAIN_IN);
	/* The range is longer than the samples, and the rest of it must stay as it is. */
	job.range[CREST_RANGE_OUTPUT] = buffer_range(&both, out, length + 100);
	memset(both.data + out - 1, POISON, length + 102);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
	EXPECT_TRUE(plain_matches(both.data + in, both.data + out, 40));
	EXPECT_EQ(POISON, both.data[out - 1]);
	EXPECT_TRUE(all_bytes(both.data + out + length, 101, POISON));
}

TEST_F(card, every_page_of_a_large_buffer_is_reached)
{
	const size_t rounds = 512, round = RIG_BLOCKS * PLAIN_OUT;
	struct buffer in, out;
	struct crest_sqe job;

	ASSERT_EQ(0, buffer_alloc(self->q, &in, rounds * self->rig.in.size));
	ASSERT_EQ(0, buffer_alloc(self->q, &out, rounds * round));
	/* The same bits over and over, so that one round of the slow check serves for all. */
	for (size_t i = 0; i < rounds; i++)
		memcpy(in.data + i * self->rig.in.size, self->rig.in.data, self->rig.in.size);
	job = plain_job(self->rig.profile, &in, &out);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
	EXPECT_TRUE(plain_matches(in.data, out.data, RIG_BLOCKS));
	EXPECT_EQ(0, memcmp(out.data, out.data + round, out.size - round));
}

TEST_F(card, a_released_buffer_loses_its_handle_and_keeps_its_mapping)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);

	ASSERT_EQ(0, buffer_release(self->q, &self->rig.out));
	EXPECT_EQ(-ENOENT, buffer_release(self->q, &self->rig.out));
	EXPECT_EQ(CREST_STATUS_BAD_HANDLE, queue_run(self->q, &job, NULL));
	EXPECT_EQ(NULL, queue_map(self->q, self->rig.out.mmap_offset, PAGE));
	EXPECT_TRUE(all_bytes(self->rig.out.data, self->rig.out.size, POISON));
}

TEST_F(card, a_job_outlives_the_handles_that_it_names)
{
	struct crest_sqe slow, job = rig_job(&self->rig, 0, RIG_BLOCKS);

	ASSERT_EQ(0, rig_slow_job(&self->rig, SLOW_BRIEF, &slow));
	queue_push(self->q, &slow);
	queue_push(self->q, &job);
	ASSERT_EQ(2, queue_enter(self->q, 2, 0));
	EXPECT_EQ(0, buffer_release(self->q, &self->rig.in));
	EXPECT_EQ(0, buffer_release(self->q, &self->rig.out));
	EXPECT_EQ(0, profile_release(self->q, self->rig.profile));
	EXPECT_EQ(0, profile_release(self->q, slow.profile));
	ASSERT_EQ(0, queue_enter(self->q, 0, 2));
	EXPECT_EQ(CREST_STATUS_OK, self->q->cq[0].status);
	EXPECT_EQ(CREST_STATUS_OK, self->q->cq[1].status);
	EXPECT_TRUE(rig_made(&self->rig, 0, RIG_BLOCKS));
}

TEST_F(card, a_mapping_outlives_the_file)
{
	ASSERT_TRUE(rig_works(&self->rig));
	queue_close(self->q);
	EXPECT_TRUE(rig_made(&self->rig, 0, 3));
}

TEST_F(card, sizes_are_bounded)
{
	EXPECT_EQ(-EINVAL, try_alloc(self->q, 0));
	EXPECT_EQ(-E2BIG, try_alloc(self->q, self->q->info.max_buffer_size + 1));
	EXPECT_EQ(-E2BIG, try_alloc(self->q, UINT64_MAX));
}

TEST_F(card, the_number_of_buffers_is_bounded)
{
	for (uint32_t held = 2; held < self->q->info.max_buffers; held++)
		ASSERT_EQ(0, try_alloc(self->q, 1));
	EXPECT_EQ(-ENOSPC, try_alloc(self->q, 1));
	EXPECT_TRUE(rig_works(&self->rig));
	ASSERT_EQ(0, buffer_release(self->q, &self->rig.in));
	ASSERT_EQ(0, munmap(self->rig.in.data, self->rig.in.size));
	self->rig.in.data = NULL;
	EXPECT_EQ(0, try_alloc(self->q, 1));
}

TEST_F(card, a_released_buffer_counts_until_its_last_page_is_unmapped)
{
	uint64_t left = self->q->info.max_allocated - self->rig.in.size - self->rig.out.size;
	struct buffer buffer;

	ASSERT_EQ(0, buffer_alloc(self->q, &buffer, 3 * PAGE));
	ASSERT_EQ(0, buffer_release(self->q, &buffer));
	/* The first of these splits the mapping in two. */
	ASSERT_EQ(0, munmap(buffer.data + PAGE, PAGE));
	ASSERT_EQ(0, munmap(buffer.data, PAGE));
	EXPECT_EQ(-ENOSPC, try_alloc(self->q, left));
	ASSERT_EQ(0, munmap(buffer.data + 2 * PAGE, PAGE));
	EXPECT_NE(-ENOSPC, try_alloc(self->q, left));
}

TEST_F(card, the_memory_of_a_file_is_bounded)
{
	uint64_t left = self->q->info.max_allocated - self->rig.in.size - self->rig.out.size;
	int ret;

	ASSERT_LT(left, self->q->info.max_buffer_size);
	EXPECT_EQ(-ENOSPC, try_alloc(self->q, left + 1));
	ret = try_alloc(self->q, left);
	if (ret == -ENOMEM && dma_is_bounced()) {
		/* Bounce space ran out first. The attempt must keep none, and none of the limit. */
		EXPECT_EQ(0, try_alloc(self->q, left / 32));
	} else {
		EXPECT_EQ(0, ret);
		EXPECT_EQ(-ENOSPC, try_alloc(self->q, 1));
	}
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_HARNESS_MAIN

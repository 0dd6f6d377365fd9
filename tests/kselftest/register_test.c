// SPDX-License-Identifier: MIT
/* The program's own memory as a buffer. */
#include <sys/mman.h>
#include <sys/resource.h>

#include "fixture.h"

static int transmit(struct rig *rig, const struct buffer *in, const struct buffer *out)
{
	struct crest_sqe job = plain_job(rig->profile, in, out);

	return queue_run(&rig->q, &job, NULL);
}

TEST_F(card, untouched_input_shows_what_is_written_later)
{
	struct buffer in;

	ASSERT_EQ(0, buffer_register(self->q, &in, anonymous_pages(PAGE), PAGE,
				     CREST_BUFFER_READ_ONLY));
	for (int seed = 1; seed <= 2; seed++) {
		fill_random(in.data, in.size, seed);
		ASSERT_EQ(CREST_STATUS_OK, transmit(&self->rig, &in, &self->rig.out));
		EXPECT_TRUE(plain_matches(in.data, self->rig.out.data, RIG_BLOCKS));
	}
}

TEST_F(card, read_only_memory_serves_only_as_input)
{
	uint8_t *bits = anonymous_pages(PAGE);
	struct buffer in;

	ASSERT_NE(NULL, bits);
	fill_random(bits, PAGE, 1);
	ASSERT_EQ(0, mprotect(bits, PAGE, PROT_READ));
	EXPECT_EQ(-EFAULT, buffer_register(self->q, &in, bits, PAGE, 0));
	ASSERT_EQ(0, buffer_register(self->q, &in, bits, PAGE, CREST_BUFFER_READ_ONLY));
	EXPECT_EQ(CREST_STATUS_READ_ONLY, transmit(&self->rig, &self->rig.in, &in));
	ASSERT_EQ(CREST_STATUS_OK, transmit(&self->rig, &in, &self->rig.out));
	EXPECT_TRUE(plain_matches(bits, self->rig.out.data, RIG_BLOCKS));
}

TEST_F(card, output_still_arrives_after_a_fork)
{
	struct buffer out;
	pid_t child;

	ASSERT_EQ(0, buffer_register(self->q, &out, anonymous_pages(PAGE), PAGE, 0));
	child = spawn();
	if (!child)
		for (;;)
			pause();
	ASSERT_LT(0, child);
	/* If the page were shared with the child, this write would move it away from the card. */
	memset(out.data, POISON, PAGE);
	EXPECT_EQ(CREST_STATUS_OK, transmit(&self->rig, &self->rig.in, &out));
	EXPECT_TRUE(plain_matches(self->rig.in.data, out.data, PAGE / PLAIN_OUT));
	EXPECT_TRUE(kill_child(child));
}

TEST_F(card, pages_are_pinned_until_release_or_close)
{
	int64_t before = pinned_pages();
	struct buffer first, second;

	ASSERT_LE(0, before);
	ASSERT_EQ(0, buffer_register(self->q, &first, anonymous_pages(8 * PAGE), 8 * PAGE, 0));
	ASSERT_EQ(0, buffer_register(self->q, &second, anonymous_pages(2 * PAGE) + PAGE - 1, 2, 0));
	EXPECT_EQ(before + 10, pinned_pages());
	ASSERT_EQ(0, munmap(first.data, first.size));
	EXPECT_EQ(CREST_STATUS_OK, transmit(&self->rig, &self->rig.in, &first));
	ASSERT_EQ(0, buffer_release(self->q, &first));
	EXPECT_EQ(before + 2, pinned_pages());
	rig_close(&self->rig);
	EXPECT_EQ(before, pinned_pages());
}

TEST_F(card, bad_memory_is_refused_and_leaves_no_pin)
{
	uint8_t *data = anonymous_pages(3 * PAGE);
	int64_t before = pinned_pages();
	struct buffer buffer;

	ASSERT_EQ(0, munmap(data + 2 * PAGE, PAGE));
	EXPECT_EQ(-EFAULT, buffer_register(self->q, &buffer, data, 2 * PAGE + 1, 0));
	EXPECT_EQ(-EFAULT, buffer_register(self->q, &buffer, NULL, PAGE, 0));
	EXPECT_GT(0, buffer_register(self->q, &buffer, (void *)(UINTPTR_MAX - 9), PAGE, 0));
	EXPECT_EQ(-EINVAL, buffer_register(self->q, &buffer, data, 0, 0));
	EXPECT_EQ(-E2BIG,
		  buffer_register(self->q, &buffer, data, self->q->info.max_buffer_size + 1, 0));
	EXPECT_EQ(before, pinned_pages());
}

TEST_F(card, only_registered_memory_counts_against_the_lock_limit)
{
	const struct rlimit limit = { 16 * PAGE, 16 * PAGE };
	uint8_t *data = anonymous_pages(17 * PAGE);
	struct buffer first, second;

	ASSERT_EQ(0, setrlimit(RLIMIT_MEMLOCK, &limit));
	ASSERT_EQ(0, setuid(NOBODY));
	EXPECT_EQ(-ENOMEM, buffer_register(self->q, &first, data, 17 * PAGE, 0));
	ASSERT_EQ(0, buffer_register(self->q, &first, data, 16 * PAGE, 0));
	EXPECT_EQ(-ENOMEM, buffer_register(self->q, &second, data + 16 * PAGE, 1, 0));
	EXPECT_EQ(0, buffer_alloc(self->q, &second, 64 * PAGE));
	ASSERT_EQ(0, buffer_release(self->q, &first));
	EXPECT_EQ(0, buffer_register(self->q, &second, data + PAGE, 16 * PAGE, 0));
}

TEST_HARNESS_MAIN

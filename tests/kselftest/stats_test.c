// SPDX-License-Identifier: MIT
/* Counters, by ioctl and in sysfs. */
#include "fixture.h"

/* clang-format off */
#define COUNTER(name) { #name, offsetof(struct crest_stats, name) }
/* clang-format on */

static const struct {
	const char *name;
	size_t offset;
} counters[] = {
	COUNTER(jobs),	     COUNTER(failed_jobs), COUNTER(blocks),  COUNTER(bytes_in),
	COUNTER(bytes_out),  COUNTER(saturated),   COUNTER(busy_ns), COUNTER(enters),
	COUNTER(interrupts), COUNTER(resets),
};

TEST_F(card, a_file_counts_exactly_its_own_work)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 7);
	struct crest_stats stats;
	struct crest_cqe cqe;
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ASSERT_TRUE(rig_works(&other));
	rig_close(&other);

	/* Ranges that are longer than the job needs do not count in full. */
	job.range[CREST_RANGE_INPUT].length += 100;
	job.range[CREST_RANGE_RECORDS] = buffer_range(&self->rig.out, PAGE, PAGE);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, &cqe));
	job.blocks = 0;
	ASSERT_EQ(CREST_STATUS_BAD_JOB, queue_run(self->q, &job, NULL));

	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(2, stats.jobs);
	EXPECT_EQ(1, stats.failed_jobs);
	EXPECT_EQ(7, stats.blocks);
	EXPECT_EQ(7 * PLAIN_IN, stats.bytes_in);
	EXPECT_EQ(7 * (PLAIN_OUT + sizeof(struct crest_record)), stats.bytes_out);
	EXPECT_EQ(0, stats.saturated);
	EXPECT_EQ(cqe.time_ns, stats.busy_ns);
	EXPECT_EQ(2, stats.enters);
}

/* The card's counters, from sysfs. */
static struct crest_stats card_stats(void)
{
	struct crest_stats stats = { 0 };

	for (size_t i = 0; i < ARRAY_LENGTH(counters); i++)
		*(__u64 *)((char *)&stats + counters[i].offset) = card_counter(0, counters[i].name);
	return stats;
}

TEST_F(card, the_card_counts_files_that_have_closed)
{
	struct crest_stats before = card_stats(), after;
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ASSERT_TRUE(rig_works(&other));
	rig_close(&other);
	ASSERT_TRUE(rig_works(&self->rig));
	after = card_stats();
	EXPECT_EQ(before.jobs + 2, after.jobs);
	EXPECT_EQ(before.blocks + 6, after.blocks);
	EXPECT_EQ(before.bytes_out + 6 * PLAIN_OUT, after.bytes_out);
	EXPECT_GT(after.interrupts, before.interrupts);
	EXPECT_EQ(before.resets, after.resets);
}

TEST_F(card, sysfs_rises_by_what_the_only_busy_file_does)
{
	struct crest_stats before = card_stats(), after, own;

	ASSERT_TRUE(rig_works(&self->rig));
	after = card_stats();
	ASSERT_EQ(0, queue_stats(self->q, &own));
	for (size_t i = 0; counters[i].offset <= offsetof(struct crest_stats, enters); i++)
		EXPECT_EQ(*(__u64 *)((char *)&own + counters[i].offset),
			  *(__u64 *)((char *)&after + counters[i].offset) -
				  *(__u64 *)((char *)&before + counters[i].offset));
	EXPECT_LE(after.interrupts, own.interrupts);
	EXPECT_EQ(after.resets, own.resets);
}

TEST_F(card, saturated_samples_are_counted)
{
	struct crest_profile_desc desc = plain_profile();
	struct crest_sqe job = rig_job(&self->rig, 0, 5);
	struct crest_stats stats;
	struct crest_cqe cqe;

	/* With one symbol on every tone, a block is one sample of magnitude 4, then silence. */
	memset(self->rig.in.data, 0, self->rig.in.size);
	desc.output_format = CREST_FORMAT_CI16;
	ASSERT_EQ(CREST_STATUS_OK, profile_load(self->q, &desc, &job.profile));
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, &cqe));
	EXPECT_EQ(INT16_MAX, *(int16_t *)self->rig.out.data);
	EXPECT_EQ(5, cqe.saturated);
	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(5, stats.saturated);
}

TEST_F(card, a_batch_costs_one_call)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct crest_stats stats;

	for (int i = 0; i < RIG_ENTRIES; i++)
		queue_push(self->q, &job);
	ASSERT_EQ(RIG_ENTRIES, queue_enter(self->q, RIG_ENTRIES, RIG_ENTRIES));
	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(RIG_ENTRIES, stats.jobs);
	EXPECT_EQ(1, stats.enters);
}

TEST_HARNESS_MAIN

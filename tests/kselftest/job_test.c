// SPDX-License-Identifier: MIT
/* A job's fields, and the status that each mistake in them gets. */
#include <math.h>

#include "fixture.h"

#define INPUT range[CREST_RANGE_INPUT]
#define OUTPUT range[CREST_RANGE_OUTPUT]
#define RECORDS range[CREST_RANGE_RECORDS]
#define MASK range[CREST_RANGE_MASK]

TEST_F(card, input_may_start_at_any_bit)
{
	const uint8_t *in = self->rig.in.data;
	uint8_t shifted[2 * PLAIN_IN];

	for (int skip = 0; skip < 8; skip++) {
		struct crest_sqe job = rig_job(&self->rig, 0, 2);

		job.bit_offset = skip;
		job.INPUT.length++;
		for (size_t i = 0; i < sizeof(shifted); i++)
			shifted[i] = in[i] << skip | in[i + 1] >> (8 - skip);
		ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
		EXPECT_TRUE(plain_matches(shifted, self->rig.out.data, 2));
	}
}

TEST_F(card, zeros_fill_the_last_block)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 2);
	uint8_t padded[2 * PLAIN_IN] = { 0 };

	job.INPUT.length = PLAIN_IN + 1;
	memcpy(padded, self->rig.in.data, job.INPUT.length);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
	EXPECT_TRUE(plain_matches(padded, self->rig.out.data, 2));
}

TEST_F(card, each_block_gets_a_record)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 200);
	const struct crest_record *record;
	struct buffer records;

	ASSERT_EQ(0, buffer_alloc(self->q, &records, 201 * sizeof(*record)));
	memset(records.data, POISON, records.size);
	job.RECORDS = buffer_range(&records, 0, records.size);
	ASSERT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, NULL));
	record = (void *)records.data;
	for (int block = 0; block < 200; block++, record++) {
		ASSERT_EQ(0, record->choice);
		ASSERT_TRUE(fabsf(record->mean_power - 1) < 1e-4);
		ASSERT_TRUE(record->peak_power > 1 && record->peak_power < PLAIN_FFT + 0.01);
		ASSERT_TRUE(all_bytes(record->reserved, sizeof(record->reserved), 0));
	}
	EXPECT_TRUE(all_bytes(record, sizeof(*record), POISON));
}

static void expect_refusal(struct __test_metadata *_metadata, struct rig *rig,
			   const struct crest_sqe *job, int status, const char *what)
{
	struct crest_cqe cqe = { 0 };

	EXPECT_EQ(status, queue_run(&rig->q, job, &cqe))
	TH_LOG("with %s", what);
	EXPECT_EQ(job->user_data, cqe.user_data);
	EXPECT_EQ(0, cqe.blocks);
	EXPECT_TRUE(all_bytes(rig->out.data, rig->out.size, POISON));
}

/* Spoil a good job of four blocks. It must get @status and write nothing. */
#define EXPECT_REFUSAL(status, ...)                                                               \
	do {                                                                                      \
		struct crest_sqe job = rig_job(&self->rig, 1, 4);                                 \
		__VA_ARGS__;                                                                      \
		expect_refusal(_metadata, &self->rig, &job, CREST_STATUS_##status, #__VA_ARGS__); \
	} while (0)

TEST_F(card, malformed_jobs_are_refused)
{
	EXPECT_REFUSAL(BAD_JOB, job.opcode = 0);
	EXPECT_REFUSAL(BAD_JOB, job.opcode = 0xff);
	EXPECT_REFUSAL(BAD_JOB, job.flags = 0x4000);
	EXPECT_REFUSAL(BAD_JOB, job.flags = CREST_JOB_DEADLINE,
		       job.deadline_clock = CLOCK_MONOTONIC);
	EXPECT_REFUSAL(BAD_JOB, job.flags = CREST_JOB_DEADLINE, job.deadline_ns = UINT64_MAX,
		       job.deadline_clock = CLOCK_REALTIME);
	EXPECT_REFUSAL(BAD_JOB, job.deadline_clock = CLOCK_MONOTONIC);
	EXPECT_REFUSAL(BAD_JOB, job.deadline_ns = 1ULL << 63);
	EXPECT_REFUSAL(BAD_JOB, job.bit_offset = 8);
	EXPECT_REFUSAL(BAD_JOB, job.blocks = 0);
	EXPECT_REFUSAL(BAD_JOB, job.reserved0 = 1);
	for (size_t i = 0; i < ARRAY_LENGTH(self->q->sq->reserved); i++)
		EXPECT_REFUSAL(BAD_JOB, job.reserved[i] = 1ULL << 63);
	EXPECT_TRUE(rig_works(&self->rig));
}

/* The driver looks for the profile only once it has accepted the opcode and the flags. */
TEST_F(card, just_what_the_card_offers_is_accepted)
{
	const struct crest_info *info = &self->q->info;

	EXPECT_TRUE(info->operations & 1 << CREST_OP_TRANSMIT);
	EXPECT_TRUE(info->job_flags & CREST_JOB_LEAD_IN);
	for (int opcode = 0; opcode <= UINT8_MAX; opcode++) {
		if (opcode < CREST_OPCODES && info->operations >> opcode & 1)
			EXPECT_REFUSAL(BAD_HANDLE, job.profile = 0, job.opcode = opcode);
		else
			EXPECT_REFUSAL(BAD_JOB, job.profile = 0, job.opcode = opcode);
	}
	for (int bit = 0; bit < 16; bit++) {
		if (info->job_flags >> bit & 1)
			EXPECT_REFUSAL(BAD_HANDLE, job.profile = 0, job.flags = 1 << bit,
				       job.deadline_ns = job.flags == CREST_JOB_DEADLINE,
				       job.deadline_clock = job.deadline_ns ? CLOCK_MONOTONIC : 0);
		else
			EXPECT_REFUSAL(BAD_JOB, job.profile = 0, job.flags = 1 << bit);
	}
}

TEST_F(card, unknown_handles_are_refused)
{
	EXPECT_REFUSAL(BAD_HANDLE, job.profile = 0);
	EXPECT_REFUSAL(BAD_HANDLE, job.profile = UINT32_MAX);
	for (int i = 0; i < CREST_RANGES; i++)
		EXPECT_REFUSAL(BAD_HANDLE, job.range[i].buffer = 9999, job.range[i].length = 1);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, ranges_outside_their_buffers_are_refused)
{
	EXPECT_REFUSAL(BAD_RANGE, job.INPUT.offset = self->rig.in.size - job.INPUT.length + 1);
	EXPECT_REFUSAL(BAD_RANGE, job.OUTPUT.offset = self->rig.out.size - job.OUTPUT.length + 1);
	EXPECT_REFUSAL(BAD_RANGE, job.OUTPUT.offset = 1ULL << 32);
	EXPECT_REFUSAL(BAD_RANGE, job.OUTPUT.offset = UINT64_MAX);
	EXPECT_REFUSAL(BAD_RANGE, job.OUTPUT.length = UINT32_MAX);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, short_ranges_are_refused)
{
	EXPECT_REFUSAL(SHORT_INPUT, job.INPUT.length = 3 * PLAIN_IN);
	EXPECT_REFUSAL(SHORT_INPUT, job.INPUT = (struct crest_range){ 0 });
	EXPECT_REFUSAL(SHORT_INPUT, job.blocks = UINT32_MAX);
	EXPECT_REFUSAL(SHORT_OUTPUT, job.OUTPUT.length--);
	EXPECT_REFUSAL(SHORT_OUTPUT, job.OUTPUT = (struct crest_range){ 0 });
	EXPECT_REFUSAL(SHORT_RECORDS,
		       job.RECORDS = buffer_range(&self->rig.out, PAGE,
						  4 * sizeof(struct crest_record) - 1));
	EXPECT_REFUSAL(SHORT_MASK, job.MASK = buffer_range(&self->rig.in, 0, 4 * PLAIN_FFT - 1));
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, the_card_writes_to_no_read_only_buffer)
{
	struct buffer fixed;

	ASSERT_EQ(0, buffer_register(self->q, &fixed, anonymous_pages(PAGE), PAGE,
				     CREST_BUFFER_READ_ONLY));
	EXPECT_REFUSAL(READ_ONLY, job.OUTPUT = buffer_range(&fixed, 0, PAGE));
	EXPECT_REFUSAL(READ_ONLY, job.RECORDS = buffer_range(&fixed, 0, PAGE));
	EXPECT_TRUE(all_bytes(fixed.data, PAGE, 0));
}

TEST_F(card, another_files_handles_mean_nothing)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct crest_profile_desc desc = plain_profile();
	struct buffer in, out;
	struct queue other;

	ASSERT_EQ(0, queue_open(&other, 0, 1));
	EXPECT_EQ(-ENOENT, buffer_release(&other, &self->rig.out));
	EXPECT_EQ(-ENOENT, profile_release(&other, job.profile));
	EXPECT_EQ(NULL, queue_map(&other, self->rig.out.mmap_offset, PAGE));
	EXPECT_EQ(CREST_STATUS_BAD_HANDLE,
		  queue_run(&other,
			    &(struct crest_sqe){
				    .opcode = job.opcode, .profile = job.profile, .blocks = 1 },
			    NULL));
	ASSERT_EQ(CREST_STATUS_OK, profile_load(&other, &desc, &job.profile));
	EXPECT_EQ(CREST_STATUS_BAD_HANDLE, queue_run(&other, &job, NULL));

	/* Once the numbers are the other file's too, they name its own buffers. */
	ASSERT_EQ(0, buffer_alloc(&other, &in, self->rig.in.size));
	ASSERT_EQ(0, buffer_alloc(&other, &out, self->rig.out.size));
	ASSERT_EQ(self->rig.out.handle, out.handle);
	EXPECT_EQ(CREST_STATUS_OK, queue_run(&other, &job, NULL));
	EXPECT_TRUE(plain_matches(in.data, out.data, 1));
	EXPECT_TRUE(all_bytes(self->rig.out.data, self->rig.out.size, POISON));
	queue_close(&other);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_HARNESS_MAIN

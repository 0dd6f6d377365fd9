// SPDX-License-Identifier: MIT
/* A card that goes on running, with faults in its interrupts, its DMA and what it says. */
#include "fault_fixture.h"

#define IN_COMPLETION(field) offsetof(struct crest_completion, field)
#define IN_REPLY(field) offsetof(struct crest_reply, field)
#define HIGH_WORD 4

struct nonsense {
	uint32_t offset;
	uint32_t value;
};

TEST_F(faulty, jobs_and_commands_end_with_every_interrupt_lost)
{
	struct rig other;

	ARM(CREST_FAULT_LOST_IRQ, CREST_CURE_NONE);
	ASSERT_EQ(0, rig_open(&other, 0));
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&other));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(POLLIN, queue_poll(&other.q, -1) & POLLIN);
	EXPECT_STREQ(ALL_DONE, batch_outcome(&other));
	EXPECT_LT(0, HITS);
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, spurious_interrupts_complete_nothing)
{
	/* The ring is full of old completions. */
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	for (int i = 0; i < 50; i++) {
		int64_t interrupts = card_counter(0, "interrupts");

		ARM(CREST_FAULT_SPURIOUS_IRQ, CREST_CURE_ONCE);
		ASSERT_TRUE(EVENTUALLY(card_counter(0, "interrupts") > interrupts));
	}
	EXPECT_EQ(0, queue_unread(self->q));

	ARM(CREST_FAULT_SPURIOUS_IRQ, CREST_CURE_NONE);
	for (int i = 0; i < 10; i++)
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, a_dma_error_fails_only_its_job)
{
	const size_t size = BATCH_BLOCKS * PLAIN_OUT;

	ARM(CREST_FAULT_DMA_READ, CREST_CURE_ONCE);
	EXPECT_STREQ("D.......", batch_run(&self->rig));
	EXPECT_TRUE(all_bytes(self->rig.out.data, size, POISON));
	ARM(CREST_FAULT_DMA_WRITE, CREST_CURE_ONCE, .delay = 5);
	EXPECT_STREQ(".....D..", batch_run(&self->rig));
	ARM(CREST_FAULT_DMA_WRITE, CREST_CURE_NONE);
	EXPECT_STREQ("DDDDDDDD", batch_run(&self->rig));
	ARM(CREST_FAULT_NONE);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(0, RESETS);
}

TEST_F(faulty, a_dma_error_fails_a_profile)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	ARM(CREST_FAULT_DMA_READ, CREST_CURE_ONCE);
	EXPECT_NE(0, profile_load(self->q, &desc, &handle));
	EXPECT_EQ(0, handle);
	EXPECT_EQ(0, profile_load(self->q, &desc, &handle));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, an_impossible_completion_fails_only_its_job)
{
	static const struct nonsense cases[] = {
		{ IN_COMPLETION(status), CREST_STATUS_RESET },
		{ IN_COMPLETION(status), CREST_STATUS_NO_DEVICE },
		{ IN_COMPLETION(status), CREST_STATUS_CANCELLED },
		{ IN_COMPLETION(status), CREST_STATUS_EXPIRED },
		{ IN_COMPLETION(status), UINT32_MAX },
		{ IN_COMPLETION(blocks), BATCH_BLOCKS - 1 },
		{ IN_COMPLETION(blocks), BATCH_BLOCKS + 1 },
		{ IN_COMPLETION(blocks), UINT32_MAX },
		{ IN_COMPLETION(saturated) + HIGH_WORD, 1 },
		{ IN_COMPLETION(bytes_in), BATCH_BLOCKS * PLAIN_IN + 1 },
		{ IN_COMPLETION(bytes_in) + HIGH_WORD, UINT32_MAX },
		{ IN_COMPLETION(bytes_out), BATCH_BLOCKS * PLAIN_OUT + 1 },
		{ IN_COMPLETION(bytes_out) + HIGH_WORD, UINT32_MAX },
	};
	const size_t good_jobs = ARRAY_LENGTH(cases) * (RIG_ENTRIES - 1);
	struct crest_stats stats;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, 2, cases[i].offset,
		    cases[i].value);
		EXPECT_STREQ("..F.....", batch_run(&self->rig))
		TH_LOG("with %#x at %u", cases[i].value, cases[i].offset);
	}
	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(ARRAY_LENGTH(cases) * RIG_ENTRIES, stats.jobs);
	EXPECT_EQ(good_jobs * BATCH_BLOCKS * PLAIN_OUT, stats.bytes_out);
	EXPECT_EQ(0, RESETS);
}

/* A later version of the card may use them. */
TEST_F(faulty, the_reserved_words_of_a_completion_are_ignored)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct crest_cqe cqe;

	ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, 0, IN_COMPLETION(reserved), UINT32_MAX);
	EXPECT_EQ(CREST_STATUS_OK, queue_run(self->q, &job, &cqe));
	EXPECT_TRUE(all_bytes(cqe.reserved, sizeof(cqe.reserved), 0));
	EXPECT_EQ(1, HITS);
}

TEST_F(faulty, a_completion_out_of_sequence_resets_the_card)
{
	static const uint32_t sequences[] = { UINT32_MAX, 1 };

	for (size_t i = 0; i < ARRAY_LENGTH(sequences); i++) {
		ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, RIG_ENTRIES - 1,
		    IN_COMPLETION(sequence), sequences[i]);
		EXPECT_STREQ(".......R", batch_run(&self->rig));
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	}
	EXPECT_EQ(ARRAY_LENGTH(sequences), RESETS);
}

/* With a sequence of 0 it looks unwritten, while the card holds the job to be done. */
TEST_F(faulty, a_lost_completion_is_noticed_while_others_keep_the_card_busy)
{
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, RIG_ENTRIES - 1, IN_COMPLETION(sequence));
	ASSERT_EQ(RIG_ENTRIES, batch_submit(&self->rig));
	ASSERT_TRUE(EVENTUALLY(HITS == 1));
	EXPECT_TRUE(EVENTUALLY(
		(usleep(100000), rig_works(&other), queue_unread(self->q) == RIG_ENTRIES)));
	EXPECT_STREQ(".......R", batch_outcome(&self->rig));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

TEST_F(faulty, an_impossible_reply_fails_the_call_and_resets_the_card)
{
	static const struct nonsense cases[] = {
		{ IN_REPLY(status), CREST_STATUS_SHORT_INPUT },
		{ IN_REPLY(status), 64 },
		{ IN_REPLY(status), UINT32_MAX },
	};
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_ONCE, 0, cases[i].offset, cases[i].value);
		EXPECT_EQ(-EIO, profile_load(self->q, &desc, &handle));
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	}
	EXPECT_EQ(ARRAY_LENGTH(cases), RESETS);
}

TEST_F(faulty, a_reply_out_of_sequence_counts_as_none)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	NEEDS_FULL_RUN();
	ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_ONCE, 0, IN_REPLY(sequence), UINT32_MAX);
	EXPECT_EQ(-EIO, profile_load(self->q, &desc, &handle));
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(1, RESETS);
}

/* The card has in fact loaded it, so it refuses the same id next time. */
TEST_F(faulty, a_false_refusal_does_not_spoil_the_id_for_good)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;
	int ret;

	ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_ONCE, 0, IN_REPLY(status), CREST_STATUS_NO_MEMORY);
	EXPECT_EQ(CREST_STATUS_NO_MEMORY, profile_load(self->q, &desc, &handle));
	ret = profile_load(self->q, &desc, &handle);
	EXPECT_EQ(0, ret == -EIO ? profile_load(self->q, &desc, &handle) : ret);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
}

/* Opening a rig takes two commands, and closing it two more. */
TEST_F(faulty, a_bad_reply_at_each_step_of_a_files_life_spares_other_files)
{
	for (uint32_t step = 0; step < 4; step++) {
		struct rig other;

		ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_ONCE, step, IN_REPLY(status), UINT32_MAX);
		EXPECT_EQ(step < 2 ? -EIO : 0, rig_open(&other, 0));
		rig_close(&other);
		EXPECT_EQ(1, HITS);
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	}
}

/* The card answers a NOP, then takes the rig's profile, then its queue. */
TEST_F(faulty, a_bad_reply_at_each_step_of_a_reset_leads_to_the_next_reset)
{
	for (uint32_t step = 0; step < 3; step++) {
		ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_PCI_RESET, step, IN_REPLY(status), 1);
		EXPECT_EQ(0, queue_ioctl(self->q, CREST_IOCTL_RESET, &(struct crest_reset){ 0 }));
		EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
		EXPECT_TRUE(IS_CURED);
	}
}

TEST_F(faulty, bad_replies_without_end_kill_the_card)
{
	struct crest_profile_desc desc = plain_profile();
	uint32_t handle;

	ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_NONE, 0, IN_REPLY(status), UINT32_MAX);
	EXPECT_EQ(-EIO, profile_load(self->q, &desc, &handle));
	expect_dead(_metadata, &self->rig);
}

TEST_F(faulty, probe_refuses_impossible_registers)
{
	static const struct nonsense cases[] = {
		{ CREST_REG_MAGIC, 0 },		  { CREST_REG_VERSION, 2 << 16 },
		{ CREST_REG_OPERATIONS, 0 },	  { CREST_REG_OPERATIONS, UINT32_MAX },
		{ CREST_REG_JOB_FLAGS, 1 << 16 }, { CREST_REG_MAX_QUEUES, 0 },
		{ CREST_REG_MAX_ENTRIES, 0 },	  { CREST_REG_MAX_ENTRIES, 3 },
		{ CREST_REG_MAX_PROFILES, 0 },	  { CREST_REG_STATE, UINT32_MAX },
	};

	ASSERT_EQ(0, injector_unbind(&self->injector));
	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		ARM(CREST_FAULT_BAD_REGISTER, CREST_CURE_NONE, 0, cases[i].offset, cases[i].value);
		ASSERT_GT(0, injector_bind(&self->injector))
		TH_LOG("with %#x at %#x", cases[i].value, cases[i].offset);
		EXPECT_LT(0, HITS);
	}
}

TEST_F(faulty, probe_caps_the_limits_that_the_card_claims)
{
	static const uint32_t limits[] = { CREST_REG_MAX_QUEUES, CREST_REG_MAX_ENTRIES,
					   CREST_REG_MAX_PROFILES };

	for (size_t i = 0; i < ARRAY_LENGTH(limits); i++) {
		struct rig fresh;

		ASSERT_EQ(0, injector_unbind(&self->injector));
		ARM(CREST_FAULT_BAD_REGISTER, CREST_CURE_ONCE, 0, limits[i], 1U << 31);
		ASSERT_EQ(0, injector_bind(&self->injector));
		ASSERT_EQ(0, rig_open(&fresh, 0));
		EXPECT_EQ(1, HITS);
		EXPECT_GE(CREST_DOORBELLS, fresh.q.info.max_queues);
		EXPECT_EQ(self->q->info.max_entries, fresh.q.info.max_entries);
		EXPECT_EQ(self->q->info.max_profiles, fresh.q.info.max_profiles);
		EXPECT_STREQ(ALL_DONE, batch_run(&fresh));
		rig_close(&fresh);
	}
}

/* Probe the card again, with @value for its register @reg, and open @rig on it. */
#define PROBE_WITH(rig, reg, value)                                            \
	do {                                                                   \
		ASSERT_EQ(0, injector_unbind(&self->injector));                \
		ARM(CREST_FAULT_BAD_REGISTER, CREST_CURE_ONCE, 0, reg, value); \
		ASSERT_EQ(0, injector_bind(&self->injector));                  \
		ASSERT_EQ(0, rig_open(rig, 0));                                \
	} while (0)

/* The tests that follow must find a driver that believes the truth. */
#define PROBE_HONESTLY(rig)                                     \
	do {                                                    \
		rig_close(rig);                                 \
		EXPECT_EQ(0, injector_unbind(&self->injector)); \
		EXPECT_EQ(0, injector_bind(&self->injector));   \
	} while (0)

TEST_F(faulty, a_card_too_old_to_say_has_the_first_operations)
{
	struct crest_sqe job;
	struct rig old;

	PROBE_WITH(&old, CREST_REG_VERSION, CREST_VERSION_MAJOR << 16);
	EXPECT_EQ(CREST_VERSION_MAJOR << 16, old.q.info.card_version);
	EXPECT_EQ(1 << CREST_OP_TRANSMIT, old.q.info.operations);
	EXPECT_EQ(CREST_JOB_LEAD_IN, old.q.info.job_flags);
	EXPECT_STREQ(ALL_DONE, batch_run(&old));
	job = rig_job(&old, 1, 2);
	job.flags = CREST_JOB_LEAD_IN;
	job.first_block = job.blocks = 1;
	EXPECT_EQ(CREST_STATUS_OK, queue_run(&old.q, &job, NULL));
	PROBE_HONESTLY(&old);
}

TEST_F(faulty, an_older_card_has_no_cancelling_priorities_or_deadlines)
{
	struct rig old;

	PROBE_WITH(&old, CREST_REG_VERSION,
		   CREST_VERSION_MAJOR << 16 | (CREST_MINOR_WITH_SHARING - 1));
	EXPECT_EQ(self->q->info.job_flags ^ CREST_JOB_DEADLINE, old.q.info.job_flags);
	HOLD_JOBS();
	batch_push(&old);
	batch_entry(&old, 2)->flags = CREST_JOB_DEADLINE;
	batch_entry(&old, 2)->deadline_ns = UINT64_MAX;
	batch_entry(&old, 2)->deadline_clock = CLOCK_MONOTONIC;
	EXPECT_EQ(RIG_ENTRIES, queue_enter(&old.q, RIG_ENTRIES, 0));
	EXPECT_EQ(-EOPNOTSUPP, queue_cancel(&old.q, 0));
	EXPECT_EQ(-EOPNOTSUPP, queue_cancel_all(&old.q));
	for (int priority = 0; priority < CREST_QUEUE_PRIORITIES; priority++)
		EXPECT_EQ(-EOPNOTSUPP, queue_prioritise(&old.q, priority));
	RELEASE_JOBS();
	EXPECT_STREQ("..B.....", batch_outcome(&old));
	PROBE_HONESTLY(&old);
}

TEST_F(faulty, the_driver_takes_the_opcodes_that_the_card_names)
{
	const int newer = CREST_OPCODES - 1;
	struct crest_sqe job;
	struct rig other;

	PROBE_WITH(&other, CREST_REG_OPERATIONS, 1 << newer);
	EXPECT_EQ(1 << newer, other.q.info.operations);
	job = rig_job(&other, 0, 1);
	EXPECT_EQ(CREST_STATUS_BAD_JOB, queue_run(&other.q, &job, NULL));

	/* The model lacks it, so only an answer that the card alone gives shows that it came. */
	job.opcode = newer;
	ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, 0,
	    offsetof(struct crest_completion, status), CREST_STATUS_NO_MEMORY);
	EXPECT_EQ(CREST_STATUS_NO_MEMORY, queue_run(&other.q, &job, NULL));
	PROBE_HONESTLY(&other);
}

TEST_F(faulty, the_driver_takes_the_flags_that_the_card_names)
{
	const int newer = 1 << 14;
	struct crest_sqe job;
	struct rig other;

	PROBE_WITH(&other, CREST_REG_JOB_FLAGS, newer);
	EXPECT_EQ(newer | CREST_JOB_DEADLINE, other.q.info.job_flags);
	job = rig_job(&other, 1, 2);
	job.flags = CREST_JOB_LEAD_IN;
	job.first_block = job.blocks = 1;
	EXPECT_EQ(CREST_STATUS_BAD_JOB, queue_run(&other.q, &job, NULL));

	job.flags = newer;
	ARM(CREST_FAULT_BAD_COMPLETION, CREST_CURE_ONCE, 0,
	    offsetof(struct crest_completion, status), CREST_STATUS_NO_MEMORY);
	EXPECT_EQ(CREST_STATUS_NO_MEMORY, queue_run(&other.q, &job, NULL));
	PROBE_HONESTLY(&other);
}

TEST_HARNESS_MAIN

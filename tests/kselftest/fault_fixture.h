/* SPDX-License-Identifier: MIT */
/*
 * A fixture for TEST_F(faulty, ...): that of TEST_F(card, ...), with the means to arm faults and to
 * judge what became of a batch of jobs. It brings back a card that the test has left dead.
 */
#ifndef CREST_TEST_FAULT_FIXTURE_H
#define CREST_TEST_FAULT_FIXTURE_H

#include <poll.h>

#include "fault.h"
#include "fixture.h"

#define BATCH_BLOCKS 4 /* in each of a batch's RIG_ENTRIES jobs */
#define ALL_DONE "........"

/* The fields of a struct fault, in order. */
#define ARM(...) ASSERT_EQ(0, fault_arm(&self->injector, &(struct fault){ .kind = __VA_ARGS__ }))
#define HITS fault_read(&self->injector, CREST_CFG_FAULT_HITS)
#define IS_CURED (fault_read(&self->injector, CREST_CFG_FAULT_ARM) == 0)
#define RESETS (card_counter(0, "resets") - self->resets)

/* Between these two, jobs stay in the card, and none begins. */
#define HOLD_JOBS() ARM(CREST_FAULT_HANG_JOBS, CREST_CURE_RESET)
#define RELEASE_JOBS() ARM(CREST_FAULT_NONE)

/* For most of the tests that sit out CREST_PROGRESS_WAIT_MS. */
#define NEEDS_FULL_RUN()                                                   \
	do {                                                               \
		if (!full_run())                                           \
			SKIP(return, "waits long; set CREST_TEST_FULL=1"); \
	} while (0)

FIXTURE(faulty)
{
	struct rig rig;
	struct queue *q;
	struct injector injector;
	int64_t resets;
};

FIXTURE_SETUP(faulty)
{
	supervise(_metadata);
	ASSERT_EQ(0, injector_find(&self->injector, 0))
	TH_LOG("boot with --device-opts faults=on");
	ASSERT_EQ(0, rig_open(&self->rig, 0));
	self->q = &self->rig.q;
	self->resets = card_counter(0, "resets");
}

FIXTURE_TEARDOWN(faulty)
{
	bool removed = fault_read(&self->injector, CREST_CFG_FAULT) == UINT32_MAX;
	struct rig fresh;

	EXPECT_EQ(0, fault_arm(&self->injector, &(struct fault){ .kind = CREST_FAULT_NONE }));
	if (removed || rig_open(&fresh, 0)) {
		EXPECT_EQ(0, injector_replug(&self->injector));
	} else {
		rig_close(&fresh);
	}
	rig_close(&self->rig);
}

/* Put a batch into an idle rig's ring. */
static inline void batch_push(struct rig *rig)
{
	memset(rig->out.data, POISON, rig->out.size);
	for (unsigned int i = 0; i < RIG_ENTRIES; i++) {
		struct crest_sqe job = rig_job(rig, i * BATCH_BLOCKS, BATCH_BLOCKS);

		queue_push(&rig->q, &job);
	}
}

/* Job @i of the batch that was pushed last, which may be changed until it is taken. */
static inline struct crest_sqe *batch_entry(struct rig *rig, unsigned int i)
{
	return &rig->q.sq[(rig->q.rings->sq_tail + i) % RIG_ENTRIES];
}

/* Fill an idle rig's ring, with one doorbell. Returns how many jobs were taken. */
static inline int batch_submit(struct rig *rig)
{
	batch_push(rig);
	return queue_enter(&rig->q, RIG_ENTRIES, 0);
}

static inline char batch_letter(const struct rig *rig, uint32_t first, const struct crest_cqe *cqe)
{
	bool untouched =
		all_bytes(rig->out.data + first * PLAIN_OUT, BATCH_BLOCKS * PLAIN_OUT, POISON);

	if (cqe->user_data != first || cqe->blocks != (cqe->status ? 0 : BATCH_BLOCKS))
		return '?';
	switch (cqe->status) {
	case CREST_STATUS_OK:
		return rig_made(rig, first, BATCH_BLOCKS) ? '.' : '?';
	case CREST_STATUS_ABORTED:
		return 'A';
	case CREST_STATUS_BAD_JOB:
		return untouched ? 'B' : '?';
	case CREST_STATUS_CANCELLED:
		return untouched ? 'C' : '?';
	case CREST_STATUS_DMA_ERROR:
		return 'D';
	case CREST_STATUS_EXPIRED:
		return untouched ? 'E' : '?';
	case CREST_STATUS_CARD_FAULT:
		return 'F';
	case CREST_STATUS_NO_DEVICE:
		return 'N';
	case CREST_STATUS_RESET:
		return 'R';
	default:
		return '?';
	}
}

/*
 * Wait for the batch, and give a letter for each completion: a dot for the right samples, the
 * letter of a failure, or '?' for anything else. So a job that ends twice, never or out of turn
 * shows, here or in the next batch. The text lasts until the next call.
 */
static inline const char *batch_outcome(struct rig *rig)
{
	static char letters[2 * RIG_ENTRIES];
	struct crest_cqe cqe;
	unsigned int i;

	queue_enter(&rig->q, 0, RIG_ENTRIES);
	for (i = 0; i < sizeof(letters) - 1 && !queue_pop(&rig->q, &cqe); i++)
		letters[i] = batch_letter(rig, i * BATCH_BLOCKS, &cqe);
	letters[i] = '\0';
	return letters;
}

static inline const char *batch_run(struct rig *rig)
{
	return batch_submit(rig) == RIG_ENTRIES ? batch_outcome(rig) : "not taken";
}

/* The rig's file must fare as on a card that has gone. */
static inline void expect_dead(struct __test_metadata *_metadata, struct rig *rig)
{
	struct crest_profile_desc desc = plain_profile();
	struct crest_sqe job = rig_job(rig, 0, 1);
	struct buffer buffer;
	uint32_t handle;

	EXPECT_EQ(-ENODEV, profile_load(&rig->q, &desc, &handle));
	EXPECT_EQ(-ENODEV, buffer_alloc(&rig->q, &buffer, PAGE));
	EXPECT_EQ(-ENODEV, queue_run(&rig->q, &job, NULL));
	EXPECT_EQ(0, queue_unread(&rig->q));
	EXPECT_TRUE(queue_poll(&rig->q, -1) & POLLHUP);
	EXPECT_EQ(-ENODEV, card_open(0));
}

#endif

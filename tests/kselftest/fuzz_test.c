// SPDX-License-Identifier: MIT
/* Seeded nonsense in the rings, which another thread changes while the driver reads it. */
#include <pthread.h>

#include "fixture.h"
#include "guard.h"

#define JOBS 100000
#define ENTRIES 256
#define MOST_BLOCKS 8

/* A buffer for each of a job's ranges. The last is read-only. */
enum { BITS, SAMPLES, RECORDS, FIXED, BUFFERS };

struct target {
	struct queue q;
	uint32_t profiles[2];
	struct buffer buffers[BUFFERS];
	struct neighbour neighbour;
	pthread_t scribbler;
	_Atomic bool over;
};

static uint32_t below(unsigned int *seed, uint32_t limit)
{
	return rand_r(seed) % limit;
}

/* Mostly a number next to a limit. */
static uint32_t awkward(unsigned int *seed)
{
	static const uint32_t edges[] = { 0, 4, PLAIN_OUT, PAGE, 2 * PAGE, 1U << 16, 1U << 31 };
	uint32_t number = edges[below(seed, ARRAY_LENGTH(edges))];

	if (below(seed, 4))
		return number + below(seed, 5) - 2;
	number = rand_r(seed);
	return number << 16 ^ rand_r(seed);
}

/* Change one word of an entry, but not its user data. Returns the word, and what it held. */
static volatile uint32_t *spoil(struct crest_sqe *job, unsigned int *seed, uint32_t *old)
{
	size_t word = below(seed, (sizeof(*job) - sizeof(job->user_data)) / sizeof(*old));
	volatile uint32_t *at;

	if (word >= offsetof(struct crest_sqe, user_data) / sizeof(*old))
		word += sizeof(job->user_data) / sizeof(*old);
	at = (uint32_t *)job + word;
	*old = *at;
	*at = below(seed, 2) ? awkward(seed) : *old ^ 1U << below(seed, 32);
	return at;
}

/* A range that ends with its buffer, where an overrun shows, or else lies anywhere in it. */
static struct crest_range random_range(const struct buffer *buffer, uint32_t length,
				       unsigned int *seed)
{
	uint32_t room = buffer->size - length;

	return buffer_range(buffer, below(seed, 2) ? room : below(seed, room), length);
}

/* Noise gets no further than the first check, so most entries are good jobs with a few faults. */
static struct crest_sqe random_job(const struct target *target, unsigned int *seed)
{
	static const uint32_t block_size[CREST_RANGES] = { PLAIN_IN, PLAIN_OUT,
							   sizeof(struct crest_record), PLAIN_FFT };
	struct crest_sqe job = { .opcode = CREST_OP_TRANSMIT };
	uint32_t old;

	if (!below(seed, 16)) {
		fill_random((uint8_t *)&job, sizeof(job), rand_r(seed));
		return job;
	}
	job.profile = target->profiles[below(seed, ARRAY_LENGTH(target->profiles))];
	job.blocks = 1 + below(seed, MOST_BLOCKS);
	job.flags = below(seed, 8) ? 0 : CREST_JOB_LEAD_IN;
	if (!below(seed, 8)) {
		job.flags |= CREST_JOB_DEADLINE;
		job.deadline_clock = CLOCK_MONOTONIC;
		job.deadline_ns = (uint64_t)awkward(seed) << 32 | awkward(seed);
	}
	job.bit_offset = below(seed, 8);
	for (int i = 0; i < CREST_RANGES; i++) {
		int which = below(seed, 16) ? i : (int)below(seed, BUFFERS);

		if (i <= CREST_RANGE_OUTPUT || below(seed, 2))
			job.range[i] = random_range(&target->buffers[which],
						    job.blocks * block_size[i], seed);
	}
	for (int faults = below(seed, 4); faults; faults--)
		spoil(&job, seed, &old);
	return job;
}

/* Make words wrong for a moment, so that a driver that reads one twice sees two values. */
static void *scribble_on_entries(void *argument)
{
	struct target *target = argument;
	unsigned int seed = 2;

	while (!target->over) {
		volatile uint32_t *word;
		uint32_t old, wrong;

		word = spoil(&target->q.sq[below(&seed, ENTRIES)], &seed, &old);
		wrong = *word;
		for (int i = 0; i < 64; i++)
			*word = i % 2 ? old : wrong;
	}
	return NULL;
}

static void target_open(struct __test_metadata *_metadata, struct target *target)
{
	struct crest_profile_desc desc = plain_profile();

	ASSERT_TRUE(neighbour_start(&target->neighbour));
	ASSERT_EQ(0, queue_open(&target->q, 0, ENTRIES));
	ASSERT_EQ(CREST_STATUS_OK, profile_load(&target->q, &desc, &target->profiles[0]));
	desc.scheme = CREST_SCHEME_SLM;
	desc.oversample = 2;
	desc.output_format = CREST_FORMAT_CI16;
	ASSERT_EQ(CREST_STATUS_OK, profile_load(&target->q, &desc, &target->profiles[1]));
	for (int i = 0; i < BUFFERS; i++)
		ASSERT_EQ(0, guarded_register(&target->q, &target->buffers[i], i, 2 * PAGE,
					      i == FIXED ? CREST_BUFFER_READ_ONLY : 0));
}

/* The queue must be idle, with its indices right. */
static void target_check(struct __test_metadata *_metadata, struct target *target, uint32_t jobs)
{
	struct buffer *buffers = target->buffers;
	struct crest_sqe job = plain_job(target->profiles[0], &buffers[BITS], &buffers[SAMPLES]);
	struct crest_stats stats;

	ASSERT_EQ(0, queue_stats(&target->q, &stats));
	EXPECT_EQ(jobs, stats.jobs);
	EXPECT_EQ(CREST_STATUS_OK, queue_run(&target->q, &job, NULL));
	EXPECT_TRUE(plain_matches(buffers[BITS].data, buffers[SAMPLES].data, job.blocks));
	for (int i = 0; i < BUFFERS; i++)
		EXPECT_TRUE(guards_intact(&buffers[i]));
	EXPECT_TRUE(all_bytes(buffers[FIXED].data, buffers[FIXED].size, POISON));
	EXPECT_TRUE(neighbour_unharmed(&target->neighbour));
}

TEST_F_TIMEOUT(card, random_entries_complete_once_and_harm_nothing, LONG_TIMEOUT)
{
	unsigned int seed = 1, expired = 0, seen[CREST_STATUS_SHORT_MASK + 1] = { 0 };
	struct target target = { 0 };
	struct queue *q = &target.q;
	struct crest_cqe cqe;

	target_open(_metadata, &target);
	ASSERT_EQ(0, pthread_create(&target.scribbler, NULL, scribble_on_entries, &target));
	for (uint32_t pushed = 0, done = 0; done < JOBS;) {
		for (; pushed < JOBS && pushed - done < ENTRIES; pushed++) {
			struct crest_sqe job = random_job(&target, &seed);

			job.user_data = pushed;
			queue_push(q, &job);
		}
		ASSERT_LE(0, queue_enter(q, ENTRIES, ENTRIES / 2));
		for (; !queue_pop(q, &cqe); done++) {
			ASSERT_EQ(done, cqe.user_data);
			if (cqe.status == CREST_STATUS_EXPIRED) {
				expired++;
				continue;
			}
			/* Any other status would mean that the card met a job it should not have. */
			ASSERT_GT(ARRAY_LENGTH(seen), cqe.status);
			seen[cqe.status]++;
		}
	}
	target.over = true;
	pthread_join(target.scribbler, NULL);

	/* The entries must have reached every check, and many must have passed them all. */
	for (size_t status = 0; status < ARRAY_LENGTH(seen); status++) {
		EXPECT_LT(0, seen[status])
		TH_LOG("no job had status %zu", status);
	}
	EXPECT_LT(0, expired);
	EXPECT_LT(JOBS / 10, seen[CREST_STATUS_OK]);
	target_check(_metadata, &target, JOBS);
}

TEST_F(card, impossible_indices_are_refused_until_they_are_mended)
{
	static const uint32_t errors[] = { RIG_ENTRIES + 1, 1U << 16, INT32_MAX, 1U << 31,
					   -RIG_ENTRIES - 1 };
	struct crest_rings *rings = self->q->rings;
	uint32_t *indices[] = { &rings->sq_tail, &rings->cq_head };

	for (size_t i = 0; i < 2 * ARRAY_LENGTH(errors); i++) {
		uint32_t right = rings->sq_head;

		*indices[i % 2] += errors[i / 2];
		EXPECT_EQ(-EINVAL, queue_enter(self->q, UINT32_MAX, 1));
		EXPECT_EQ(right, rings->sq_head);
		*indices[i % 2] = right;
		ASSERT_TRUE(rig_works(&self->rig));
	}
	/* One step back for the tail, and one forward for the head, are already too many. */
	rings->sq_tail--;
	EXPECT_EQ(-EINVAL, queue_enter(self->q, 1, 0));
	rings->sq_tail++;
	rings->cq_head++;
	EXPECT_EQ(-EINVAL, queue_enter(self->q, 1, 0));
	rings->cq_head--;
	EXPECT_TRUE(rig_works(&self->rig));
}

/* Set one of the four indices to about @near, or to anything. */
static void scribble_on_an_index(struct crest_rings *rings, uint32_t near, unsigned int *seed)
{
	uint32_t *indices[] = { &rings->sq_tail, &rings->cq_head, &rings->sq_head,
				&rings->cq_tail };
	uint32_t value = below(seed, 2) ? near + below(seed, 4 * ENTRIES) - 2 * ENTRIES :
					  awkward(seed);

	__atomic_store_n(indices[below(seed, ARRAY_LENGTH(indices))], value, __ATOMIC_RELAXED);
}

static void *scribble_on_indices(void *argument)
{
	struct target *target = argument;
	unsigned int seed = 3;

	while (!target->over) {
		scribble_on_an_index(target->q.rings, target->q.rings->sq_head, &seed);
		/* Leave the indices right for long enough that some calls get through. */
		for (int i = 0; i < 1000; i++)
			((volatile uint64_t *)target->q.cq)[below(&seed, ENTRIES)] = seed;
	}
	return NULL;
}

TEST_F(card, wild_indices_lose_no_job_and_harm_nothing)
{
	const uint32_t enough = 2000;
	uint32_t taken = 0, refused = 0;
	struct target target = { 0 };
	struct queue *q = &target.q;
	struct crest_stats stats;
	unsigned int seed = 4;

	target_open(_metadata, &target);
	for (int i = 0; i < ENTRIES; i++)
		q->sq[i] = random_job(&target, &seed);
	ASSERT_EQ(0, pthread_create(&target.scribbler, NULL, scribble_on_indices, &target));
	while (taken < 10 * enough || refused < enough) {
		uint32_t submit = awkward(&seed);
		int ret;

		ASSERT_EQ(0, queue_stats(q, &stats));
		ASSERT_GE(ENTRIES, taken - stats.jobs);
		q->rings->sq_tail = taken + below(&seed, ENTRIES / 4);
		q->rings->cq_head = stats.jobs;
		scribble_on_an_index(q->rings, taken, &seed);
		ret = queue_enter(q, submit, below(&seed, 8) ? 0 : awkward(&seed));
		ASSERT_LE(0, queue_poll(q, 0));
		if (ret == -EINVAL) {
			refused++;
			continue;
		}
		ASSERT_TRUE(ret >= 0 && ret <= ENTRIES && (uint32_t)ret <= submit);
		taken += ret;
	}
	target.over = true;
	pthread_join(target.scribbler, NULL);

	ASSERT_EQ(0, queue_enter(q, 0, UINT32_MAX));
	*q->rings = (struct crest_rings){ .sq_tail = taken, .cq_head = taken };
	target_check(_metadata, &target, taken);
}

TEST_HARNESS_MAIN

// SPDX-License-Identifier: MIT
/* Threads that race on one file. */
#include <pthread.h>
#include <stdatomic.h>

#include "fixture.h"
#include "guard.h"

#define THREADS 4
#define MOST_HANDLES 1024

struct race {
	struct rig *rig;
	void (*run)(struct race *race);
	pthread_t threads[THREADS];
	pthread_barrier_t line;
	_Atomic bool over;
	_Atomic unsigned int wins; /* calls that did their work */
	_Atomic int surprise; /* a result that no order of the calls explains */
	_Atomic uint32_t buffer, profile; /* the newest handles */
	_Atomic uint32_t buffer_count, profile_count;
	struct buffer buffers[MOST_HANDLES];
	uint32_t profiles[MOST_HANDLES];
};

static void *racer(void *argument)
{
	struct race *race = argument;

	pthread_barrier_wait(&race->line);
	race->run(race);
	return NULL;
}

static void race_start(struct race *race, void (*run)(struct race *))
{
	race->run = run;
	race->wins = 0;
	race->over = false;
	pthread_barrier_init(&race->line, NULL, THREADS);
	for (int i = 0; i < THREADS; i++)
		if (pthread_create(&race->threads[i], NULL, racer, race))
			abort();
}

/* Returns the surprise, or 0. */
static int race_finish(struct race *race)
{
	race->over = true;
	for (int i = 0; i < THREADS; i++)
		pthread_join(race->threads[i], NULL);
	pthread_barrier_destroy(&race->line);
	return race->surprise;
}

/* Count a call that wins with 0, and loses with @loss. */
static bool score(struct race *race, int result, int loss)
{
	if (!result)
		race->wins++;
	else if (result != loss)
		race->surprise = result;
	return !result;
}

static void set_up(struct race *race)
{
	struct crest_setup setup = { .entries = RIG_ENTRIES };

	score(race, queue_ioctl(&race->rig->q, CREST_IOCTL_SETUP, &setup), -EBUSY);
}

TEST_F(card, one_thread_makes_the_rings)
{
	struct rig rig;
	struct race race = { .rig = &rig };

	for (int i = 0; i < 50; i++) {
		ASSERT_EQ(0, queue_open(&rig.q, 0, 0));
		race_start(&race, set_up);
		ASSERT_EQ(0, race_finish(&race));
		ASSERT_EQ(1, (int)race.wins);
		queue_close(&rig.q);
	}
}

static void take_all(struct race *race)
{
	struct crest_profile_desc desc = plain_profile();
	struct buffer buffer;
	uint32_t profile;

	/* A page each: the kernel's DMA checker cannot count many mappings of one. */
	while (score(race, buffer_register(&race->rig->q, &buffer, anonymous_pages(PAGE), 1, 0),
		     -ENOSPC))
		race->buffers[race->buffer_count++] = buffer;
	while (score(race, profile_load(&race->rig->q, &desc, &profile), -ENOSPC))
		race->profiles[race->profile_count++] = profile;
}

static void release_all(struct race *race)
{
	for (uint32_t i = 0; i < race->buffer_count; i++)
		score(race, buffer_release(&race->rig->q, &race->buffers[i]), -ENOENT);
	for (uint32_t i = 0; i < race->profile_count; i++)
		score(race, profile_release(&race->rig->q, race->profiles[i]), -ENOENT);
}

TEST_F(card, limits_hold_and_each_handle_is_released_once)
{
	struct rig rig;
	struct race race = { .rig = &rig };
	int64_t pinned = pinned_pages();

	ASSERT_EQ(0, queue_open(&rig.q, 0, 0));
	ASSERT_GT(MOST_HANDLES, rig.q.info.max_buffers + rig.q.info.max_profiles);
	race_start(&race, take_all);
	ASSERT_EQ(0, race_finish(&race));
	EXPECT_EQ(rig.q.info.max_buffers, (uint32_t)race.buffer_count);
	EXPECT_EQ(rig.q.info.max_profiles, (uint32_t)race.profile_count);
	race_start(&race, release_all);
	ASSERT_EQ(0, race_finish(&race));
	EXPECT_EQ(rig.q.info.max_buffers + rig.q.info.max_profiles, (uint32_t)race.wins);
	EXPECT_EQ(pinned, pinned_pages());
}

static void enter(struct race *race)
{
	while (!race->over) {
		int taken = queue_enter(&race->rig->q, 2, 1);

		if (taken < 0)
			race->surprise = taken;
		else
			race->wins += taken;
		if (!taken)
			usleep(200);
	}
}

TEST_F(card, each_job_is_taken_by_one_thread_and_completes_once)
{
	const uint32_t jobs = 4 * RIG_BLOCKS;
	struct race race = { .rig = &self->rig };
	struct crest_stats stats;
	struct crest_cqe cqe;

	race_start(&race, enter);
	for (uint32_t pushed = 0, done = 0; done < jobs && !race.surprise;) {
		for (; pushed < jobs && pushed - done < RIG_ENTRIES; pushed++) {
			struct crest_sqe job = rig_job(&self->rig, pushed % RIG_BLOCKS, 1);

			job.user_data = pushed;
			queue_push(self->q, &job);
		}
		ASSERT_LE(0, queue_poll(self->q, 1000));
		for (; !queue_pop(self->q, &cqe); done++) {
			ASSERT_EQ(done, cqe.user_data);
			ASSERT_EQ(CREST_STATUS_OK, cqe.status);
		}
	}
	EXPECT_EQ(0, race_finish(&race));
	EXPECT_EQ(jobs, (uint32_t)race.wins);
	ASSERT_EQ(0, queue_stats(self->q, &stats));
	EXPECT_EQ(jobs, stats.jobs);
	EXPECT_TRUE(rig_made(&self->rig, 0, RIG_BLOCKS));
}

/* Put an equal input buffer and profile in the place of those that jobs are naming. */
static void replace(struct race *race)
{
	struct crest_profile_desc desc = plain_profile();
	struct rig *rig = race->rig;
	struct buffer in;
	uint32_t profile;

	while (!race->over && score(race, buffer_alloc(&rig->q, &in, rig->in.size), 0)) {
		memcpy(in.data, rig->in.data, in.size);
		munmap(in.data, in.size);
		in.handle = atomic_exchange(&race->buffer, in.handle);
		score(race, buffer_release(&rig->q, &in), -ENOENT);
		if (score(race, profile_load(&rig->q, &desc, &profile), 0))
			score(race,
			      profile_release(&rig->q, atomic_exchange(&race->profile, profile)),
			      -ENOENT);
	}
}

TEST_F(card, a_job_gets_the_whole_of_what_it_names_or_is_refused)
{
	const unsigned int enough = 200;
	struct race race = { .rig = &self->rig };
	struct neighbour neighbour;

	ASSERT_TRUE(neighbour_start(&neighbour));
	race_start(&race, replace);
	for (unsigned int made = 0; (made < enough || race.wins < enough) && !race.surprise;) {
		struct crest_sqe job = rig_job(&self->rig, made % RIG_BLOCKS, 1);
		uint8_t *out = self->rig.out.data + job.range[CREST_RANGE_OUTPUT].offset;
		int status;

		memset(out, POISON, PLAIN_OUT);
		job.profile = race.profile;
		job.range[CREST_RANGE_INPUT].buffer = race.buffer;
		status = queue_run(self->q, &job, NULL);
		if (status == CREST_STATUS_OK) {
			ASSERT_TRUE(rig_made(&self->rig, made++ % RIG_BLOCKS, 1));
		} else {
			ASSERT_EQ(CREST_STATUS_BAD_HANDLE, status);
			ASSERT_TRUE(all_bytes(out, PLAIN_OUT, POISON));
		}
	}
	EXPECT_EQ(0, race_finish(&race));
	EXPECT_TRUE(neighbour_unharmed(&neighbour));
}

static void map_newest(struct race *race)
{
	struct queue *q = &race->rig->q;
	/* The offsets of a file's buffers are evenly spaced. */
	uint64_t step = race->rig->out.mmap_offset / race->rig->out.handle;

	while (!race->over) {
		uint8_t *data = queue_map(q, race->buffer * step, 4 * PAGE);

		if (!score(race, data ? 0 : -errno, -EINVAL))
			continue;
		if (!all_bytes(data, 4 * PAGE, POISON))
			race->surprise = -EILSEQ;
		munmap(data, 4 * PAGE);
	}
}

TEST_F(card, a_buffer_may_be_released_as_it_is_being_mapped)
{
	struct race race = { .rig = &self->rig, .buffer = self->rig.out.handle };
	struct buffer old = self->rig.out, new;

	race_start(&race, map_newest);
	for (int i = 0; (i < 200 || race.wins < 200) && !race.surprise; i++, old = new) {
		ASSERT_EQ(0, buffer_alloc(self->q, &new, 4 * PAGE));
		memset(new.data, POISON, new.size);
		munmap(new.data, new.size);
		race.buffer = new.handle;
		ASSERT_EQ(0, buffer_release(self->q, &old));
	}
	EXPECT_EQ(0, race_finish(&race));
}

static void wait_for_a_job(struct race *race)
{
	score(race, queue_enter(&race->rig->q, 0, 1), 0);
}

TEST_F(card, a_close_leaves_the_waits_of_other_threads_to_end)
{
	struct race race = { .rig = &self->rig };
	int64_t failed = card_counter(0, "failed_jobs");
	struct crest_stats stats;
	struct crest_sqe job;
	struct rig same;

	ASSERT_EQ(0, rig_slow_job(&self->rig, 4 * SLOW_WHILE, &job));
	queue_push(self->q, &job);
	ASSERT_EQ(1, queue_enter(self->q, 1, 0));
	same = self->rig;
	race.rig = &same;
	race_start(&race, wait_for_a_job);
	ASSERT_TRUE(EVENTUALLY(!queue_stats(self->q, &stats) && stats.enters == 1 + THREADS));
	rig_close(&self->rig);
	EXPECT_EQ(0, race_finish(&race));
	EXPECT_EQ(THREADS, (int)race.wins);
	EXPECT_EQ(failed, card_counter(0, "failed_jobs"));
}

TEST_HARNESS_MAIN

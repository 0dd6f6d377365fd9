// SPDX-License-Identifier: MIT
/* Cancelling, deadlines and priorities, each used without pause while a reset, an unbind or a kill comes. */
#include <pthread.h>

#include "fault_fixture.h"

enum call { CANCEL, DEADLINE, PRIORITY, CALLS };

/* In memory that the parent shares. */
struct racer {
	enum call call;
	const char *excused; /* the letters that the parent's deeds may cause */
	struct rig rig;
	_Atomic unsigned int batches, calls;
	_Atomic bool over;
};

static void *meddle(void *argument)
{
	struct racer *racer = argument;
	const struct queue *q = &racer->rig.q;

	for (unsigned int n = 0;; n = ++racer->calls) {
		int ret;

		if (racer->call == PRIORITY)
			ret = queue_prioritise(q, n % CREST_QUEUE_PRIORITIES);
		else if (n % 5)
			ret = queue_cancel(q, (uint64_t)(n % RIG_ENTRIES) * BATCH_BLOCKS);
		else
			ret = queue_cancel_all(q);
		if (ret == -ENODEV && strchr(racer->excused, 'N'))
			return NULL;
		if (ret < 0 || ret > RIG_ENTRIES) {
			fprintf(stderr, "# the call gave %d\n", ret);
			_exit(EXIT_FAILURE);
		}
	}
}

/* Run batches until it is over or the card has gone. Did each job end once, in turn, as it may? */
static bool race(struct racer *racer)
{
	static const char *const own[CALLS] = {
		[CANCEL] = ".C", [DEADLINE] = ".E", [PRIORITY] = "."
	};
	struct rig *rig = &racer->rig;
	unsigned int seed = getpid();
	pthread_t meddler;
	char allowed[8];

	snprintf(allowed, sizeof(allowed), "%s%s", own[racer->call], racer->excused);
	if (rig_open(rig, 0) ||
	    (racer->call != DEADLINE && pthread_create(&meddler, NULL, meddle, racer)))
		return false;
	for (; !racer->over; racer->batches++) {
		const char *letters;
		int taken;

		batch_push(rig);
		for (int i = 0; racer->call == DEADLINE && i < RIG_ENTRIES; i++, racer->calls++) {
			batch_entry(rig, i)->flags = CREST_JOB_DEADLINE;
			batch_entry(rig, i)->deadline_clock = CLOCK_MONOTONIC;
			batch_entry(rig, i)->deadline_ns =
				now_ns() + rand_r(&seed) % (2 * NS_PER_MS);
		}
		taken = queue_enter(&rig->q, RIG_ENTRIES, 0);
		if (taken != RIG_ENTRIES)
			return taken == -ENODEV && strchr(allowed, 'N') && !queue_unread(&rig->q);
		/* A call that finds the card gone does not wait, nor need it. */
		letters = batch_outcome(rig);
		if (strspn(letters, allowed) != RIG_ENTRIES || letters[RIG_ENTRIES]) {
			fprintf(stderr, "# a batch ended as %s\n", letters);
			return false;
		}
	}
	return true;
}

/* Has it moved on, in both its threads? */
static bool racer_moves(struct racer *racer)
{
	unsigned int batches = racer->batches, calls = racer->calls;

	return EVENTUALLY(racer->batches > batches + 1 && racer->calls > calls + 1);
}

static pid_t racer_start(struct racer *racer, enum call call, const char *excused)
{
	pid_t child;

	*racer = (struct racer){ .call = call, .excused = excused };
	child = spawn();
	if (!child)
		_exit(race(racer) ? EXIT_SUCCESS : EXIT_FAILURE);
	return child > 0 && racer_moves(racer) ? child : -1;
}

static int rounds(void)
{
	return full_run() ? 10 : 2;
}

TEST_F(faulty, each_call_races_a_reset)
{
	struct racer *racer = shared_pages(sizeof(*racer));

	ASSERT_NE(NULL, racer);
	for (enum call call = 0; call < CALLS; call++) {
		pid_t child = racer_start(racer, call, "R");

		ASSERT_LT(0, child);
		for (int i = 0; i < 4 * rounds(); i++) {
			ASSERT_EQ(0, queue_reset_card(self->q));
			ASSERT_TRUE(racer_moves(racer));
		}
		racer->over = true;
		EXPECT_EQ(0, wait_for(child));
	}
	EXPECT_EQ(CALLS * 4 * rounds(), RESETS);
}

TEST_F(faulty, each_call_races_an_unbind)
{
	struct racer *racer = shared_pages(sizeof(*racer));

	ASSERT_NE(NULL, racer);
	for (int i = 0; i < CALLS * rounds(); i++) {
		pid_t child = racer_start(racer, i % CALLS, "N");

		ASSERT_LT(0, child);
		ASSERT_EQ(0, injector_unbind(&self->injector));
		EXPECT_EQ(0, wait_for(child));
		ASSERT_EQ(0, injector_bind(&self->injector));
	}
	EXPECT_EQ(-ENODEV, queue_cancel_all(self->q));
	EXPECT_EQ(-ENODEV, queue_prioritise(self->q, CREST_QUEUE_LOW));
}

TEST_F(faulty, each_call_races_a_kill)
{
	struct racer *racer = shared_pages(sizeof(*racer));

	ASSERT_NE(NULL, racer);
	for (int i = 0; i < CALLS * rounds(); i++) {
		struct rig heir;

		ASSERT_TRUE(kill_child(racer_start(racer, i % CALLS, "")));
		/* It gets the same queue of the card, where no cancel may be left over. */
		ASSERT_EQ(0, rig_open(&heir, 0));
		EXPECT_STREQ(ALL_DONE, batch_run(&heir));
		rig_close(&heir);
	}
	EXPECT_EQ(0, RESETS);
}

TEST_HARNESS_MAIN

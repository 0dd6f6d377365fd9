// SPDX-License-Identifier: MIT
/* Where loading a profile and resetting the card meet. */
#include <pthread.h>
#include <sys/syscall.h>

#include "fault_fixture.h"

struct load {
	struct rig *rig;
	pthread_t thread;
	_Atomic pid_t id;
	int result;
};

/* The rig's jobs then use the new profile. */
static void *load_profile(void *argument)
{
	struct crest_profile_desc desc = plain_profile();
	struct load *load = argument;

	load->id = gettid();
	load->result = profile_load(&load->rig->q, &desc, &load->rig->profile);
	return NULL;
}

static bool sleeps_in_ioctl(pid_t thread)
{
	char text[64];
	FILE *file;
	bool read;

	snprintf(text, sizeof(text), "/proc/self/task/%d/syscall", thread);
	file = fopen(text, "re");
	if (!file)
		return false;
	read = fgets(text, sizeof(text), file);
	fclose(file);
	return read && strtol(text, NULL, 10) == SYS_ioctl;
}

/* The card never answers it, so whoever waited for it would see it time out with EIO. */
#define START_ENDLESS_LOAD(load)                                                         \
	do {                                                                             \
		ARM(CREST_FAULT_HANG, CREST_CURE_RESET);                                 \
		ASSERT_EQ(0, pthread_create(&(load)->thread, NULL, load_profile, load)); \
		ASSERT_TRUE(EVENTUALLY(sleeps_in_ioctl((load)->id) && HITS > 0));        \
	} while (0)

TEST_F(faulty, a_reset_does_not_wait_for_a_load_which_then_succeeds)
{
	uint32_t old = self->rig.profile;
	struct load load = { .rig = &self->rig };

	START_ENDLESS_LOAD(&load);
	EXPECT_EQ(0, queue_reset_card(self->q));
	ASSERT_EQ(0, pthread_join(load.thread, NULL));
	EXPECT_EQ(CREST_STATUS_OK, load.result);
	EXPECT_NE(old, self->rig.profile);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(1, RESETS);
}

TEST_F(faulty, a_removal_does_not_wait_for_a_load)
{
	struct load load = { .rig = &self->rig };

	START_ENDLESS_LOAD(&load);
	EXPECT_EQ(0, injector_unbind(&self->injector));
	ASSERT_EQ(0, pthread_join(load.thread, NULL));
	EXPECT_EQ(-ENODEV, load.result);
	EXPECT_EQ(0, injector_bind(&self->injector));
}

/* Have the card give @code as its reply, after @delay others. The command still takes effect. */
#define REPLY_WITH(delay, code)                                                                  \
	ARM(CREST_FAULT_BAD_REPLY, CREST_CURE_ONCE, delay, offsetof(struct crest_reply, status), \
	    code)

TEST_F(faulty, no_memory_for_a_profile_after_a_reset_fails_only_its_jobs_while_it_lasts)
{
	struct crest_sqe job = rig_job(&self->rig, 0, 1);
	struct rig other;

	ASSERT_EQ(0, rig_open(&other, 0));
	/* The card answers a NOP, then takes the profiles, the rig's first. */
	REPLY_WITH(1, CREST_STATUS_NO_MEMORY);
	ASSERT_EQ(0, queue_reset_card(self->q));
	EXPECT_EQ(1, HITS);
	EXPECT_STREQ(ALL_DONE, batch_run(&other));

	REPLY_WITH(0, CREST_STATUS_NO_MEMORY);
	EXPECT_EQ(CREST_STATUS_NO_MEMORY, queue_run(self->q, &job, NULL));
	EXPECT_TRUE(all_bytes(self->rig.out.data, PLAIN_OUT, POISON));
	REPLY_WITH(0, CREST_STATUS_OK);
	EXPECT_STREQ(ALL_DONE, batch_run(&self->rig));
	EXPECT_EQ(1, HITS);
	EXPECT_EQ(0, profile_release(self->q, self->rig.profile));
	EXPECT_EQ(1, RESETS);
}

TEST_HARNESS_MAIN

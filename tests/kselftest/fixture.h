/* SPDX-License-Identifier: MIT */
/*
 * The harness, and a fixture for TEST_F(card, ...): a rig on the first card, as self->rig. Once the
 * test's process has gone, no page may be left pinned, and a job on a new file must succeed.
 */
#ifndef CREST_TEST_FIXTURE_H
#define CREST_TEST_FIXTURE_H

#include <errno.h>
#include <kselftest_harness.h>

#include "process.h"
#include "rig.h"

/* The limit is for hangs. It must allow for KASAN on an emulated CPU of a busy host. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 300
#define LONG_TIMEOUT 900

/* The harness that has XFAIL_ADD keeps an exit code in place of a flag. */
#ifdef XFAIL_ADD
#define test_passed(metadata) __test_passed(metadata)
#else
#define test_passed(metadata) ((metadata)->passed)
#endif

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/*
 * Return in a child, which goes on to run the test, and stay behind to check what it leaves. A
 * teardown could not: the test may keep files open by mappings, or give up its privileges.
 */
static inline void supervise(struct __test_metadata *_metadata)
{
	int64_t pinned = pinned_pages();
	struct rig rig;
	pid_t test;
	int status;

	ASSERT_LE(0, pinned);
	test = spawn();
	if (!test)
		return;
	status = wait_for(test);
	ASSERT_LE(0, status);
	EXPECT_TRUE(EVENTUALLY(pinned_pages() == pinned));
	ASSERT_EQ(0, rig_open(&rig, 0));
	EXPECT_TRUE(rig_works(&rig));
	_exit(test_passed(_metadata) ? status : EXIT_FAILURE);
}

FIXTURE(card)
{
	struct rig rig;
	struct queue *q;
};

FIXTURE_SETUP(card)
{
	supervise(_metadata);
	ASSERT_EQ(0, rig_open(&self->rig, 0));
	self->q = &self->rig.q;
}

FIXTURE_TEARDOWN(card)
{
	rig_close(&self->rig);
}

#endif

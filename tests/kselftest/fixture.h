/* SPDX-License-Identifier: MIT */
/* The harness, and a fixture for TEST_F(card, ...): a rig on the first card, as self->rig. */
#ifndef CREST_TEST_FIXTURE_H
#define CREST_TEST_FIXTURE_H

#include <errno.h>
#include <kselftest_harness.h>

#include "rig.h"

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

FIXTURE(card)
{
	struct rig rig;
	struct queue *q;
};

FIXTURE_SETUP(card)
{
	ASSERT_EQ(0, rig_open(&self->rig, 0));
	self->q = &self->rig.q;
}

FIXTURE_TEARDOWN(card)
{
	rig_close(&self->rig);
}

/* The exit status of a child, or 128 plus the signal that ended it. */
static inline int wait_for(pid_t child)
{
	int status;

	if (child < 0 || waitpid(child, &status, 0) != child)
		return -errno;
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

#endif

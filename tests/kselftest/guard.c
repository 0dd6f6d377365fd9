// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "guard.h"

#define NEIGHBOUR_BLOCKS 64

int guarded_register(struct queue *q, struct buffer *buffer, size_t offset, size_t size,
		     uint32_t flags)
{
	size_t total = PAGE + offset + size + PAGE;
	uint8_t *data = anonymous_pages(total);

	if (!data)
		return -errno;
	memset(data, POISON, total);
	return buffer_register(q, buffer, data + PAGE + offset, size, flags);
}

bool guards_intact(const struct buffer *buffer)
{
	return all_bytes(buffer->data - PAGE, PAGE, POISON) &&
	       all_bytes(buffer->data + buffer->size, PAGE, POISON);
}

/* Returns only if something goes wrong. */
static void neighbour_run(struct neighbour *neighbour)
{
	uint8_t first[NEIGHBOUR_BLOCKS * PLAIN_OUT];
	struct crest_sqe job;
	struct buffer out = { 0 };
	struct rig rig;

	if (rig_open(&rig, 0) || guarded_register(&rig.q, &out, 1, sizeof(first), 0) || !out.data)
		return;
	job = plain_job(rig.profile, &rig.in, &out);
	if (queue_run(&rig.q, &job, NULL) || !plain_matches(rig.in.data, out.data, job.blocks))
		return;
	memcpy(first, out.data, sizeof(first));
	do {
		++*neighbour->jobs;
		usleep(2000);
		memset(out.data, POISON, out.size);
	} while (!queue_run(&rig.q, &job, NULL) && !memcmp(first, out.data, out.size) &&
		 guards_intact(&out) && all_bytes(rig.out.data, rig.out.size, POISON));
}

bool neighbour_start(struct neighbour *neighbour)
{
	neighbour->resets = card_counter(0, "resets");
	neighbour->jobs = shared_pages(sizeof(*neighbour->jobs));
	if (!neighbour->jobs)
		return false;
	neighbour->pid = spawn();
	if (!neighbour->pid) {
		neighbour_run(neighbour);
		fprintf(stderr, "# the neighbour's job %u went wrong\n", *neighbour->jobs);
		_exit(EXIT_FAILURE);
	}
	return neighbour->pid > 0 && EVENTUALLY(*neighbour->jobs);
}

bool neighbour_unharmed(struct neighbour *neighbour)
{
	/* The next to be counted may have ended already. */
	unsigned int enough = *neighbour->jobs + 2;
	bool goes_on = EVENTUALLY(*neighbour->jobs >= enough);

	return kill_child(neighbour->pid) && goes_on &&
	       card_counter(0, "resets") == neighbour->resets;
}

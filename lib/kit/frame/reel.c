// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "reel.h"

/* Half of the room stays free, so that each sample is moved only a few times. */
static int make_room(struct reel *reel, size_t count)
{
	int64_t first = MAX(reel->first, MIN(reel->needed, reel->end));
	size_t kept = reel->end - first, room = 2 * kept + count;
	float complex *samples;

	if (kept)
		memmove(reel->samples, reel->samples + (first - reel->first),
			kept * sizeof(*samples));
	reel->first = first;
	if (room <= reel->room)
		return 0;
	samples = reallocarray(reel->samples, room, sizeof(*samples));
	if (!samples)
		return kit_fail_memory();
	reel->samples = samples;
	reel->room = room;
	return 0;
}

int reel_add(struct reel *reel, const void *samples, size_t count)
{
	int ret = reel->end - reel->first + count > reel->room ? make_room(reel, count) : 0;
	float complex *end;

	if (ret || !count)
		return ret;
	end = reel->samples + (reel->end - reel->first);
	if (samples)
		memcpy(end, samples, count * sizeof(*end));
	else
		memset(end, 0, count * sizeof(*end));
	reel->end += count;
	return 0;
}

const float complex *reel_look(struct reel *reel, int64_t start, size_t count)
{
	start = MAX(start, reel->first);
	if (start + (int64_t)count <= reel->end)
		return reel->samples + (start - reel->first);
	reel->awaited = start + count;
	return NULL;
}

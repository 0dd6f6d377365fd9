// SPDX-License-Identifier: MIT
/*
 * A caller that would only wait for the workers takes the seat of the first, which sleeps meanwhile.
 * It saves its own wake-ups, and no more threads compute than were asked for.
 */
#include <sys/param.h>

#include "soft.h"

/* A stream's caller takes the slices that should be short, and cannot be very long. */
#define SHORT_NS NS_PER_MS
#define SHORT_WORK (1U << 25)
/* It gives the seat back if it slept for more than one part in so many between two waits. */
#define SLEEP_PARTS 4

void seat_set(struct soft *soft, bool taken)
{
	if (soft->seat.taken && !taken)
		pthread_cond_signal(&soft->seat.free);
	soft->seat.taken = taken;
}

static void run_next(struct soft *soft)
{
	workers_run_slice(soft, slot_at(soft, soft->claimed)->task.profile->scratch);
}

void seat_finish_all(struct soft *soft)
{
	while (soft->seat.taken && soft->claimed != soft->started)
		run_next(soft);
}

static bool next_is_short(struct soft *soft, uint64_t deadline)
{
	const struct slot *slot = slot_at(soft, soft->claimed);
	const struct crest_profile *profile = slot->task.profile;
	uint64_t blocks = MIN(slot->slice, slot->task.job.blocks);
	uint64_t time = blocks * profile->block_ns;

	return time && time <= SHORT_NS && blocks * profile->traits->work <= SHORT_WORK &&
	       now_ns() + time < deadline;
}

static uint64_t cpu_ns(void)
{
	return clock_ns(CLOCK_THREAD_CPUTIME_ID);
}

void seat_help(struct soft *soft, unsigned int count, uint64_t deadline)
{
	struct seat *seat = &soft->seat;
	uint64_t now = now_ns();
	int64_t slept = now - cpu_ns() - seat->off_cpu;
	bool stays = slept * SLEEP_PARTS <= (int64_t)(now - seat->came);

	seat->came = now;
	lock(soft);
	while (soft->done - soft->taken < count && soft->claimed != soft->started) {
		seat_set(soft, stays && next_is_short(soft, deadline));
		if (!seat->taken)
			break;
		run_next(soft);
	}
	unlock(soft);
}

void seat_go_away(struct soft *soft)
{
	soft->seat.off_cpu = now_ns() - cpu_ns();
}

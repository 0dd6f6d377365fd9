// SPDX-License-Identifier: GPL-2.0-only

#include <linux/overflow.h>
#include <linux/time_namespace.h>

#include "clock.h"
#include "hw.h"

/* The caller's CLOCK_MONOTONIC may be shifted by a time namespace. KTIME_MAX is never. */
ktime_t crest_clock_from_user(u64 deadline_ns)
{
	struct timespec64 shift = {};
	ktime_t deadline;

	timens_add_monotonic(&shift);
	if (deadline_ns >= KTIME_MAX ||
	    check_sub_overflow((ktime_t)deadline_ns, timespec64_to_ktime(shift), &deadline))
		return KTIME_MAX;
	return deadline;
}

/* The caller's deadline on the card's clock, or 0 if it has passed. A batch reads the clocks once. */
u64 crest_clock_for_card(struct crest_clock *clock, struct crest_card *card, u64 deadline_ns)
{
	ktime_t deadline = crest_clock_from_user(deadline_ns);

	/* In this order, a delay between the two makes the card early, not late. */
	if (!clock->kernel) {
		clock->card = readq(card->regs + CREST_REG_CLOCK);
		clock->kernel = ktime_get();
	}
	if (deadline <= clock->kernel)
		return 0;
	return clock->card + ktime_sub(deadline, clock->kernel) ?: 1;
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* Deadlines, from the clock of a process to those of the kernel and the card. */
#ifndef CREST_CLOCK_H
#define CREST_CLOCK_H

#include <linux/ktime.h>

struct crest_card;

/**
 * struct crest_clock - the two clocks at one moment; all zeros until a deadline needs them
 * @kernel: by ktime_get()
 * @card: by CREST_REG_CLOCK
 */
struct crest_clock {
	ktime_t kernel;
	u64 card;
};

ktime_t crest_clock_from_user(u64 deadline_ns);
u64 crest_clock_for_card(struct crest_clock *clock, struct crest_card *card, u64 deadline_ns);

#endif /* CREST_CLOCK_H */

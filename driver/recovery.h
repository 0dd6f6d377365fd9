/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_RECOVERY_H
#define CREST_RECOVERY_H

#include <linux/atomic.h>
#include <linux/workqueue.h>

struct crest_card;

/**
 * struct crest_recovery - the watchdog, and the reset that follows a fault
 * @watchdog: ticks while jobs are out
 * @jobs_out: jobs on the card, of all queues
 * @progress: the card's progress counter at the last tick
 * @stalled_ms: for how long it has stood still
 * @stalls: how often the watchdog has fired with no block made in between
 * @blocks: the count of blocks when it last did
 * @reset_function: resetting only the card has not helped
 * @due: the card has failed since it was last started
 * @work: resets it
 */
struct crest_recovery {
	struct delayed_work watchdog;
	atomic_t jobs_out;
	u32 progress;
	atomic_t stalled_ms;
	unsigned int stalls;
	u64 blocks;
	atomic_t reset_function;
	atomic_t due;
	struct work_struct work;
};

void crest_recovery_init(struct crest_card *card);
void crest_recovery_fini(struct crest_card *card);
void crest_recovery_request(struct crest_card *card, const char *reason);
void crest_recovery_flush(struct crest_card *card);
void crest_recovery_give_up(struct crest_card *card);
int crest_recovery_force(struct crest_card *card);
bool crest_recovery_is_due(struct crest_card *card);
void crest_recovery_clear(struct crest_card *card);
void crest_watchdog_jobs_sent(struct crest_card *card, unsigned int count);
void crest_watchdog_job_ended(struct crest_card *card);

#endif /* CREST_RECOVERY_H */

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Noticing that the card has failed, and bringing it back. Each step follows when the one before it
 * does not help: abort the queues, reset the card, reset the PCI function, give the card up.
 */

#include <linux/delay.h>

#include "hw.h"
#include "ring.h"
#include "trace.h"

#define CREST_WATCHDOG_TICK_MS 500
#define CREST_LOCK_RETRY_MS 20
#define CREST_LOCK_TRIES 50

/* Have the card reset soon. Safe under any lock. */
void crest_recovery_request(struct crest_card *card, const char *reason)
{
	if (atomic_xchg(&card->recovery.due, 1))
		return;
	pci_warn(card->pdev, "%s\n", reason);
	queue_work(system_long_wq, &card->recovery.work);
}

/* Reset the card though it has not failed, and wait. Returns as crest_card_enter() does. */
int crest_recovery_force(struct crest_card *card)
{
	int err;

	err = crest_card_enter(card);
	if (err)
		return err;
	pci_info(card->pdev, "reset by process %d\n", task_tgid_nr(current));
	atomic_set(&card->recovery.due, 1);
	queue_work(system_long_wq, &card->recovery.work);
	crest_card_leave(card);

	/* No signal ends this wait, as a restarted call would reset the card again. */
	flush_work(&card->recovery.work);
	return crest_card_is_gone(card) ? -ENODEV : 0;
}

bool crest_recovery_is_due(struct crest_card *card)
{
	return atomic_read(&card->recovery.due);
}

/* The card is about to start afresh, so what went before is forgiven. */
void crest_recovery_clear(struct crest_card *card)
{
	atomic_set(&card->recovery.stalled_ms, 0);
	atomic_set(&card->recovery.due, 0);
}

/* Call on a stopped card, so that nothing of recovery touches it until it is started again. */
void crest_recovery_flush(struct crest_card *card)
{
	cancel_delayed_work_sync(&card->recovery.watchdog);
	flush_work(&card->recovery.work);
}

/* A card also fails to answer during another's reset, and then it is the other's to start. */
static bool crest_recovery_has_vanished(struct crest_card *card)
{
	bool vanished;

	down_read(&card->state_lock);
	vanished = !card->stops && !crest_hw_is_present(card);
	up_read(&card->state_lock);
	return vanished;
}

static void crest_recovery_reset_function(struct crest_card *card)
{
	unsigned int tries = CREST_LOCK_TRIES;
	int err;

	trace_crest_state(card, "reset_function");
	/* Only try: remove() and suspend hold the device's lock while they wait for this work. */
	while ((err = pci_try_reset_function(card->pdev)) == -EAGAIN && --tries &&
	       !crest_card_is_gone(card))
		msleep(CREST_LOCK_RETRY_MS);
	if (err)
		pci_warn(card->pdev, "cannot reset the PCI function: %pe\n", ERR_PTR(err));
}

static int crest_recovery_reset(struct crest_card *card, bool whole_function)
{
	if (crest_recovery_has_vanished(card))
		return -ENODEV;

	crest_card_stop(card);
	if (whole_function)
		crest_recovery_reset_function(card);
	return crest_card_restart(card);
}

static void crest_recovery_work(struct work_struct *work)
{
	struct crest_card *card = container_of(work, struct crest_card, recovery.work);
	bool whole_function = atomic_xchg(&card->recovery.reset_function, 0);

	if (!crest_recovery_is_due(card) || crest_card_is_gone(card))
		return;
	if (!whole_function && !crest_recovery_reset(card, false))
		return;
	if (crest_recovery_reset(card, true))
		crest_recovery_give_up(card);
}

void crest_recovery_give_up(struct crest_card *card)
{
	pci_err(card->pdev, "the card is out of use until the driver is bound again\n");
	crest_card_kill(card);
}

static void crest_watchdog_arm(struct crest_card *card)
{
	queue_delayed_work(system_long_wq, &card->recovery.watchdog,
			   msecs_to_jiffies(CREST_WATCHDOG_TICK_MS));
}

/* Returns whether the card runs, but has made no progress for too long. */
static bool crest_watchdog_check(struct crest_card *card)
{
	struct crest_recovery *recovery = &card->recovery;
	u32 progress = crest_hw_read(card, CREST_REG_PROGRESS);

	/* In case an interrupt was lost. */
	crest_ring_kick_all(card);

	if (!crest_hw_is_running(card)) {
		crest_recovery_request(card, "the card has stopped");
		return false;
	}
	if (crest_ring_any_lost(card)) {
		crest_recovery_request(card, "a completion was lost");
		return false;
	}
	if (progress != recovery->progress) {
		recovery->progress = progress;
		atomic_set(&recovery->stalled_ms, 0);
		return false;
	}
	return atomic_add_return(CREST_WATCHDOG_TICK_MS, &recovery->stalled_ms) >=
	       CREST_PROGRESS_WAIT_MS;
}

/*
 * Take the mildest step that has not failed yet. Stalls alone never kill a card that starts, or one
 * process's jobs could take it from all others.
 */
static void crest_watchdog_fire(struct crest_card *card)
{
	struct crest_recovery *recovery = &card->recovery;

	atomic_set(&recovery->stalled_ms, 0);
	if (recovery->blocks != crest_counter(&card->counters, blocks))
		recovery->stalls = 0;

	if (++recovery->stalls == 1) {
		pci_warn(card->pdev, "the card makes no progress; aborting its jobs\n");
		crest_card_abort(card);
	} else {
		atomic_set(&recovery->reset_function, recovery->stalls > 2);
		crest_recovery_request(card, "the card still makes no progress");
	}
	recovery->blocks = crest_counter(&card->counters, blocks);
}

static void crest_watchdog_tick(struct work_struct *work)
{
	struct crest_card *card = container_of(work, struct crest_card, recovery.watchdog.work);
	bool stalled = false;

	/* A card that is stopped or gone has no jobs out. */
	down_read(&card->state_lock);
	if (atomic_read(&card->recovery.jobs_out)) {
		stalled = crest_watchdog_check(card);
		crest_watchdog_arm(card);
	}
	up_read(&card->state_lock);

	if (stalled)
		crest_watchdog_fire(card);
}

void crest_watchdog_jobs_sent(struct crest_card *card, unsigned int count)
{
	atomic_add(count, &card->recovery.jobs_out);
	crest_watchdog_arm(card);
}

void crest_watchdog_job_ended(struct crest_card *card)
{
	atomic_dec(&card->recovery.jobs_out);
}

void crest_recovery_init(struct crest_card *card)
{
	INIT_DELAYED_WORK(&card->recovery.watchdog, crest_watchdog_tick);
	INIT_WORK(&card->recovery.work, crest_recovery_work);
}

/* Call after crest_card_kill(), when nothing can ask for either work again. */
void crest_recovery_fini(struct crest_card *card)
{
	cancel_delayed_work_sync(&card->recovery.watchdog);
	cancel_work_sync(&card->recovery.work);
}

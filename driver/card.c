// SPDX-License-Identifier: GPL-2.0-only
/*
 * A card's lifetime and states.
 *
 *   create -> stopped --restart--> running --stop--> stopped ...
 *                 \___________________\______kill______> gone
 */

#include <linux/idr.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "card.h"
#include "file.h"
#include "profile.h"
#include "trace.h"

static dev_t crest_devt;
static DEFINE_IDA(crest_minors);

static struct class crest_class = {
	.name = "crest",
	.dev_groups = crest_stats_groups,
};

int crest_class_init(void)
{
	int err;

	err = alloc_chrdev_region(&crest_devt, 0, CREST_MAX_CARDS, "crest");
	if (err)
		return err;
	err = class_register(&crest_class);
	if (err)
		unregister_chrdev_region(crest_devt, CREST_MAX_CARDS);
	return err;
}

void crest_class_fini(void)
{
	class_unregister(&crest_class);
	unregister_chrdev_region(crest_devt, CREST_MAX_CARDS);
}

static void crest_card_release(struct device *dev)
{
	struct crest_card *card = container_of(dev, struct crest_card, dev);

	pci_dev_put(card->pdev);
	kfree(card);
}

/* The card starts out stopped, and no process sees it until cdev_device_add(). */
struct crest_card *crest_card_create(struct pci_dev *pdev)
{
	struct crest_card *card;
	int minor, err;

	card = kzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return ERR_PTR(-ENOMEM);
	minor = ida_alloc_max(&crest_minors, CREST_MAX_CARDS - 1, GFP_KERNEL);
	if (minor < 0) {
		kfree(card);
		return ERR_PTR(minor);
	}

	card->pdev = pci_dev_get(pdev);
	card->stops = 1;
	init_rwsem(&card->state_lock);
	init_waitqueue_head(&card->state_wait);
	init_waitqueue_head(&card->admin.wait);
	xa_init_flags(&card->files, XA_FLAGS_ALLOC);
	xa_init_flags(&card->profiles, XA_FLAGS_ALLOC);
	spin_lock_init(&card->queues_lock);
	INIT_LIST_HEAD(&card->queues);
	crest_recovery_init(card);

	cdev_init(&card->cdev, &crest_fops);
	card->cdev.owner = THIS_MODULE;
	device_initialize(&card->dev);
	card->dev.class = &crest_class;
	card->dev.parent = &pdev->dev;
	card->dev.devt = MKDEV(MAJOR(crest_devt), minor);
	card->dev.release = crest_card_release;
	err = dev_set_name(&card->dev, "crest%d", minor);
	if (err) {
		crest_card_put(card);
		return ERR_PTR(err);
	}
	return card;
}

/*
 * Undo crest_card_create(). The number is free at once, so that a card that comes back gets its
 * name again even if files of its last life are still open.
 */
void crest_card_put(struct crest_card *card)
{
	ida_free(&crest_minors, MINOR(card->dev.devt));
	put_device(&card->dev);
}

static bool crest_card_is_running(struct crest_card *card)
{
	return !READ_ONCE(card->stops) && !crest_recovery_is_due(card);
}

static void crest_card_lock(struct crest_card *card)
{
	atomic_inc(&card->writers);
	down_write(&card->state_lock);
}

/* The card is about to stop, so no command need be waited for. */
static void crest_card_lock_to_stop(struct crest_card *card)
{
	atomic_inc(&card->writers);
	atomic_inc(&card->admin.stoppers);
	wake_up(&card->admin.wait);
	down_write(&card->state_lock);
	atomic_dec(&card->admin.stoppers);
}

static void crest_card_unlock(struct crest_card *card)
{
	up_write(&card->state_lock);
	atomic_dec(&card->writers);
	wake_up_all(&card->state_wait);
}

static bool crest_card_is_settled(struct crest_card *card)
{
	return crest_card_is_gone(card) ||
	       (!atomic_read(&card->writers) && crest_card_is_running(card));
}

static int crest_card_wait(struct crest_card *card, ktime_t deadline)
{
	ktime_t left;

	if (crest_card_is_settled(card))
		return 0;
	left = crest_time_left(deadline);
	if (left <= 0)
		return -ETIME;
	return wait_event_interruptible_hrtimeout(card->state_wait, crest_card_is_settled(card),
						  left);
}

/**
 * crest_card_enter_by() - keep the card from being stopped or removed until crest_card_leave()
 * @card: the card
 * @deadline: when to give up waiting for a reset to end, by ktime_get(); or KTIME_MAX
 *
 * Return: 0, -ENODEV, -ETIME or -ERESTARTSYS.
 */
int crest_card_enter_by(struct crest_card *card, ktime_t deadline)
{
	int err;

	for (;;) {
		err = crest_card_wait(card, deadline);
		if (err)
			return err;
		if (crest_card_is_gone(card))
			return -ENODEV;
		/* A semaphore's wait has no deadline. If a writer got in first, wait above. */
		if (down_read_trylock(&card->state_lock)) {
			if (!card->gone && crest_card_is_running(card))
				return 0;
			up_read(&card->state_lock);
		}
		cond_resched();
	}
}

int crest_card_enter(struct crest_card *card)
{
	return crest_card_enter_by(card, KTIME_MAX);
}

void crest_card_leave(struct crest_card *card)
{
	up_read(&card->state_lock);
}

/* End each unfinished job without a reset. If the card will not, a reset is due. */
void crest_card_abort(struct crest_card *card)
{
	struct crest_file *file;
	unsigned long id;

	crest_card_lock(card);
	trace_crest_state(card, "abort");
	xa_for_each(&card->files, id, file)
		if (crest_queue_abort(&file->queue))
			break;
	crest_card_unlock(card);
}

/* Stop the card and fail each unfinished job. Calls nest: a reset may meet a suspend. */
void crest_card_stop(struct crest_card *card)
{
	struct crest_file *file;
	unsigned long id;

	crest_card_lock_to_stop(card);
	WRITE_ONCE(card->stops, card->stops + 1);
	if (card->stops == 1 && !card->gone) {
		trace_crest_state(card, "stop");
		crest_admin_stop(card);
		xa_for_each(&card->files, id, file)
			crest_queue_flush(&file->queue, CREST_STATUS_RESET);
		crest_count(&card->counters, resets, 1);
	}
	crest_card_unlock(card);
}

static int crest_card_start(struct crest_card *card)
{
	struct crest_profile *profile;
	struct crest_file *file;
	unsigned long id;
	int err;

	lockdep_assert_held_write(&card->state_lock);

	trace_crest_state(card, "start");
	crest_recovery_clear(card);
	err = crest_admin_start(card);
	if (err)
		return err;
	xa_for_each(&card->profiles, id, profile) {
		err = crest_profile_replay(profile);
		if (err)
			return err;
	}
	xa_for_each(&card->files, id, file) {
		err = crest_queue_replay(&file->queue);
		if (err)
			return err;
	}
	return 0;
}

/* Match one crest_card_stop(). A failure leaves the card stopped, with recovery due. */
int crest_card_restart(struct crest_card *card)
{
	int err = 0;

	crest_card_lock(card);
	WRITE_ONCE(card->stops, card->stops - 1);
	if (!card->stops && !card->gone)
		err = crest_card_start(card);
	crest_card_unlock(card);
	/* Then the card is for the next to start, or is going. */
	return err == CREST_ADMIN_GAVE_WAY ? 0 : err;
}

/* Stop the card for good, and take from each open file all that ties it to the card. */
void crest_card_kill(struct crest_card *card)
{
	struct crest_file *file;
	unsigned long id;

	crest_card_lock_to_stop(card);
	if (!card->gone) {
		trace_crest_state(card, "gone");
		crest_admin_stop(card);
		xa_for_each(&card->files, id, file)
			crest_file_detach(file, CREST_STATUS_NO_DEVICE);
		/* Pairs with crest_card_is_gone(). */
		smp_store_release(&card->gone, true);
		xa_for_each(&card->files, id, file)
			wake_up_all(&file->queue.wait);
	}
	crest_card_unlock(card);
}

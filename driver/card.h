/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Locks, outermost first:
 *
 *   mmap_lock
 *     card->state_lock	read: using the card or its DMA mappings; write: stopping or starting it
 *       queue->lock	the indices and jobs of one queue
 *         a dma-buf's reservation lock, to attach or detach it; none of ours is taken inside
 *         admin->lock	the admin queue, and whether the card runs
 *           card->queues_lock, and the locks of the xarrays
 *
 * Nothing faults on user memory or waits for a job under state_lock. Admin commands do run under it,
 * one at a time, but give way at once to a reset or a removal.
 */
#ifndef CREST_CARD_H
#define CREST_CARD_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/ktime.h>
#include <linux/pci.h>
#include <linux/rwsem.h>
#include <linux/sizes.h>
#include <linux/xarray.h>

#include "../uapi/crest_regs.h"
#include "admin.h"
#include "aer.h"
#include "recovery.h"
#include "stats.h"

/* The driver's limits. Where the card has one too, the lower holds. */
#define CREST_MAX_CARDS 256
#define CREST_MAX_QUEUES 64
#define CREST_CONTROL_FILES 4 /* more, with no queue, for whoever may reset a full card */
#define CREST_MAX_ENTRIES 1024
#define CREST_MAX_BUFFERS 256
#define CREST_MAX_PROFILES 64
#define CREST_MAX_BUFFER_SIZE SZ_256M
#define CREST_MAX_ALLOCATED SZ_256M
#define CREST_MAX_REGISTERED SZ_1G

/**
 * struct crest_card - a card; it outlives its PCI binding until the last file is closed
 * @dev: the class device, whose reference count is the card's
 * @cdev: /dev/crestN
 * @pdev: the PCI function
 * @regs: BAR0; not to be touched once @gone
 * @info: identity and limits, constant after probe
 * @state_lock: guards @gone and @stops
 * @writers: those who hold @state_lock for writing, or wait to
 * @state_wait: woken when one of them is done
 * @gone: removed or dead, for good; no file holds a DMA mapping or a pin
 * @stops: calls of crest_card_stop() that no crest_card_restart() has matched
 * @files: open files, by the id of their queue
 * @profiles: loaded profiles, by their id on the card
 * @queues_lock: guards @queues
 * @queues: the queues that have rings for the card, as the interrupt handler sees them
 * @admin: the admin queue
 * @recovery: the watchdog and the reset that follows a fault
 * @aer: recovery from errors on the link
 * @counters: of all files since probe
 */
struct crest_card {
	struct device dev;
	struct cdev cdev;
	struct pci_dev *pdev;
	void __iomem *regs;
	struct crest_info info;

	struct rw_semaphore state_lock;
	atomic_t writers;
	wait_queue_head_t state_wait;
	bool gone;
	unsigned int stops;

	struct xarray files;
	struct xarray profiles;
	spinlock_t queues_lock;
	struct list_head queues;

	struct crest_admin admin;
	struct crest_recovery recovery;
	struct crest_aer aer;
	struct crest_counters counters;
};

static inline bool crest_card_is_gone(const struct crest_card *card)
{
	/* Pairs with crest_card_kill(): whoever sees the card gone finds every completion. */
	return smp_load_acquire(&card->gone);
}

/* The time from now to @deadline, which is by ktime_get(). KTIME_MAX means never, in both. */
static inline ktime_t crest_time_left(ktime_t deadline)
{
	return deadline == KTIME_MAX ? KTIME_MAX : ktime_sub(deadline, ktime_get());
}

int crest_class_init(void);
void crest_class_fini(void);

struct crest_card *crest_card_create(struct pci_dev *pdev);
void crest_card_put(struct crest_card *card);

int crest_card_enter_by(struct crest_card *card, ktime_t deadline);
int crest_card_enter(struct crest_card *card);
void crest_card_leave(struct crest_card *card);

void crest_card_abort(struct crest_card *card);
void crest_card_stop(struct crest_card *card);
int crest_card_restart(struct crest_card *card);
void crest_card_kill(struct crest_card *card);

#endif /* CREST_CARD_H */

// SPDX-License-Identifier: GPL-2.0-only
/* A queue's memory, and its life on the card. What flows through it is in ring.c. */

#include <linux/dma-mapping.h>
#include <linux/log2.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "card.h"
#include "job.h"
#include "queue.h"
#include "ring.h"

void crest_queue_init(struct crest_queue *queue, struct crest_card *card)
{
	queue->card = card;
	mutex_init(&queue->lock);
	INIT_WORK(&queue->work, crest_ring_work);
	init_waitqueue_head(&queue->wait);
}

/* Call after crest_queue_detach(). */
void crest_queue_fini(struct crest_queue *queue)
{
	vfree(queue->rings);
	kvfree(queue->jobs);
	mutex_destroy(&queue->lock);
}

static size_t crest_queue_dma_size(const struct crest_queue *queue)
{
	return queue->entries * (sizeof(*queue->descriptors) + sizeof(*queue->completions));
}

static int crest_queue_send_priority(struct crest_queue *queue, u32 priority)
{
	const struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_QUEUE_PRIORITY),
		.id = cpu_to_le32(queue->id),
		.priority = cpu_to_le32(priority),
	};

	return crest_admin_run(queue->card, &command);
}

static int crest_queue_create(struct crest_queue *queue)
{
	const struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_QUEUE_CREATE),
		.id = cpu_to_le32(queue->id),
		.entries = cpu_to_le32(queue->entries),
		.descriptors = cpu_to_le64(queue->descriptors_dma),
		.completions = cpu_to_le64(queue->descriptors_dma +
					   queue->entries * sizeof(*queue->descriptors)),
	};

	lockdep_assert_held(&queue->lock);

	memset(queue->completions, 0, queue->entries * sizeof(*queue->completions));
	queue->sent = 0;
	WRITE_ONCE(queue->answered, 0);
	return crest_admin_run(queue->card, &command);
}

static void crest_queue_free_dma(struct crest_queue *queue)
{
	dma_free_coherent(&queue->card->pdev->dev, crest_queue_dma_size(queue), queue->descriptors,
			  queue->descriptors_dma);
	queue->descriptors = NULL;
	queue->completions = NULL;
}

static int crest_queue_attach(struct crest_queue *queue)
{
	struct crest_card *card = queue->card;
	int err;

	queue->descriptors = dma_alloc_coherent(&card->pdev->dev, crest_queue_dma_size(queue),
						&queue->descriptors_dma, GFP_KERNEL | __GFP_NOWARN);
	if (!queue->descriptors)
		return -ENOMEM;
	queue->completions = (struct crest_completion *)(queue->descriptors + queue->entries);

	err = crest_queue_create(queue);
	if (err) {
		crest_queue_free_dma(queue);
		return err;
	}

	spin_lock_irq(&card->queues_lock);
	list_add_tail(&queue->link, &card->queues);
	spin_unlock_irq(&card->queues_lock);
	return 0;
}

static int crest_queue_make_rings(struct crest_queue *queue, struct crest_setup *setup)
{
	struct crest_job *jobs;
	void *rings;
	int err = -ENOMEM;

	queue->entries = setup->entries;
	setup->sq_offset = sizeof(*queue->rings);
	setup->cq_offset = setup->sq_offset + queue->entries * sizeof(*queue->sq);
	setup->mmap_size = PAGE_ALIGN(setup->cq_offset + queue->entries * sizeof(*queue->cq));

	rings = vmalloc_user(setup->mmap_size);
	jobs = kvcalloc(queue->entries, sizeof(*jobs), GFP_KERNEL_ACCOUNT);
	if (rings && jobs)
		err = crest_queue_attach(queue);
	if (err) {
		kvfree(jobs);
		vfree(rings);
		return err;
	}

	queue->jobs = jobs;
	queue->sq = rings + setup->sq_offset;
	queue->cq = rings + setup->cq_offset;
	/* Pairs with crest_ring_is_ready(). */
	smp_store_release(&queue->rings, rings);
	return 0;
}

/* Make rings of @setup->entries slots, and fill in how they lie in their mapping. */
int crest_queue_setup(struct crest_queue *queue, struct crest_setup *setup)
{
	int err;

	if (!is_power_of_2(setup->entries) || setup->entries > queue->card->info.max_entries)
		return -EINVAL;
	if (queue->id >= queue->card->info.max_queues)
		return -EBUSY;

	err = crest_card_enter(queue->card);
	if (err)
		return err;
	mutex_lock(&queue->lock);
	err = queue->rings ? -EBUSY : crest_queue_make_rings(queue, setup);
	mutex_unlock(&queue->lock);
	crest_card_leave(queue->card);
	return err;
}

/* Make the queue again on a card that was reset. The process's indices carry on. */
int crest_queue_replay(struct crest_queue *queue)
{
	int err = 0;

	mutex_lock(&queue->lock);
	if (queue->descriptors)
		err = crest_queue_create(queue);
	if (!err && queue->descriptors && queue->priority != CREST_QUEUE_NORMAL)
		err = crest_queue_send_priority(queue, queue->priority);
	mutex_unlock(&queue->lock);
	return err;
}

/* Of a queue that is set up. */
int crest_queue_prioritise(struct crest_queue *queue, u32 priority)
{
	int err;

	err = crest_card_enter(queue->card);
	if (err)
		return err;
	mutex_lock(&queue->lock);
	err = crest_queue_send_priority(queue, priority);
	if (!err)
		WRITE_ONCE(queue->priority, priority);
	mutex_unlock(&queue->lock);
	crest_card_leave(queue->card);
	return err;
}

/* Have the card give back the queue's jobs. If that fails, a reset is due. */
int crest_queue_abort(struct crest_queue *queue)
{
	const struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_QUEUE_ABORT),
		.id = cpu_to_le32(queue->id),
	};
	int err = 0;

	mutex_lock(&queue->lock);
	if (queue->answered != queue->sent) {
		err = crest_admin_run(queue->card, &command);
		crest_ring_complete(queue, CREST_STATUS_OK);
	}
	if (!err && queue->answered != queue->sent) {
		crest_recovery_request(queue->card, "an abort left jobs on the card");
		err = -EIO;
	}
	mutex_unlock(&queue->lock);
	return err;
}

/* The card has let go of the queue: complete each job, with @status if it has no answer. */
void crest_queue_flush(struct crest_queue *queue, enum crest_status status)
{
	mutex_lock(&queue->lock);
	crest_ring_complete(queue, status);
	mutex_unlock(&queue->lock);
}

/* Take the queue off the card for good. The process's rings stay. */
void crest_queue_detach(struct crest_queue *queue, enum crest_status status)
{
	const struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_QUEUE_DESTROY),
		.id = cpu_to_le32(queue->id),
	};
	struct crest_card *card = queue->card;

	lockdep_assert_held(&card->state_lock);

	if (!queue->descriptors)
		return;

	/* First, so that the watchdog asks the card only about queues that it has. */
	spin_lock_irq(&card->queues_lock);
	list_del(&queue->link);
	spin_unlock_irq(&card->queues_lock);

	/* If this fails the card is stopped, which serves as well. */
	crest_admin_run(card, &command);
	cancel_work_sync(&queue->work);

	crest_queue_flush(queue, status);
	crest_queue_free_dma(queue);
}

int crest_queue_mmap(struct crest_queue *queue, struct vm_area_struct *vma)
{
	if (!crest_ring_is_ready(queue))
		return -EINVAL;
	return remap_vmalloc_range(vma, queue->rings, vma->vm_pgoff);
}

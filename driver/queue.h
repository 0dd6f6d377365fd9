/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_QUEUE_H
#define CREST_QUEUE_H

#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "../uapi/crest_regs.h"
#include "stats.h"

/**
 * struct crest_queue - a file's rings, and the card's rings behind them
 * @card: the card
 * @id: its number on the card
 * @lock: guards all below; waiters and the interrupt handler read indices without it
 * @priority: an &enum crest_queue_priority
 * @entries: slots in every ring
 * @rings: what the process maps; NULL before setup, then constant until the file is freed
 * @sq: the submission ring, in that mapping
 * @cq: the completion ring, likewise
 * @jobs: what the driver knows of jobs, in the slots that they have in @sq and @cq
 * @sq_head: jobs taken; the index in @rings is a copy that is never read back
 * @cq_tail: jobs completed; likewise
 * @batches: calls that have taken some
 * @descriptors: the card's request ring; NULL while the queue is not on the card
 * @completions: its answer ring, in the same allocation
 * @descriptors_dma: that allocation's bus address
 * @sent: descriptors written since the card made the queue
 * @answered: completions read since then
 * @link: in &crest_card.queues
 * @work: reads completions
 * @wait: woken by completions, and when the card is gone
 * @counters: of this file
 */
struct crest_queue {
	struct crest_card *card;
	u32 id;

	struct mutex lock;
	u32 priority;
	u32 entries;
	struct crest_rings *rings;
	struct crest_sqe *sq;
	struct crest_cqe *cq;
	struct crest_job *jobs;
	u32 sq_head;
	u32 cq_tail;
	u64 batches;

	struct crest_descriptor *descriptors;
	struct crest_completion *completions;
	dma_addr_t descriptors_dma;
	u64 sent;
	u64 answered;

	struct list_head link;
	struct work_struct work;
	wait_queue_head_t wait;
	struct crest_counters counters;
};

struct vm_area_struct;

void crest_queue_init(struct crest_queue *queue, struct crest_card *card);
void crest_queue_fini(struct crest_queue *queue);
int crest_queue_setup(struct crest_queue *queue, struct crest_setup *setup);
int crest_queue_prioritise(struct crest_queue *queue, u32 priority);
int crest_queue_replay(struct crest_queue *queue);
int crest_queue_abort(struct crest_queue *queue);
void crest_queue_flush(struct crest_queue *queue, enum crest_status status);
void crest_queue_detach(struct crest_queue *queue, enum crest_status status);
int crest_queue_mmap(struct crest_queue *queue, struct vm_area_struct *vma);

#endif /* CREST_QUEUE_H */

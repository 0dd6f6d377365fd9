/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_RING_H
#define CREST_RING_H

#include <linux/ktime.h>

#include "queue.h"

struct crest_file;

static inline bool crest_ring_is_ready(const struct crest_queue *queue)
{
	/* Pairs with crest_queue_make_rings(). */
	return smp_load_acquire(&queue->rings);
}

int crest_ring_submit(struct crest_file *file, u32 most, ktime_t deadline);
u32 crest_ring_cancel(struct crest_queue *queue, const u64 *user_data);
void crest_ring_complete(struct crest_queue *queue, enum crest_status unanswered);
void crest_ring_work(struct work_struct *work);
void crest_ring_kick_all(struct crest_card *card);
bool crest_ring_any_lost(struct crest_card *card);
u32 crest_ring_unread(const struct crest_queue *queue);
int crest_ring_wait(struct crest_queue *queue, u32 count, ktime_t deadline);

#endif /* CREST_RING_H */

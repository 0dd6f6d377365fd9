/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_ADMIN_H
#define CREST_ADMIN_H

#include <linux/mutex.h>
#include <linux/types.h>
#include <linux/wait.h>

struct crest_card;
struct crest_command;

/* A command's result if it was given up, with the card stopped, for one who waits to stop it. */
#define CREST_ADMIN_GAVE_WAY (-ECANCELED)

/**
 * struct crest_admin - the admin queue, which carries one command at a time
 * @lock: held from a command to its reply; guards all below
 * @running: the card is started and may do DMA
 * @index: of the next command
 * @rings: both rings, of one slot each
 * @rings_dma: their bus address
 * @wait: woken by each interrupt, and by @stoppers
 * @stoppers: those who wait for state_lock, to stop the card; atomic
 */
struct crest_admin {
	struct mutex lock;
	bool running;
	u32 index;
	struct crest_admin_rings *rings;
	dma_addr_t rings_dma;
	wait_queue_head_t wait;
	atomic_t stoppers;
};

int crest_admin_init(struct crest_card *card);
void crest_admin_fini(struct crest_card *card);
int crest_admin_start(struct crest_card *card);
void crest_admin_stop(struct crest_card *card);
int crest_admin_try(struct crest_card *card, const struct crest_command *command,
		    unsigned long refusals);
int crest_admin_run(struct crest_card *card, const struct crest_command *command);

#endif /* CREST_ADMIN_H */

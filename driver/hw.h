/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_HW_H
#define CREST_HW_H

#include <linux/io.h>

#include "card.h"

static inline u32 crest_hw_read(struct crest_card *card, unsigned int reg)
{
	return readl(card->regs + reg);
}

/* The card sees earlier writes to its rings before it sees this one. */
static inline void crest_hw_write(struct crest_card *card, unsigned int reg, u32 value)
{
	writel(value, card->regs + reg);
}

/* Whether the card can cancel, and has deadlines and priorities. */
static inline bool crest_hw_can_share(const struct crest_card *card)
{
	return card->info.job_flags & CREST_JOB_DEADLINE;
}

int crest_hw_identify(struct crest_card *card);
bool crest_hw_is_present(struct crest_card *card);
bool crest_hw_is_running(struct crest_card *card);
int crest_hw_start(struct crest_card *card, dma_addr_t commands, dma_addr_t replies, u32 entries);
void crest_hw_stop(struct crest_card *card);

#endif /* CREST_HW_H */

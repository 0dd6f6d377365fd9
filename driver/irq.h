/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_IRQ_H
#define CREST_IRQ_H

struct crest_card;

int crest_irq_init(struct crest_card *card);
void crest_irq_fini(struct crest_card *card);

#endif /* CREST_IRQ_H */

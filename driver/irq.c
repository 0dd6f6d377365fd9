// SPDX-License-Identifier: GPL-2.0-only
/* The card's one interrupt. The handler only wakes whoever has an answer to read. */

#include <linux/interrupt.h>

#include "hw.h"
#include "irq.h"
#include "ring.h"
#include "trace.h"

static irqreturn_t crest_irq_message(int irq, void *data)
{
	struct crest_card *card = data;

	trace_crest_irq(card);
	crest_count(&card->counters, interrupts, 1);
	wake_up(&card->admin.wait);
	crest_ring_kick_all(card);
	return IRQ_HANDLED;
}

static irqreturn_t crest_irq_line(int irq, void *data)
{
	struct crest_card *card = data;
	u32 status = crest_hw_read(card, CREST_REG_IRQ_STATUS);

	if (!status || PCI_POSSIBLE_ERROR(status))
		return IRQ_NONE;
	crest_hw_write(card, CREST_REG_IRQ_STATUS, status);
	/* The write must arrive before the rings are read, or it could clear a later event. */
	crest_hw_read(card, CREST_REG_IRQ_STATUS);
	return crest_irq_message(irq, data);
}

int crest_irq_init(struct crest_card *card)
{
	struct pci_dev *pdev = card->pdev;
	int ret;

	ret = pci_alloc_irq_vectors(pdev, 1, 1, PCI_IRQ_ALL_TYPES);
	if (ret < 0)
		return ret;
	ret = pci_request_irq(pdev, 0,
			      pci_dev_msi_enabled(pdev) ? crest_irq_message : crest_irq_line, NULL,
			      card, "%s", dev_name(&card->dev));
	if (ret)
		pci_free_irq_vectors(pdev);
	return ret;
}

void crest_irq_fini(struct crest_card *card)
{
	pci_free_irq(card->pdev, 0, card);
	pci_free_irq_vectors(card->pdev);
}

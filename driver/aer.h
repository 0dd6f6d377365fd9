/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_AER_H
#define CREST_AER_H

#include <linux/pci.h>
#include <linux/workqueue.h>

struct crest_card;

/**
 * struct crest_aer - recovery from errors on the link, which the PCI core leads
 * @config: config space as probe left it
 * @stopped: an error has stopped the card; guarded by the PCI device's lock
 * @timeout: gives the card up if the core never resumes it
 */
struct crest_aer {
	struct pci_saved_state *config;
	bool stopped;
	struct delayed_work timeout;
};

int crest_aer_init(struct crest_card *card);
void crest_aer_fini(struct crest_card *card);

pci_ers_result_t crest_aer_error_detected(struct pci_dev *pdev, pci_channel_state_t state);
pci_ers_result_t crest_aer_slot_reset(struct pci_dev *pdev);
void crest_aer_resume(struct pci_dev *pdev);

#endif /* CREST_AER_H */

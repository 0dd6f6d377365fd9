// SPDX-License-Identifier: GPL-2.0-only
/*
 * PCI Express errors. Even one that is not fatal means that some transfer was lost or poisoned, and
 * nothing says whose. So every error stops the card and fails all unfinished jobs.
 */

#include <linux/slab.h>

#include "hw.h"

/* Longer than the minute for which the PCI core waits for a device after a reset. */
#define CREST_AER_WAIT_MS 90000

/* The core tells no driver when it fails to reset the link, and calls would wait for ever. */
static void crest_aer_timeout(struct work_struct *work)
{
	crest_recovery_give_up(container_of(work, struct crest_card, aer.timeout.work));
}

/* Call once the interrupt is set up, and before bus mastering is on. */
int crest_aer_init(struct crest_card *card)
{
	int err;

	INIT_DELAYED_WORK(&card->aer.timeout, crest_aer_timeout);
	err = pci_save_state(card->pdev);
	if (err)
		return err;
	/* A copy, as each suspend or reset uses up the core's own. */
	card->aer.config = pci_store_saved_state(card->pdev);
	return card->aer.config ? 0 : -ENOMEM;
}

void crest_aer_fini(struct crest_card *card)
{
	cancel_delayed_work_sync(&card->aer.timeout);
	kfree(card->aer.config);
}

pci_ers_result_t crest_aer_error_detected(struct pci_dev *pdev, pci_channel_state_t state)
{
	struct crest_card *card = pci_get_drvdata(pdev);

	if (state == pci_channel_io_perm_failure) {
		crest_recovery_give_up(card);
		return PCI_ERS_RESULT_DISCONNECT;
	}

	if (!card->aer.stopped)
		crest_card_stop(card);
	card->aer.stopped = true;
	crest_recovery_flush(card);
	mod_delayed_work(system_long_wq, &card->aer.timeout, msecs_to_jiffies(CREST_AER_WAIT_MS));
	return state == pci_channel_io_frozen ? PCI_ERS_RESULT_NEED_RESET :
						PCI_ERS_RESULT_CAN_RECOVER;
}

pci_ers_result_t crest_aer_slot_reset(struct pci_dev *pdev)
{
	struct crest_card *card = pci_get_drvdata(pdev);

	if (!crest_hw_is_present(card) || pci_load_saved_state(pdev, card->aer.config)) {
		crest_recovery_give_up(card);
		return PCI_ERS_RESULT_DISCONNECT;
	}
	pci_restore_state(pdev);
	return PCI_ERS_RESULT_RECOVERED;
}

/* A card that does not start is left to the driver's own recovery. */
void crest_aer_resume(struct pci_dev *pdev)
{
	struct crest_card *card = pci_get_drvdata(pdev);

	cancel_delayed_work_sync(&card->aer.timeout);
	if (card->aer.stopped)
		crest_card_restart(card);
	card->aer.stopped = false;
}

// SPDX-License-Identifier: GPL-2.0-only
/* The module and its PCI driver. */

#include <linux/dma-mapping.h>
#include <linux/module.h>

#include "compat.h"
#include "hw.h"
#include "irq.h"

/* All that this takes is given back when the driver is unbound. */
static int crest_pci_enable(struct crest_card *card)
{
	struct pci_dev *pdev = card->pdev;
	int err;

	if (!(pci_resource_flags(pdev, CREST_REGS_BAR) & IORESOURCE_MEM) ||
	    pci_resource_len(pdev, CREST_REGS_BAR) < CREST_REGS_SIZE)
		return -ENODEV;

	err = pcim_enable_device(pdev);
	if (err)
		return err;
	card->regs = pcim_iomap_region(pdev, CREST_REGS_BAR, KBUILD_MODNAME);
	if (IS_ERR(card->regs))
		return PTR_ERR(card->regs);
	/* For exporters of dma-bufs: a segment may have any length. */
	dma_set_max_seg_size(&pdev->dev, UINT_MAX);
	return dma_set_mask_and_coherent(&pdev->dev, DMA_BIT_MASK(64));
}

static int crest_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct crest_card *card;
	int err;

	card = crest_card_create(pdev);
	if (IS_ERR(card))
		return PTR_ERR(card);
	pci_set_drvdata(pdev, card);

	err = crest_pci_enable(card);
	if (err)
		goto put_card;
	err = crest_hw_identify(card);
	if (err)
		goto put_card;
	err = crest_admin_init(card);
	if (err)
		goto put_card;
	err = crest_irq_init(card);
	if (err)
		goto fini_admin;
	err = crest_aer_init(card);
	if (err)
		goto fini_irq;
	err = crest_card_restart(card);
	if (err)
		goto kill_card;
	err = cdev_device_add(&card->cdev, &card->dev);
	if (err)
		goto kill_card;
	return 0;

kill_card:
	crest_card_kill(card);
	crest_recovery_fini(card);
	crest_aer_fini(card);
fini_irq:
	crest_irq_fini(card);
fini_admin:
	crest_admin_fini(card);
put_card:
	crest_card_put(card);
	return err;
}

/* Does not wait for open files: they keep the card's structure, and nothing of the card. */
static void crest_remove(struct pci_dev *pdev)
{
	struct crest_card *card = pci_get_drvdata(pdev);

	cdev_device_del(&card->cdev, &card->dev);
	crest_card_kill(card);
	crest_recovery_fini(card);
	crest_aer_fini(card);
	crest_irq_fini(card);
	crest_admin_fini(card);
	crest_card_put(card);
}

static void crest_shutdown(struct pci_dev *pdev)
{
	struct crest_card *card = pci_get_drvdata(pdev);

	crest_card_kill(card);
	crest_recovery_flush(card);
}

static void crest_reset_prepare(struct pci_dev *pdev)
{
	crest_card_stop(pci_get_drvdata(pdev));
}

/* Here and on resume, a card that does not start is left to recovery. */
static void crest_reset_done(struct pci_dev *pdev)
{
	crest_card_restart(pci_get_drvdata(pdev));
}

static int crest_suspend(struct device *dev)
{
	struct crest_card *card = dev_get_drvdata(dev);

	crest_card_stop(card);
	crest_recovery_flush(card);
	return 0;
}

static int crest_resume(struct device *dev)
{
	crest_card_restart(dev_get_drvdata(dev));
	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(crest_pm_ops, crest_suspend, crest_resume);

static const struct pci_error_handlers crest_error_handlers = {
	.error_detected = crest_aer_error_detected,
	.slot_reset = crest_aer_slot_reset,
	.resume = crest_aer_resume,
	.reset_prepare = crest_reset_prepare,
	.reset_done = crest_reset_done,
};

static const struct pci_device_id crest_ids[] = {
	{ PCI_DEVICE(CREST_PCI_VENDOR, CREST_PCI_DEVICE) },
	{},
};
MODULE_DEVICE_TABLE(pci, crest_ids);

static struct pci_driver crest_driver = {
	.name = KBUILD_MODNAME,
	.id_table = crest_ids,
	.probe = crest_probe,
	.remove = crest_remove,
	.shutdown = crest_shutdown,
	.err_handler = &crest_error_handlers,
	.driver.pm = pm_sleep_ptr(&crest_pm_ops),
};

static int __init crest_init(void)
{
	int err;

	err = crest_class_init();
	if (err)
		return err;
	err = pci_register_driver(&crest_driver);
	if (err)
		crest_class_fini();
	return err;
}
module_init(crest_init);

static void __exit crest_exit(void)
{
	pci_unregister_driver(&crest_driver);
	crest_class_fini();
}
module_exit(crest_exit);

MODULE_DESCRIPTION("Crest OFDM baseband card");
MODULE_LICENSE("GPL");

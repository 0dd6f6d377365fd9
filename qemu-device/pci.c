/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: the PCI Express function, its properties and its interrupt */
#include "qemu/osdep.h"
#include "hw/pci/msi.h"
#include "hw/pci/msix.h"
#include "hw/pci/pcie.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/module.h"
#include "crest.h"
#include "trace.h"

#define CREST_MSIX_BAR 2
#define CREST_VECTORS 1

/* Places in config space; MSI-X takes the first that is free. */
#define CREST_CAP_PM 0x40
#define CREST_CAP_MSI 0x50
#define CREST_CAP_EXPRESS 0x80
#define CREST_CAP_AER 0x100

/* Set the INTx line to what the registers say. */
void crest_irq_update(CrestState *s)
{
    PCIDevice *pci = PCI_DEVICE(s);

    pci_set_irq(pci, !msix_enabled(pci) && !msi_enabled(pci) &&
                     (s->irq_status & s->irq_enable));
}

/* One interrupt for all the events of a turn. */
void crest_irq_signal(CrestState *s)
{
    PCIDevice *pci = PCI_DEVICE(s);
    uint32_t events = s->irq_events & s->irq_enable;

    s->irq_events = 0;
    if (!events) {
        return;
    }
    if (crest_fault_strikes(s, CREST_FAULT_LOST_IRQ)) {
        s->irq_status &= ~events;
        crest_irq_update(s);
        return;
    }
    trace_crest_irq(events);
    s->counter[CREST_COUNTER_INTERRUPTS]++;
    if (msix_enabled(pci)) {
        msix_notify(pci, 0);
    } else if (msi_enabled(pci)) {
        msi_notify(pci, 0);
    } else {
        crest_irq_update(s);
    }
}

static uint32_t crest_config_read(PCIDevice *pci, uint32_t addr, int size)
{
    if (crest_is_removed(CREST(pci))) {
        return MAKE_64BIT_MASK(0, size * 8);
    }
    return pci_default_read_config(pci, addr, size);
}

static void crest_config_write(PCIDevice *pci, uint32_t addr, uint32_t value,
                               int size)
{
    CrestState *s = CREST(pci);

    if (!crest_is_removed(s)) {
        /*
         * The PCI core overlooks a change to INTx Disable that is written as
         * one byte. With the line high, its count of raised lines would go
         * wrong, and the next bus reset would abort QEMU.
         */
        if (addr == PCI_COMMAND + 1) {
            pci_irq_deassert(pci);
        }
        pci_default_write_config(pci, addr, value, size);
        pcie_aer_write_config(pci, addr, value, size);
        pcie_cap_flr_write_config(pci, addr, value, size);
        crest_irq_update(s);
    }
    crest_fault_config_write(s, addr, value, size);
}

static void crest_pci_reset(DeviceState *dev)
{
    PCIDevice *pci = PCI_DEVICE(dev);
    CrestState *s = CREST(dev);

    crest_reset(s);
    crest_fault_cure(s, CREST_CURE_PCI_RESET);
    s->progress = -qatomic_read(&s->pool.steps);
    memset(s->counter, 0, sizeof(s->counter));
    pcie_cap_deverr_reset(pci);
    pci_word_test_and_clear_mask(pci->config + CREST_CAP_PM + PCI_PM_CTRL,
                                 PCI_PM_CTRL_STATE_MASK);
}

static bool crest_check_properties(CrestState *s, Error **errp)
{
    struct dp_error error;

    if (s->workers < 1 || s->workers > CREST_CARD_WORKERS) {
        error_setg(errp, "workers=%" PRIu32 " is out of range: use 1 to %d",
                   s->workers, CREST_CARD_WORKERS);
        return false;
    }
    if (!dp_simd_pick(s->simd_name, &s->simd, &error)) {
        error_setg(errp, "%s", error.message);
        return false;
    }
    return true;
}

static bool crest_pm_init(PCIDevice *pci, Error **errp)
{
    if (pci_add_capability(pci, PCI_CAP_ID_PM, CREST_CAP_PM, PCI_PM_SIZEOF,
                           errp) < 0) {
        return false;
    }
    pci_set_word(pci->config + CREST_CAP_PM + PCI_PM_PMC, PCI_PM_CAP_VER_1_1);
    pci_set_word(pci->config + CREST_CAP_PM + PCI_PM_CTRL,
                 PCI_PM_CTRL_NO_SOFT_RESET);
    pci_set_word(pci->wmask + CREST_CAP_PM + PCI_PM_CTRL,
                 PCI_PM_CTRL_STATE_MASK);
    return true;
}

static void crest_realize(PCIDevice *pci, Error **errp)
{
    CrestState *s = CREST(pci);

    if (!crest_check_properties(s, errp) || !crest_pm_init(pci, errp)) {
        return;
    }
    pci_config_set_interrupt_pin(pci->config, 1);

    if (pcie_endpoint_cap_init(pci, CREST_CAP_EXPRESS) < 0) {
        error_setg(errp, "cannot add the PCI Express capability");
        return;
    }
    pcie_cap_flr_init(pci);
    pcie_cap_deverr_init(pci);
    if (pcie_aer_init(pci, PCI_ERR_VER, CREST_CAP_AER, PCI_ERR_SIZEOF,
                      errp) < 0) {
        goto undo_express;
    }
    crest_fault_init(s);
    if (s->msi &&
        msi_init(pci, CREST_CAP_MSI, CREST_VECTORS, true, false, errp) < 0) {
        goto undo_aer;
    }
    if (s->msix) {
        if (msix_init_exclusive_bar(pci, CREST_VECTORS, CREST_MSIX_BAR,
                                    errp) < 0) {
            goto undo_msi;
        }
        msix_vector_use(pci, 0);
    }

    memory_region_init_io(&s->regs, OBJECT(s), &crest_regs_ops, s,
                          "crest-regs", CREST_REGS_SIZE);
    pci_register_bar(pci, CREST_REGS_BAR, PCI_BASE_ADDRESS_SPACE_MEMORY |
                     PCI_BASE_ADDRESS_MEM_TYPE_64, &s->regs);
    crest_core_init(s);
    return;

undo_msi:
    msi_uninit(pci);
undo_aer:
    pcie_aer_exit(pci);
undo_express:
    pcie_cap_exit(pci);
}

static void crest_exit(PCIDevice *pci)
{
    crest_core_fini(CREST(pci));
    msix_uninit_exclusive_bar(pci);
    msi_uninit(pci);
    pcie_aer_exit(pci);
    pcie_cap_exit(pci);
}

static CrestProperty crest_properties[] = {
    DEFINE_PROP_UINT32("workers", CrestState, workers, 2),
    DEFINE_PROP_STRING("simd", CrestState, simd_name),
    DEFINE_PROP_BOOL("msix", CrestState, msix, true),
    DEFINE_PROP_BOOL("msi", CrestState, msi, true),
    DEFINE_PROP_BOOL("faults", CrestState, faults, false),
    CREST_PROPERTIES_END
};

/* Plans and slices in flight cannot be saved, and must not be lost. */
static const VMStateDescription crest_vmstate = {
    .name = TYPE_CREST,
    .unmigratable = 1,
};

static void crest_class_init(ObjectClass *klass, CrestClassData *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    PCIDeviceClass *pc = PCI_DEVICE_CLASS(klass);

    pc->realize = crest_realize;
    pc->exit = crest_exit;
    pc->config_read = crest_config_read;
    pc->config_write = crest_config_write;
    pc->vendor_id = CREST_PCI_VENDOR;
    pc->device_id = CREST_PCI_DEVICE;
    pc->class_id = CREST_PCI_CLASS;
    pc->revision = CREST_VERSION_MAJOR;

    dc->desc = "Crest low-PAPR OFDM baseband card";
    device_class_set_legacy_reset(dc, crest_pci_reset);
    dc->vmsd = &crest_vmstate;
    set_bit(DEVICE_CATEGORY_MISC, dc->categories);
    device_class_set_props(dc, crest_properties);
    object_class_property_set_description(klass, "workers",
        "Threads that compute blocks");
    object_class_property_set_description(klass, "simd",
        "Vector level: avx512, avx2 or generic (default: the host's best)");
    object_class_property_set_description(klass, "msix", "Offer MSI-X");
    object_class_property_set_description(klass, "msi", "Offer MSI");
    object_class_property_set_description(klass, "faults",
        "Let the guest arm faults through config space");
}

static const TypeInfo crest_types[] = {
    {
        .name = TYPE_CREST,
        .parent = TYPE_PCI_DEVICE,
        .instance_size = sizeof(CrestState),
        .class_init = crest_class_init,
        .interfaces = (InterfaceInfo[]) {
            { INTERFACE_PCIE_DEVICE },
            { }
        },
    },
};

DEFINE_TYPES(crest_types)

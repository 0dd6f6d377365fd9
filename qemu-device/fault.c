/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest: faults on demand. This file keeps the fault that is armed; the code
 * that a fault spoils asks crest_fault_strikes().
 */
#include "qemu/osdep.h"
#include "hw/pci/pci.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "crest.h"
#include "trace.h"

#define CREST_VSEC_REVISION 1

static uint8_t *crest_fault_reg(CrestState *s, unsigned reg)
{
    return PCI_DEVICE(s)->config + reg;
}

static void crest_fault_set(CrestState *s, CrestFault fault)
{
    s->fault = fault;
    pci_set_long(crest_fault_reg(s, CREST_CFG_FAULT_ARM),
                 CREST_FAULT_ARM(fault.kind, fault.cure));
}

static bool crest_fault_is_due(const CrestState *s, enum crest_fault kind)
{
    return s->fault.kind == kind && !s->fault.delay;
}

bool crest_is_removed(const CrestState *s)
{
    return s->fault.kind == CREST_FAULT_REMOVAL && s->fault.struck;
}

/* Is the caller to misbehave in this way now? */
bool crest_fault_strikes(CrestState *s, enum crest_fault kind)
{
    uint8_t *hits = crest_fault_reg(s, CREST_CFG_FAULT_HITS);

    if (!crest_fault_is_due(s, kind)) {
        return false;
    }
    trace_crest_fault_strike(kind);
    pci_set_long(hits, pci_get_long(hits) + 1);
    s->fault.struck = true;
    crest_fault_cure(s, CREST_CURE_ONCE);
    return true;
}

/* @cure has been applied, which is as good as any milder one. */
void crest_fault_cure(CrestState *s, enum crest_cure cure)
{
    if (s->fault.struck && s->fault.cure <= cure) {
        trace_crest_fault_cure(s->fault.kind, cure);
        crest_fault_set(s, (CrestFault) { 0 });
    }
}

/* Strike with the faults that wait for no particular event. */
void crest_fault_poll(CrestState *s)
{
    if (!crest_is_removed(s) && crest_fault_strikes(s, CREST_FAULT_REMOVAL)) {
        crest_fail(s, "it was removed");
        s->irq_enable = 0;
        crest_irq_update(s);
    }
    if (s->state != CREST_STATE_RUNNING) {
        return;
    }
    if (crest_fault_strikes(s, CREST_FAULT_STOP)) {
        crest_fail(s, "a fault was armed");
    }
    if (crest_fault_strikes(s, CREST_FAULT_SPURIOUS_IRQ)) {
        crest_raise(s, CREST_IRQ_ALL);
    }
}

/* The card has given an answer. */
void crest_fault_count_answer(CrestState *s)
{
    if (s->fault.delay && !--s->fault.delay) {
        crest_fault_poll(s);
    }
}

/* Spoil an answer that is about to be written. */
void crest_fault_garble(CrestState *s, enum crest_fault kind, void *answer)
{
    CrestFault fault = s->fault;

    if (crest_fault_strikes(s, kind)) {
        stl_le_p(answer + fault.offset, fault.value);
    }
}

/* Spoil a read of BAR0. */
uint64_t crest_fault_misread(CrestState *s, hwaddr addr, uint64_t value)
{
    CrestFault fault = s->fault;

    if (addr == fault.offset &&
        crest_fault_strikes(s, CREST_FAULT_BAD_REGISTER)) {
        return fault.value;
    }
    return value;
}

static bool crest_word_fits(uint32_t offset, size_t size)
{
    return offset < size && QEMU_IS_ALIGNED(offset, sizeof(uint32_t));
}

static bool crest_fault_valid(const CrestFault *fault)
{
    if (fault->cure > CREST_CURE_NONE) {
        return false;
    }
    switch (fault->kind) {
    case CREST_FAULT_HANG_JOBS:
    case CREST_FAULT_HANG:
    case CREST_FAULT_REMOVAL:
        return fault->cure != CREST_CURE_ONCE;
    case CREST_FAULT_BAD_COMPLETION:
        return crest_word_fits(fault->offset, sizeof(struct crest_completion));
    case CREST_FAULT_BAD_REPLY:
        return crest_word_fits(fault->offset, sizeof(struct crest_reply));
    case CREST_FAULT_BAD_REGISTER:
        return crest_word_fits(fault->offset, CREST_REGS_SIZE);
    default:
        return fault->kind < CREST_FAULTS;
    }
}

static void crest_fault_arm(CrestState *s, uint32_t value)
{
    const CrestFault fault = {
        .kind = extract32(value, 0, CREST_FAULT_CURE_SHIFT),
        .cure = value >> CREST_FAULT_CURE_SHIFT,
        .delay = pci_get_long(crest_fault_reg(s, CREST_CFG_FAULT_DELAY)),
        .offset = pci_get_long(crest_fault_reg(s, CREST_CFG_FAULT_OFFSET)),
        .value = pci_get_long(crest_fault_reg(s, CREST_CFG_FAULT_VALUE)),
    };

    if (!crest_fault_valid(&fault)) {
        qemu_log_mask(LOG_GUEST_ERROR, "crest: there is no fault %u with cure "
                      "%u and offset %u\n", fault.kind, fault.cure,
                      fault.offset);
        s->counter[CREST_COUNTER_ERRORS]++;
        return;
    }
    if (crest_is_removed(s)) {
        /* It comes back as from a loss of power. */
        pci_device_reset(PCI_DEVICE(s));
    }
    trace_crest_fault_arm(fault.kind, fault.cure, fault.delay);
    crest_fault_set(s, fault);
    pci_set_long(crest_fault_reg(s, CREST_CFG_FAULT_HITS), 0);
    crest_fault_poll(s);
    /* A hang may have ended. */
    qemu_bh_schedule(s->bh);
}

void crest_fault_config_write(CrestState *s, uint32_t addr, uint32_t value,
                              int size)
{
    if (s->faults && addr == CREST_CFG_FAULT_ARM && size == sizeof(value)) {
        crest_fault_arm(s, value);
    }
}

void crest_fault_init(CrestState *s)
{
    PCIDevice *pci = PCI_DEVICE(s);

    if (!s->faults) {
        return;
    }
    pcie_add_capability(pci, PCI_EXT_CAP_ID_VNDR, 1, CREST_CFG_FAULT,
                        CREST_FAULT_CAP_SIZE);
    pci_set_long(pci->config + CREST_CFG_FAULT + PCI_VNDR_HEADER,
                 CREST_FAULT_CAP_ID | CREST_VSEC_REVISION << 16 |
                 CREST_FAULT_CAP_SIZE << 20);
    pci_set_long(pci->wmask + CREST_CFG_FAULT_DELAY, UINT32_MAX);
    pci_set_long(pci->wmask + CREST_CFG_FAULT_OFFSET, UINT32_MAX);
    pci_set_long(pci->wmask + CREST_CFG_FAULT_VALUE, UINT32_MAX);
}

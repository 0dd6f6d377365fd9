/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: the card's state, and the bottom half in which all its work moves */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "crest.h"
#include "trace.h"

void crest_raise(CrestState *s, uint32_t events)
{
    s->irq_status |= events;
    s->irq_events |= events;
    if (!s->in_turn) {
        qemu_bh_schedule(s->bh);
    }
}

void crest_fail(CrestState *s, const char *why)
{
    if (s->state == CREST_STATE_FAILED || s->reset_deferred) {
        return;
    }
    qemu_log_mask(LOG_GUEST_ERROR, "crest: stopped: %s\n", why);
    s->state = CREST_STATE_FAILED;
    s->counter[CREST_COUNTER_ERRORS]++;
    crest_raise(s, CREST_IRQ_FAILED);
}

void crest_start(CrestState *s)
{
    trace_crest_start(s->admin.entries);
    if (crest_ring_valid(&s->admin)) {
        s->state = CREST_STATE_RUNNING;
        crest_fault_poll(s);
    } else {
        crest_fail(s, "the admin queue's size or alignment is wrong");
    }
}

void crest_reset(CrestState *s)
{
    s->state = CREST_STATE_IDLE;

    /*
     * A DMA can make the IOMMU send a fault interrupt, which a guest can aim
     * at our config space. The state stops all DMA; the turn that we are
     * inside of still needs its queues.
     */
    s->reset_deferred = s->in_turn;
    if (s->reset_deferred) {
        return;
    }

    trace_crest_reset();
    for (uint32_t id = 0; id < CREST_CARD_QUEUES; id++) {
        crest_queue_destroy(s, id);
    }
    crest_profiles_reset(s);
    s->admin = (CrestRing) { 0 };
    s->irq_status = 0;
    s->irq_enable = 0;
    s->irq_events = 0;
    crest_irq_update(s);
}

static bool crest_jobs_hang(CrestState *s)
{
    return (s->slices_out || !QTAILQ_EMPTY(&s->waiting)) &&
           (crest_fault_strikes(s, CREST_FAULT_HANG_JOBS) ||
            crest_fault_strikes(s, CREST_FAULT_HANG));
}

/* Each step does a bounded amount, and says whether it left some undone. */
static void crest_turn(void *opaque)
{
    CrestState *s = opaque;
    bool more = false;

    s->in_turn = true;
    crest_pool_collect(&s->pool, s);
    crest_fault_poll(s);
    if (s->state == CREST_STATE_RUNNING) {
        more |= crest_admin_run(s);
        if (!crest_jobs_hang(s)) {
            more |= crest_slices_retire(s);
            more |= crest_slices_issue(s);
        }
    }
    s->in_turn = false;

    if (s->reset_deferred) {
        crest_reset(s);
    }
    if (more) {
        qemu_bh_schedule(s->bh);
    }
    /* Last, as a message is a write to wherever the guest likes. */
    crest_irq_signal(s);
}

void crest_core_init(CrestState *s)
{
    QTAILQ_INIT(&s->waiting);
    QTAILQ_INIT(&s->slices);
    QTAILQ_INIT(&s->spare_slices);
    s->bh = qemu_bh_new_guarded(crest_turn, s,
                                &DEVICE(s)->mem_reentrancy_guard);
    crest_pool_init(&s->pool, s->workers, s->bh);
}

void crest_core_fini(CrestState *s)
{
    crest_reset(s);
    crest_pool_fini(&s->pool, s);
    crest_slices_free(s);
    qemu_bh_delete(s->bh);
}

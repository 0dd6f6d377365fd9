/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: BAR0. A write only changes state; the bottom half does the work. */
#include "qemu/osdep.h"
#include "qemu/bitops.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "crest.h"
#include "trace.h"

static bool crest_read64(CrestState *s, hwaddr reg, uint64_t *value)
{
    switch (reg) {
    case CREST_REG_SCHEMES:
        *value = dp_schemes();
        return true;
    case CREST_REG_MAX_BLOCK_WORK:
        *value = DP_MAX_BLOCK_WORK;
        return true;
    case CREST_REG_CLOCK:
        *value = crest_clock();
        return true;
    case CREST_REG_ADMIN_COMMANDS:
        *value = s->admin.requests;
        return true;
    case CREST_REG_ADMIN_REPLIES:
        *value = s->admin.answers;
        return true;
    case CREST_REG_COUNTER(0) ... CREST_REG_COUNTER(CREST_COUNTERS - 1):
        *value = s->counter[(reg - CREST_REG_COUNTER(0)) / sizeof(uint64_t)];
        return true;
    default:
        return false;
    }
}

static uint32_t crest_doorbell_queue(hwaddr reg)
{
    return (reg - CREST_REG_DOORBELL(0)) / sizeof(uint32_t);
}

/* -1 if there is no such register. */
static int64_t crest_read32(CrestState *s, hwaddr reg)
{
    switch (reg) {
    case CREST_REG_MAGIC:
        return CREST_MAGIC;
    case CREST_REG_VERSION:
        return CREST_VERSION_MAJOR << 16 | CREST_VERSION_MINOR;
    case CREST_REG_SIMD:
        return s->simd;
    case CREST_REG_WORKERS:
        return s->workers;
    case CREST_REG_MAX_QUEUES:
        return CREST_CARD_QUEUES;
    case CREST_REG_MAX_ENTRIES:
        return CREST_CARD_ENTRIES;
    case CREST_REG_MAX_PROFILES:
        return CREST_CARD_PROFILES;
    case CREST_REG_OPERATIONS:
        return dp_operations();
    case CREST_REG_JOB_FLAGS:
        return dp_job_flags();
    case CREST_REG_STATE:
        return s->state;
    case CREST_REG_PROGRESS:
        return (uint32_t)(s->progress + qatomic_read(&s->pool.steps));
    case CREST_REG_IRQ_STATUS:
        return s->irq_status;
    case CREST_REG_IRQ_ENABLE:
        return s->irq_enable;
    case CREST_REG_ADMIN_ENTRIES:
        return s->admin.entries;
    case CREST_REG_DOORBELL(0) ... CREST_REG_DOORBELL(CREST_DOORBELLS - 1):
        return crest_queue_answered(s, crest_doorbell_queue(reg));
    default:
        return -1;
    }
}

static void crest_ignore(CrestState *s, const char *access, hwaddr addr,
                         unsigned size)
{
    qemu_log_mask(LOG_GUEST_ERROR,
                  "crest: ignored a %s of %u bytes at 0x%" HWADDR_PRIx "\n",
                  access, size, addr);
    s->counter[CREST_COUNTER_ERRORS]++;
}

static uint64_t crest_regs_read(void *opaque, hwaddr addr, unsigned size)
{
    CrestState *s = opaque;
    int64_t narrow = crest_read32(s, addr);
    uint64_t value = 0;

    if (crest_is_removed(s)) {
        return MAKE_64BIT_MASK(0, size * 8);
    }
    if (size == 4 && narrow >= 0) {
        value = narrow;
    } else if (size >= 4 && crest_read64(s, ROUND_DOWN(addr, 8), &value)) {
        value = extract64(value, addr % 8 * 8, size * 8);
    } else {
        crest_ignore(s, "read", addr, size);
    }
    value = crest_fault_misread(s, addr, value);
    trace_crest_reg_read(addr, size, value);
    return value;
}

static bool crest_write_control(CrestState *s, uint32_t value)
{
    if (value == CREST_CONTROL_RESET) {
        crest_reset(s);
        crest_fault_cure(s, CREST_CURE_RESET);
    } else if (value == CREST_CONTROL_START && s->state == CREST_STATE_IDLE) {
        crest_start(s);
    } else {
        return false;
    }
    return true;
}

static bool crest_write_doorbell(CrestState *s, hwaddr reg, uint32_t tail)
{
    bool rung;

    if (s->state != CREST_STATE_RUNNING) {
        return false;
    }
    if (reg == CREST_REG_ADMIN_DOORBELL) {
        rung = crest_ring_set_tail(&s->admin, tail);
    } else {
        s->counter[CREST_COUNTER_DOORBELLS]++;
        rung = crest_queue_doorbell(s, crest_doorbell_queue(reg), tail);
    }
    if (rung) {
        qemu_bh_schedule(s->bh);
    }
    return rung;
}

static bool crest_write32(CrestState *s, hwaddr reg, uint32_t value)
{
    switch (reg) {
    case CREST_REG_CONTROL:
        return crest_write_control(s, value);
    case CREST_REG_IRQ_STATUS:
        s->irq_status &= ~value;
        crest_irq_update(s);
        return true;
    case CREST_REG_IRQ_ENABLE:
        value &= CREST_IRQ_ALL;
        crest_raise(s, s->irq_status & value & ~s->irq_enable);
        s->irq_enable = value;
        crest_irq_update(s);
        return true;
    case CREST_REG_ADMIN_ENTRIES:
        if (s->state != CREST_STATE_IDLE || value > CREST_CARD_ENTRIES) {
            return false;
        }
        s->admin.entries = value;
        return true;
    case CREST_REG_CANCEL:
        qemu_bh_schedule(s->bh);
        return s->state == CREST_STATE_RUNNING && crest_queue_cancel(s, value);
    case CREST_REG_ADMIN_DOORBELL:
    case CREST_REG_DOORBELL(0) ... CREST_REG_DOORBELL(CREST_DOORBELLS - 1):
        return crest_write_doorbell(s, reg, value);
    default:
        return false;
    }
}

/* The 64-bit register at @reg, if it can be written now. */
static uint64_t *crest_writable64(CrestState *s, hwaddr reg)
{
    if (s->state != CREST_STATE_IDLE) {
        return NULL;
    }
    switch (reg) {
    case CREST_REG_ADMIN_COMMANDS:
        return &s->admin.requests;
    case CREST_REG_ADMIN_REPLIES:
        return &s->admin.answers;
    default:
        return NULL;
    }
}

static void crest_regs_write(void *opaque, hwaddr addr, uint64_t value,
                             unsigned size)
{
    CrestState *s = opaque;
    uint64_t *wide = crest_writable64(s, ROUND_DOWN(addr, 8));

    if (crest_is_removed(s)) {
        return;
    }
    trace_crest_reg_write(addr, size, value);
    if (size >= 4 && wide) {
        *wide = deposit64(*wide, addr % 8 * 8, size * 8, value);
    } else if (size != 4 || !crest_write32(s, addr, value)) {
        crest_ignore(s, "write", addr, size);
    }
}

/* The memory core refuses accesses that are not aligned to their size. */
const MemoryRegionOps crest_regs_ops = {
    .read = crest_regs_read,
    .write = crest_regs_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8 },
    .impl = { .min_access_size = 1, .max_access_size = 8 },
};

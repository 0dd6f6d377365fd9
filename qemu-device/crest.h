/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest, a PCIe baseband card. crest_regs.h specifies what the guest sees.
 *
 *   pci.c      the PCI function, its properties and its interrupt
 *   regs.c     BAR0
 *   core.c     the card's state and its bottom half
 *   dma.c      rings and scatter tables
 *   admin.c    commands
 *   profile.c  loaded profiles
 *   queue.c    job queues, from descriptor to completion
 *   slice.c    cuts jobs into slices and moves their data
 *   pool.c     the workers, and their threads
 *   fault.c    faults on demand
 *
 * Everything runs under the big lock but CrestTask.run, which sees only its
 * own task and plans, which never change. All DMA happens in the bottom half:
 * an IOMMU fault on another thread would abort QEMU.
 */
#ifndef HW_MISC_CREST_H
#define HW_MISC_CREST_H

#include "qemu/bitmap.h"
#include "qemu/queue.h"
#include "qemu/timer.h"
#include "qemu/units.h"
#include "qom/object.h"
#include "compat.h"
#include "crest_regs.h"
#include "datapath.h"
#include "pool.h"

#define TYPE_CREST "crest"
OBJECT_DECLARE_SIMPLE_TYPE(CrestState, CREST)

#define CREST_CARD_WORKERS 64
#define CREST_CARD_QUEUES 256
#define CREST_CARD_ENTRIES 4096
#define CREST_CARD_PROFILES 4096
#define CREST_CARD_PROFILE_MEMORY (1 * GiB)

QEMU_BUILD_BUG_ON(CREST_CARD_QUEUES > CREST_DOORBELLS);

typedef enum crest_status CrestStatus;
typedef struct CrestLoad CrestLoad;
typedef struct CrestSlice CrestSlice;

/* A queue's two rings. In wrapping order, answered <= fetched <= tail. */
typedef struct CrestRing {
    uint64_t requests;
    uint64_t answers;
    uint32_t entries;
    uint32_t tail;
    uint32_t fetched;
    uint32_t answered;
} CrestRing;

/* A place in a span's scatter table. It only moves forwards. */
typedef struct CrestCursor {
    uint64_t entry;     /* the address of a segment, or of a link to it */
    uint64_t start;     /* the place in the span of that segment's byte @skip */
    uint32_t skip;      /* not 0 only in the span's first segment */
} CrestCursor;

typedef struct CrestProfile {
    struct dp_plan *plan;
    unsigned refs;
} CrestProfile;

typedef struct CrestJob {
    QSIMPLEQ_ENTRY(CrestJob) next;
    uint32_t index;             /* in the ring */
    CrestStatus status;
    uint64_t deadline;          /* by crest_clock(), or 0 */
    CrestProfile *profile;      /* NULL if the descriptor was refused */
    struct dp_job whole;        /* without data pointers */
    CrestCursor cursor[CREST_RANGES];
    uint64_t block_bytes;       /* moved for a block, on average */
    uint32_t blocks_cut;
    uint32_t blocks_done;
    size_t bytes_done[CREST_RANGES];
    struct dp_result result;
    uint64_t time_ns;
} CrestJob;

typedef struct CrestQueue {
    QTAILQ_ENTRY(CrestQueue) turn;  /* in CrestState.waiting, or unlinked */
    uint32_t id;
    CrestRing ring;
    QSIMPLEQ_HEAD(, CrestJob) jobs; /* fetched, and not yet completed */
    CrestJob *cutting;              /* the last of them, if blocks are left */
    uint32_t slices_issued;
    uint32_t slices_retired;
    DECLARE_BITMAP(cancelled, CREST_CARD_ENTRIES);  /* slots not yet fetched */
} CrestQueue;

typedef struct CrestFault {
    enum crest_fault kind;
    enum crest_cure cure;
    uint32_t delay;     /* answers still to be given first */
    uint32_t offset;
    uint32_t value;
    bool struck;
} CrestFault;

struct CrestState {
    PCIDevice parent_obj;

    uint32_t workers;
    char *simd_name;
    enum crest_simd simd;
    bool msix;
    bool msi;
    bool faults;

    MemoryRegion regs;
    QEMUBH *bh;
    CrestPool pool;
    bool in_turn;           /* the bottom half is running */
    bool reset_deferred;    /* until it ends */

    enum crest_state state;
    uint32_t progress;
    uint32_t irq_status;
    uint32_t irq_enable;
    uint32_t irq_events;    /* to be signalled at the end of the turn */
    uint64_t counter[CREST_COUNTERS];
    CrestFault fault;

    CrestRing admin;
    CrestLoad *load;        /* the command that the admin queue waits for */

    CrestProfile *profile[CREST_CARD_PROFILES];
    size_t profile_memory;

    CrestQueue *queue[CREST_CARD_QUEUES];
    CrestShare share[CREST_CARD_QUEUES];    /* a slice may outlast its queue */
    QTAILQ_HEAD(, CrestQueue) waiting;  /* with work to cut, in turn */
    QTAILQ_HEAD(, CrestSlice) slices;   /* issued, oldest first */
    QTAILQ_HEAD(, CrestSlice) spare_slices;
    unsigned slices_out;
    unsigned slices_spare;
    size_t slice_bytes;     /* in those that are out */
};

static inline uint64_t crest_clock(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static inline bool crest_is_late(uint64_t deadline)
{
    return deadline && crest_clock() > deadline;
}

/* pci.c */
void crest_irq_update(CrestState *s);
void crest_irq_signal(CrestState *s);

/* regs.c */
extern const MemoryRegionOps crest_regs_ops;

/* core.c */
void crest_core_init(CrestState *s);
void crest_core_fini(CrestState *s);
void crest_start(CrestState *s);
void crest_reset(CrestState *s);
void crest_fail(CrestState *s, const char *why);
void crest_raise(CrestState *s, uint32_t events);

/* dma.c */
bool crest_ring_valid(const CrestRing *ring);
bool crest_ring_set_tail(CrestRing *ring, uint32_t tail);
bool crest_ring_fetch(CrestState *s, CrestRing *ring, void *request,
                      size_t size);
bool crest_ring_answer(CrestState *s, CrestRing *ring, void *answer,
                       size_t size);
CrestCursor crest_span_cursor(const struct crest_span *span);
CrestStatus crest_span_copy(CrestState *s, CrestCursor *cursor, uint64_t offset,
                            void *data, size_t size, DMADirection dir);

/* admin.c */
bool crest_admin_run(CrestState *s);
void crest_admin_reply(CrestState *s, CrestStatus status);

/* profile.c */
CrestStatus crest_profile_load(CrestState *s, uint32_t id,
                               const struct crest_span *span);
CrestStatus crest_profile_unload(CrestState *s, uint32_t id);
CrestProfile *crest_profile_find(CrestState *s, uint32_t id);
CrestProfile *crest_profile_ref(CrestProfile *profile);
void crest_profile_unref(CrestState *s, CrestProfile *profile);
void crest_profiles_reset(CrestState *s);

/* queue.c */
CrestStatus crest_queue_create(CrestState *s, uint32_t id,
                               const CrestRing *ring);
CrestStatus crest_queue_destroy(CrestState *s, uint32_t id);
CrestStatus crest_queue_abort(CrestState *s, uint32_t id);
CrestStatus crest_queue_prioritise(CrestState *s, uint32_t id,
                                   uint32_t priority);
bool crest_queue_cancel(CrestState *s, uint32_t request);
bool crest_queue_doorbell(CrestState *s, uint32_t id, uint32_t tail);
int64_t crest_queue_answered(CrestState *s, uint32_t id);
void crest_queue_line_up(CrestState *s, CrestQueue *q);
CrestJob *crest_queue_next_job(CrestState *s, CrestQueue *q);
void crest_queue_complete(CrestState *s, CrestQueue *q);

/* slice.c */
bool crest_slices_issue(CrestState *s);
bool crest_slices_retire(CrestState *s);
void crest_slices_cancel(CrestState *s, CrestQueue *q);
void crest_slices_drop_failed(CrestState *s, CrestQueue *q);
void crest_slices_free(CrestState *s);

/* fault.c */
void crest_fault_init(CrestState *s);
void crest_fault_config_write(CrestState *s, uint32_t addr, uint32_t value,
                              int size);
bool crest_fault_strikes(CrestState *s, enum crest_fault kind);
void crest_fault_cure(CrestState *s, enum crest_cure cure);
void crest_fault_poll(CrestState *s);
void crest_fault_count_answer(CrestState *s);
void crest_fault_garble(CrestState *s, enum crest_fault kind, void *answer);
uint64_t crest_fault_misread(CrestState *s, hwaddr addr, uint64_t value);
bool crest_is_removed(const CrestState *s);

#endif

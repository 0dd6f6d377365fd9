/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest: slices, the unit in which data moves and workers compute
 *
 * A slice holds parts of consecutive jobs of one queue:
 *
 *   jobs     |a|b|c|         d          |e|
 *   slices   |    0    |    1    |    2   |
 *
 * Issuing one copies its input into its own buffer. A worker then fills in
 * the output there. Retiring it copies the output to the guest, and completes
 * the jobs that end in it. A queue's slices are computed side by side, but
 * retire in order.
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "qemu/memalign.h"
#include "crest.h"
#include "trace.h"

/* A slice is full at any of these; it takes a plan's least blocks even so. */
#define CREST_SLICE_WORK 4000000    /* a few milliseconds */
#define CREST_SLICE_BYTES (1 * MiB)
#define CREST_SLICE_PARTS 64

/* Kept from slice to slice. Prefixes make blocks larger than their average. */
#define CREST_SLICE_BUFFER (2 * CREST_SLICE_BYTES)
#define CREST_SLICE_ALIGN 64

#define CREST_SLICES_PER_TURN 4

/* Out at one time, for queues that have one already; and in all of them. */
#define CREST_EXTRA_SLICES 64
#define CREST_SLICES_MEMORY (1 * GiB)

typedef struct CrestPart {
    struct dp_pause pause;
    CrestThread *thread;
    CrestJob *job;          /* not for workers; stale once cancelled */
    bool ends_job;
    bool dropped;           /* its job has failed; atomic */
    uint64_t deadline;
    CrestProfile *profile;  /* NULL in the empty part that ends a failed job */
    struct dp_job blocks;
    size_t offset[CREST_RANGES];    /* in the job's spans */
    CrestStatus status;
    struct dp_result result;
    uint64_t time_ns;
} CrestPart;

struct CrestSlice {
    CrestTask task;
    QTAILQ_ENTRY(CrestSlice) link;
    CrestQueue *queue;      /* not for workers; NULL once cancelled */
    uint32_t number;        /* among its queue's */
    bool computed;
    uint64_t work;
    size_t bytes;
    uint8_t *buffer;
    size_t buffer_size;
    unsigned parts;
    CrestPart part[CREST_SLICE_PARTS];
};

/* Enough to keep every worker busy: one each to compute, and one to follow. */
static unsigned crest_slices_depth(const CrestState *s)
{
    return 2 * s->workers + 1;
}

static void crest_slice_free(CrestSlice *slice)
{
    qemu_vfree(slice->buffer);
    g_free(slice);
}

static void crest_slice_release(CrestState *s, CrestSlice *slice)
{
    for (unsigned i = 0; i < slice->parts; i++) {
        crest_profile_unref(s, slice->part[i].profile);
    }
    QTAILQ_REMOVE(&s->slices, slice, link);
    s->slices_out--;
    s->slice_bytes -= slice->bytes;
    if (slice->buffer_size > CREST_SLICE_BUFFER ||
        s->slices_spare == crest_slices_depth(s)) {
        crest_slice_free(slice);
        return;
    }
    /* At the head, as its buffer is the likeliest to be in a cache. */
    QTAILQ_INSERT_HEAD(&s->spare_slices, slice, link);
    s->slices_spare++;
}

static bool crest_part_go_on(struct dp_pause *pause)
{
    CrestPart *part = container_of(pause, CrestPart, pause);

    return crest_thread_pause(part->thread) && !qatomic_read(&part->dropped) &&
           !crest_is_late(part->deadline);
}

static CrestStatus crest_part_run(CrestPart *part, CrestThread *thread)
{
    const struct dp_plan *plan = part->profile->plan;
    void *scratch = crest_thread_scratch(thread);
    int64_t start = crest_thread_clock(thread);
    bool done;

    if (!scratch) {
        return CREST_STATUS_NO_MEMORY;
    }
    part->pause.go_on = crest_part_go_on;
    part->thread = thread;
    done = crest_part_go_on(&part->pause) &&
           dp_job_run_pausing(plan, scratch, &part->blocks, &part->result,
                              &part->pause);
    part->time_ns = crest_thread_clock(thread) - start;
    /* For any other cause, the job has its status already. */
    return done ? CREST_STATUS_OK : CREST_STATUS_EXPIRED;
}

static void crest_slice_run(CrestTask *task, CrestThread *thread)
{
    CrestSlice *slice = container_of(task, CrestSlice, task);

    for (unsigned i = 0; i < slice->parts && !crest_task_cancelled(task); i++) {
        CrestPart *part = &slice->part[i];

        part->status = part->status ?: crest_part_run(part, thread);
    }
}

static void crest_slice_finish(CrestTask *task, void *opaque)
{
    CrestSlice *slice = container_of(task, CrestSlice, task);
    CrestState *s = opaque;

    s->progress++;
    slice->computed = true;
    if (!slice->queue) {
        crest_slice_release(s, slice);
    }
}

static CrestSlice *crest_slice_new(CrestState *s, CrestQueue *q)
{
    CrestSlice *slice = QTAILQ_FIRST(&s->spare_slices);

    if (slice) {
        QTAILQ_REMOVE(&s->spare_slices, slice, link);
        s->slices_spare--;
    } else {
        slice = g_new0(CrestSlice, 1);
        slice->task.run = crest_slice_run;
        slice->task.finish = crest_slice_finish;
    }
    slice->queue = q;
    slice->number = q->slices_issued++;
    slice->computed = false;
    slice->task.scratch = 0;
    slice->work = 0;
    slice->bytes = 0;
    slice->parts = 0;
    QTAILQ_INSERT_TAIL(&s->slices, slice, link);
    s->slices_out++;
    return slice;
}

/* How many more blocks of @job the slice can take. */
static uint32_t crest_slice_room(const CrestSlice *slice, const CrestJob *job)
{
    const struct dp_traits *traits = dp_plan_traits(job->profile->plan);
    uint64_t work = MAX(traits->work, 1);
    uint64_t count = 0;

    if (slice->work < CREST_SLICE_WORK && slice->bytes < CREST_SLICE_BYTES) {
        count = MIN((CREST_SLICE_WORK - slice->work) / work,
                    (CREST_SLICE_BYTES - slice->bytes) / job->block_bytes);
    }
    if (!slice->work) {
        count = MAX(count, MAX(traits->least_blocks, 1));
    }
    return MIN(count, job->whole.blocks - job->blocks_cut);
}

/* Add what fits of @job. True if that was the end of it. */
static bool crest_slice_cut(CrestSlice *slice, CrestJob *job)
{
    CrestPart *part = &slice->part[slice->parts];
    const struct dp_traits *traits;
    uint32_t count;

    *part = (CrestPart) {
        .job = job,
        .ends_job = true,
        .deadline = job->deadline,
        .status = job->status,
    };
    if (!part->status && crest_is_late(job->deadline)) {
        part->status = CREST_STATUS_EXPIRED;
    }
    if (!part->status) {
        count = crest_slice_room(slice, job);
        if (!count) {
            return false;
        }
        part->profile = crest_profile_ref(job->profile);
        dp_job_slice(job->profile->plan, &job->whole, job->blocks_cut, count,
                     &part->blocks, part->offset);
        job->blocks_cut += count;
        part->ends_job = job->blocks_cut == job->whole.blocks;

        traits = dp_plan_traits(job->profile->plan);
        slice->work += count * traits->work;
        slice->task.scratch = MAX(slice->task.scratch, traits->scratch);
        for (int i = 0; i < CREST_RANGES; i++) {
            slice->bytes += ROUND_UP(part->blocks.size[i], CREST_SLICE_ALIGN);
        }
    }
    slice->parts++;
    return part->ends_job;
}

/* Copy the ranges that go in direction @dir. */
static CrestStatus crest_part_copy(CrestState *s, CrestPart *part,
                                   DMADirection dir)
{
    CrestStatus status = CREST_STATUS_OK;

    for (int i = 0; i < CREST_RANGES && !status; i++) {
        if (CREST_RANGE_IS_WRITTEN(i) == (dir == DMA_DIRECTION_FROM_DEVICE)) {
            status = crest_span_copy(s, &part->job->cursor[i], part->offset[i],
                                     part->blocks.data[i],
                                     part->blocks.size[i], dir);
        }
    }
    return status;
}

/* Give each part its room in the buffer, and read its input. */
static void crest_slice_load(CrestState *s, CrestSlice *slice)
{
    size_t used = 0;

    if (!slice->buffer || slice->bytes > slice->buffer_size) {
        qemu_vfree(slice->buffer);
        slice->buffer_size = MAX(slice->bytes, CREST_SLICE_BUFFER);
        slice->buffer = qemu_try_memalign(CREST_SLICE_ALIGN,
                                          slice->buffer_size);
    }
    for (unsigned n = 0; n < slice->parts; n++) {
        CrestPart *part = &slice->part[n];

        if (part->status) {
            continue;
        }
        if (!slice->buffer) {
            part->status = CREST_STATUS_NO_MEMORY;
            continue;
        }
        for (int i = 0; i < CREST_RANGES; i++) {
            if (part->blocks.size[i]) {
                part->blocks.data[i] = slice->buffer + used;
                used += ROUND_UP(part->blocks.size[i], CREST_SLICE_ALIGN);
            }
        }
        part->status = crest_part_copy(s, part, DMA_DIRECTION_TO_DEVICE);
    }
}

static void crest_slice_issue(CrestState *s, CrestQueue *q)
{
    CrestSlice *slice = crest_slice_new(s, q);
    CrestJob *job;

    while (slice->parts < CREST_SLICE_PARTS &&
           (job = crest_queue_next_job(s, q)) && crest_slice_cut(slice, job)) {
        q->cutting = NULL;
    }
    crest_slice_load(s, slice);
    trace_crest_slice_issue(q->id, slice->number, slice->parts, slice->work,
                            slice->bytes);
    s->slice_bytes += slice->bytes;
    /* Jobs that have failed need no worker, and so wait for none. */
    slice->computed = !slice->bytes;
    if (slice->computed) {
        qemu_bh_schedule(s->bh);
    } else {
        crest_pool_submit(&s->pool, &slice->task, &s->share[q->id]);
    }
}

/* No queue waits for another's slices, and each can ask for every worker. */
static bool crest_queue_may_issue(const CrestState *s, const CrestQueue *q)
{
    uint32_t own = q->slices_issued - q->slices_retired;

    return !own || s->slices_out < crest_slices_depth(s) ||
           (own <= s->workers &&
            s->slices_out < crest_slices_depth(s) + CREST_EXTRA_SLICES);
}

bool crest_slices_issue(CrestState *s)
{
    for (int issued = 0; issued < CREST_SLICES_PER_TURN;) {
        CrestQueue *q = QTAILQ_FIRST(&s->waiting);

        if (!q || s->slice_bytes >= CREST_SLICES_MEMORY ||
            s->state != CREST_STATE_RUNNING) {
            return false;
        }
        QTAILQ_REMOVE(&s->waiting, q, turn);
        /* Else it lines up again as one of its slices retires. */
        if (crest_queue_may_issue(s, q)) {
            crest_slice_issue(s, q);
            crest_queue_line_up(s, q);
            issued++;
        }
    }
    return true;
}

/* A job's first error stands, and nothing of it is written after that. */
static void crest_part_retire(CrestState *s, CrestPart *part)
{
    CrestJob *job = part->job;

    job->time_ns += part->time_ns;
    if (job->status) {
        return;
    }
    if (!part->status && crest_is_late(job->deadline)) {
        part->status = CREST_STATUS_EXPIRED;
    }
    job->status = part->status ?:
                  crest_part_copy(s, part, DMA_DIRECTION_FROM_DEVICE);
    if (job->status) {
        return;
    }
    job->blocks_done += part->blocks.blocks;
    dp_result_add(&job->result, &part->result);
    for (int i = 0; i < CREST_RANGES; i++) {
        if (part->blocks.size[i]) {
            job->bytes_done[i] = part->offset[i] + part->blocks.size[i];
        }
    }
}

static void crest_slice_retire(CrestState *s, CrestSlice *slice)
{
    CrestQueue *q = slice->queue;

    trace_crest_slice_retire(q->id, slice->number);
    for (unsigned i = 0; i < slice->parts; i++) {
        crest_part_retire(s, &slice->part[i]);
        if (slice->part[i].ends_job) {
            crest_queue_complete(s, q);
        }
    }
    q->slices_retired++;
    s->counter[CREST_COUNTER_SLICES]++;
    crest_queue_line_up(s, q);
    crest_slice_release(s, slice);
}

bool crest_slices_retire(CrestState *s)
{
    CrestSlice *slice, *next;
    int retired = 0;

    QTAILQ_FOREACH_SAFE(slice, &s->slices, link, next) {
        if (slice->computed && slice->number == slice->queue->slices_retired) {
            crest_slice_retire(s, slice);
            if (++retired == CREST_SLICES_PER_TURN) {
                return true;
            }
        }
    }
    return false;
}

/* A slice that a worker still has is released when it comes back. */
void crest_slices_cancel(CrestState *s, CrestQueue *q)
{
    CrestSlice *slice, *next;

    QTAILQ_FOREACH_SAFE(slice, &s->slices, link, next) {
        if (slice->queue != q) {
            continue;
        }
        slice->queue = NULL;
        if (slice->computed) {
            crest_slice_release(s, slice);
        } else {
            crest_pool_cancel(&s->pool, &slice->task);
        }
    }
    q->slices_retired = q->slices_issued;
}

/* Stop working for those of the queue's jobs that have a status. */
void crest_slices_drop_failed(CrestState *s, CrestQueue *q)
{
    CrestSlice *slice;

    QTAILQ_FOREACH(slice, &s->slices, link) {
        bool wanted = false;

        if (slice->queue != q || slice->computed) {
            continue;
        }
        for (unsigned i = 0; i < slice->parts; i++) {
            CrestPart *part = &slice->part[i];

            qatomic_set(&part->dropped, part->job->status != CREST_STATUS_OK);
            wanted |= !part->job->status;
        }
        if (!wanted) {
            crest_pool_cancel(&s->pool, &slice->task);
        }
    }
}

void crest_slices_free(CrestState *s)
{
    CrestSlice *slice;

    assert(!s->slices_out);
    while ((slice = QTAILQ_FIRST(&s->spare_slices))) {
        QTAILQ_REMOVE(&s->spare_slices, slice, link);
        crest_slice_free(slice);
    }
}

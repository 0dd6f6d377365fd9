/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest: slices, the unit in which queues take turns and workers compute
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
#include "qemu/memalign.h"
#include "qemu/timer.h"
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

typedef struct CrestPart {
    CrestJob *job;          /* not for workers; stale once cancelled */
    bool ends_job;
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

static void crest_slice_release(CrestState *s, CrestSlice *slice)
{
    for (unsigned i = 0; i < slice->parts; i++) {
        crest_profile_unref(s, slice->part[i].profile);
    }
    if (slice->buffer_size > CREST_SLICE_BUFFER) {
        qemu_vfree(g_steal_pointer(&slice->buffer));
    }
    QTAILQ_REMOVE(&s->slices, slice, link);
    /* At the head, as its buffer is the likeliest to be in a cache. */
    QTAILQ_INSERT_HEAD(&s->spare_slices, slice, link);
    s->slices_out--;
}

static void crest_slice_run(CrestTask *task, CrestWorker *worker)
{
    CrestSlice *slice = container_of(task, CrestSlice, task);

    for (unsigned i = 0; i < slice->parts && !crest_task_cancelled(task); i++) {
        CrestPart *part = &slice->part[i];
        const struct dp_plan *plan;
        void *scratch;
        int64_t start;

        if (part->status) {
            continue;
        }
        plan = part->profile->plan;
        scratch = crest_worker_scratch(worker, dp_plan_traits(plan)->scratch);
        if (!scratch) {
            part->status = CREST_STATUS_NO_MEMORY;
            continue;
        }
        start = get_clock();
        dp_job_run(plan, scratch, &part->blocks, &part->result);
        part->time_ns = get_clock() - start;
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
    } else {
        slice = g_new0(CrestSlice, 1);
        slice->task.run = crest_slice_run;
        slice->task.finish = crest_slice_finish;
    }
    slice->queue = q;
    slice->number = q->slices_issued++;
    slice->computed = false;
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
    uint32_t count;

    *part = (CrestPart) { .job = job, .ends_job = true, .status = job->status };
    if (!job->status) {
        count = crest_slice_room(slice, job);
        if (!count) {
            return false;
        }
        part->profile = crest_profile_ref(job->profile);
        dp_job_slice(job->profile->plan, &job->whole, job->blocks_cut, count,
                     &part->blocks, part->offset);
        job->blocks_cut += count;
        part->ends_job = job->blocks_cut == job->whole.blocks;

        slice->work += count * dp_plan_traits(job->profile->plan)->work;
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
    crest_pool_submit(&s->pool, &slice->task, false);
}

bool crest_slices_issue(CrestState *s)
{
    /*
     * One being computed and one ready for each worker, and one on its way
     * out. More would only lengthen the wait of a queue that comes late.
     */
    unsigned depth = 2 * s->workers + 1;

    for (int i = 0; i < CREST_SLICES_PER_TURN; i++) {
        CrestQueue *q = QTAILQ_FIRST(&s->waiting);

        if (!q || s->slices_out == depth || s->state != CREST_STATE_RUNNING) {
            return false;
        }
        QTAILQ_REMOVE(&s->waiting, q, turn);
        crest_slice_issue(s, q);
        crest_queue_line_up(s, q);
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

void crest_slices_free(CrestState *s)
{
    CrestSlice *slice;

    assert(!s->slices_out);
    while ((slice = QTAILQ_FIRST(&s->spare_slices))) {
        QTAILQ_REMOVE(&s->spare_slices, slice, link);
        qemu_vfree(slice->buffer);
        g_free(slice);
    }
}

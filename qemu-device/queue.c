/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: job queues, from descriptor to completion */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "crest.h"
#include "trace.h"

static CrestQueue *crest_queue_find(CrestState *s, uint32_t id)
{
    return id < CREST_CARD_QUEUES ? s->queue[id] : NULL;
}

/* Put @q at the back of the line, if it has work to cut and is not in it. */
void crest_queue_line_up(CrestState *s, CrestQueue *q)
{
    if ((q->cutting || q->ring.fetched != q->ring.tail) &&
        !QTAILQ_IN_USE(q, turn)) {
        QTAILQ_INSERT_TAIL(&s->waiting, q, turn);
    }
}

bool crest_queue_doorbell(CrestState *s, uint32_t id, uint32_t tail)
{
    CrestQueue *q = crest_queue_find(s, id);

    if (!q || !crest_ring_set_tail(&q->ring, tail)) {
        return false;
    }
    crest_queue_line_up(s, q);
    return true;
}

/* The index after the last completion, or -1 if there is no such queue. */
int64_t crest_queue_answered(CrestState *s, uint32_t id)
{
    CrestQueue *q = crest_queue_find(s, id);

    return q ? (int64_t)q->ring.answered : -1;
}

static CrestStatus crest_job_parse(CrestState *s, CrestJob *job,
                                   const struct crest_descriptor *desc)
{
    CrestProfile *profile = crest_profile_find(s, le32_to_cpu(desc->profile));
    size_t offset[CREST_RANGES];
    struct dp_job used;
    CrestStatus status;

    if (!dp_operation_name(desc->opcode) || !desc->blocks ||
        desc->reserved0 ||
        !buffer_is_zero(desc->reserved, sizeof(desc->reserved))) {
        return CREST_STATUS_BAD_JOB;
    }
    if (!profile) {
        return CREST_STATUS_BAD_HANDLE;
    }
    if (desc->opcode != dp_plan_traits(profile->plan)->opcode) {
        return CREST_STATUS_BAD_JOB;
    }

    job->whole.first_block = le64_to_cpu(desc->first_block);
    job->whole.blocks = le32_to_cpu(desc->blocks);
    job->whole.flags = le16_to_cpu(desc->flags);
    job->whole.bit_offset = desc->bit_offset;
    for (int i = 0; i < CREST_RANGES; i++) {
        job->whole.size[i] = le32_to_cpu(desc->span[i].length);
        job->cursor[i] = crest_span_cursor(&desc->span[i]);
    }
    status = dp_job_check(profile->plan, &job->whole);
    if (status) {
        return status;
    }

    dp_job_slice(profile->plan, &job->whole, 0, job->whole.blocks, &used,
                 offset);
    job->block_bytes = dp_block_bytes(&used);
    job->profile = crest_profile_ref(profile);
    return CREST_STATUS_OK;
}

/* The job to cut from next, or NULL. A refused one comes with its status. */
CrestJob *crest_queue_next_job(CrestState *s, CrestQueue *q)
{
    struct crest_descriptor desc;

    if (!q->cutting && crest_ring_fetch(s, &q->ring, &desc, sizeof(desc))) {
        CrestJob *job = g_new0(CrestJob, 1);

        trace_crest_job_fetch(q->id, q->ring.fetched - 1,
                              le32_to_cpu(desc.profile),
                              le32_to_cpu(desc.blocks));
        job->index = q->ring.fetched - 1;
        job->deadline = le64_to_cpu(desc.deadline);
        job->status = crest_job_parse(s, job, &desc);
        if (test_and_clear_bit(job->index % CREST_CARD_ENTRIES, q->cancelled)) {
            job->status = job->status ?: CREST_STATUS_CANCELLED;
        }
        QSIMPLEQ_INSERT_TAIL(&q->jobs, job, next);
        q->cutting = job;
    }
    return q->cutting;
}

static void crest_queue_answer(CrestState *s, CrestQueue *q,
                               const CrestJob *job)
{
    uint64_t in = dp_bytes(job->bytes_done, false);
    uint64_t out = dp_bytes(job->bytes_done, true);
    struct crest_completion completion = {
        .status = cpu_to_le32(job->status),
        .blocks = cpu_to_le32(job->blocks_done),
        .peak = cpu_to_le32(ldl_he_p(&job->result.peak)),
        .saturated = cpu_to_le64(job->result.saturated),
        .time_ns = cpu_to_le64(job->time_ns),
        .bytes_in = cpu_to_le64(in),
        .bytes_out = cpu_to_le64(out),
    };

    trace_crest_job_complete(q->id, q->ring.answered, job->status,
                             job->blocks_done);
    if (!crest_ring_answer(s, &q->ring, &completion, sizeof(completion))) {
        return;
    }
    s->progress++;
    s->counter[CREST_COUNTER_JOBS]++;
    s->counter[CREST_COUNTER_FAILED_JOBS] += job->status != CREST_STATUS_OK;
    s->counter[CREST_COUNTER_BLOCKS] += job->blocks_done;
    s->counter[CREST_COUNTER_BYTES_IN] += in;
    s->counter[CREST_COUNTER_BYTES_OUT] += out;
    s->counter[CREST_COUNTER_SATURATED] += job->result.saturated;
    s->counter[CREST_COUNTER_BUSY_NS] += job->time_ns;
    crest_raise(s, CREST_IRQ_JOBS);
}

static void crest_queue_drop_oldest(CrestState *s, CrestQueue *q)
{
    CrestJob *job = QSIMPLEQ_FIRST(&q->jobs);

    QSIMPLEQ_REMOVE_HEAD(&q->jobs, next);
    crest_profile_unref(s, job->profile);
    g_free(job);
}

/* Complete the oldest job. */
void crest_queue_complete(CrestState *s, CrestQueue *q)
{
    crest_queue_answer(s, q, QSIMPLEQ_FIRST(&q->jobs));
    crest_queue_drop_oldest(s, q);
}

/* Afterwards, only q->jobs knows of the queue's jobs. */
static void crest_queue_stop(CrestState *s, CrestQueue *q)
{
    crest_slices_cancel(s, q);
    q->cutting = NULL;
    if (QTAILQ_IN_USE(q, turn)) {
        QTAILQ_REMOVE(&s->waiting, q, turn);
    }
}

CrestStatus crest_queue_abort(CrestState *s, uint32_t id)
{
    static const CrestJob unfetched = { .status = CREST_STATUS_ABORTED };
    CrestQueue *q = crest_queue_find(s, id);

    if (!q) {
        return CREST_STATUS_BAD_HANDLE;
    }
    crest_fault_cure(s, CREST_CURE_ABORT);
    crest_queue_stop(s, q);
    while (!QSIMPLEQ_EMPTY(&q->jobs)) {
        QSIMPLEQ_FIRST(&q->jobs)->status = CREST_STATUS_ABORTED;
        crest_queue_complete(s, q);
    }
    for (; q->ring.fetched != q->ring.tail; q->ring.fetched++) {
        crest_queue_answer(s, q, &unfetched);
    }
    bitmap_zero(q->cancelled, CREST_CARD_ENTRIES);
    return CREST_STATUS_OK;
}

/* False if there is no such queue. */
bool crest_queue_cancel(CrestState *s, uint32_t request)
{
    CrestQueue *q = crest_queue_find(s, request >> CREST_CANCEL_QUEUE_SHIFT);
    uint32_t mask = request & CREST_CANCEL_EVERY ? 0 : CREST_CANCEL_INDEX;
    CrestJob *job;

    if (!q) {
        return false;
    }
    trace_crest_cancel(q->id, request & CREST_CANCEL_INDEX, !mask);
    QSIMPLEQ_FOREACH(job, &q->jobs, next) {
        if (!((job->index ^ request) & mask)) {
            job->status = job->status ?: CREST_STATUS_CANCELLED;
        }
    }
    for (uint32_t index = q->ring.fetched; index != q->ring.tail; index++) {
        if (!((index ^ request) & mask)) {
            set_bit(index % CREST_CARD_ENTRIES, q->cancelled);
        }
    }
    crest_slices_drop_failed(s, q);
    return true;
}

CrestStatus crest_queue_prioritise(CrestState *s, uint32_t id,
                                   uint32_t priority)
{
    if (!crest_queue_find(s, id)) {
        return CREST_STATUS_BAD_HANDLE;
    }
    if (priority >= CREST_QUEUE_PRIORITIES) {
        return CREST_STATUS_BAD_JOB;
    }
    crest_pool_set_priority(&s->pool, &s->share[id], priority);
    return CREST_STATUS_OK;
}

CrestStatus crest_queue_create(CrestState *s, uint32_t id,
                               const CrestRing *ring)
{
    CrestQueue *q;

    if (id >= CREST_CARD_QUEUES || s->queue[id]) {
        return CREST_STATUS_BAD_HANDLE;
    }
    if (!crest_ring_valid(ring)) {
        return CREST_STATUS_BAD_JOB;
    }
    q = g_new0(CrestQueue, 1);
    q->id = id;
    q->ring = *ring;
    QSIMPLEQ_INIT(&q->jobs);
    s->queue[id] = q;
    return crest_queue_prioritise(s, id, CREST_QUEUE_NORMAL);
}

CrestStatus crest_queue_destroy(CrestState *s, uint32_t id)
{
    CrestQueue *q = crest_queue_find(s, id);

    if (!q) {
        return CREST_STATUS_BAD_HANDLE;
    }
    crest_queue_stop(s, q);
    while (!QSIMPLEQ_EMPTY(&q->jobs)) {
        crest_queue_drop_oldest(s, q);
    }
    s->queue[id] = NULL;
    g_free(q);
    return CREST_STATUS_OK;
}

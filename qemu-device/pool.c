/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: the worker threads */
#include "qemu/osdep.h"
#include "qemu/lockable.h"
#include "qemu/main-loop.h"
#include "qemu/memalign.h"
#include "datapath.h"
#include "pool.h"

struct CrestWorker {
    CrestPool *pool;
    QemuThread thread;
    void *scratch;
    size_t scratch_size;
};

void *crest_worker_scratch(CrestWorker *worker, size_t size)
{
    if (!worker->scratch || size > worker->scratch_size) {
        qemu_vfree(worker->scratch);
        worker->scratch = qemu_try_memalign(DP_SCRATCH_ALIGN, size);
        worker->scratch_size = size;
    }
    return worker->scratch;
}

/* The next task, or NULL when it is time to stop. */
static CrestTask *crest_pool_take(CrestPool *pool)
{
    CrestTask *task;

    QEMU_LOCK_GUARD(&pool->lock);
    while (QTAILQ_EMPTY(&pool->pending) && !pool->stopping) {
        qemu_cond_wait(&pool->wake, &pool->lock);
    }
    task = QTAILQ_FIRST(&pool->pending);
    if (task) {
        QTAILQ_REMOVE(&pool->pending, task, link);
        task->pending = false;
    }
    return task;
}

static void *crest_worker_main(void *opaque)
{
    CrestWorker *worker = opaque;
    CrestPool *pool = worker->pool;
    CrestTask *task;

    while ((task = crest_pool_take(pool))) {
        task->run(task, worker);
        WITH_QEMU_LOCK_GUARD(&pool->lock) {
            QTAILQ_INSERT_TAIL(&pool->finished, task, link);
        }
        qemu_bh_schedule(pool->bh);
    }
    return NULL;
}

void crest_pool_submit(CrestPool *pool, CrestTask *task, bool urgent)
{
    WITH_QEMU_LOCK_GUARD(&pool->lock) {
        task->cancelled = false;
        task->pending = true;
        if (urgent) {
            QTAILQ_INSERT_HEAD(&pool->pending, task, link);
        } else {
            QTAILQ_INSERT_TAIL(&pool->pending, task, link);
        }
    }
    qemu_cond_signal(&pool->wake);
}

void crest_pool_cancel(CrestPool *pool, CrestTask *task)
{
    QEMU_LOCK_GUARD(&pool->lock);
    qatomic_set(&task->cancelled, true);
    if (task->pending) {
        task->pending = false;
        QTAILQ_REMOVE(&pool->pending, task, link);
        QTAILQ_INSERT_TAIL(&pool->finished, task, link);
        qemu_bh_schedule(pool->bh);
    }
}

static CrestTask *crest_pool_take_finished(CrestPool *pool)
{
    CrestTask *task;

    QEMU_LOCK_GUARD(&pool->lock);
    task = QTAILQ_FIRST(&pool->finished);
    if (task) {
        QTAILQ_REMOVE(&pool->finished, task, link);
    }
    return task;
}

void crest_pool_collect(CrestPool *pool, void *opaque)
{
    CrestTask *task;

    while ((task = crest_pool_take_finished(pool))) {
        task->finish(task, opaque);
    }
}

void crest_pool_init(CrestPool *pool, unsigned count, QEMUBH *bh)
{
    *pool = (CrestPool) {
        .bh = bh,
        .workers = g_new0(CrestWorker, count),
        .count = count,
    };
    qemu_mutex_init(&pool->lock);
    qemu_cond_init(&pool->wake);
    QTAILQ_INIT(&pool->pending);
    QTAILQ_INIT(&pool->finished);

    for (unsigned i = 0; i < count; i++) {
        CrestWorker *worker = &pool->workers[i];

        worker->pool = pool;
        qemu_thread_create(&worker->thread, "crest-worker", crest_worker_main,
                           worker, QEMU_THREAD_JOINABLE);
    }
}

void crest_pool_fini(CrestPool *pool, void *opaque)
{
    WITH_QEMU_LOCK_GUARD(&pool->lock) {
        pool->stopping = true;
    }
    qemu_cond_broadcast(&pool->wake);
    for (unsigned i = 0; i < pool->count; i++) {
        qemu_thread_join(&pool->workers[i].thread);
        qemu_vfree(pool->workers[i].scratch);
    }
    crest_pool_collect(pool, opaque);

    g_free(pool->workers);
    qemu_cond_destroy(&pool->wake);
    qemu_mutex_destroy(&pool->lock);
}

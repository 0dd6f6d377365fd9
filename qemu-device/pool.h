/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest's worker threads. They never take the big lock or touch the guest. */
#ifndef HW_MISC_CREST_POOL_H
#define HW_MISC_CREST_POOL_H

#include "qemu/queue.h"
#include "qemu/thread.h"

typedef struct CrestPool CrestPool;
typedef struct CrestTask CrestTask;
typedef struct CrestWorker CrestWorker;

struct CrestTask {
    /* On a worker, unless the task is cancelled first. */
    void (*run)(CrestTask *task, CrestWorker *worker);
    /* From crest_pool_collect(), once for each submission. */
    void (*finish)(CrestTask *task, void *opaque);

    QTAILQ_ENTRY(CrestTask) link;
    bool pending;
    bool cancelled;
};

struct CrestPool {
    QEMUBH *bh;
    CrestWorker *workers;
    unsigned count;

    QemuMutex lock;     /* of the rest, and of the tasks' link and pending */
    QemuCond wake;
    QTAILQ_HEAD(, CrestTask) pending;
    QTAILQ_HEAD(, CrestTask) finished;
    bool stopping;
};

/* @bh is scheduled whenever there is a task to collect. */
void crest_pool_init(CrestPool *pool, unsigned count, QEMUBH *bh);
/* Every task must have been cancelled. Joins the threads, then collects. */
void crest_pool_fini(CrestPool *pool, void *opaque);

/* An @urgent task goes ahead of those that wait. */
void crest_pool_submit(CrestPool *pool, CrestTask *task, bool urgent);
/* Does not wait: a task that is running goes on until it notices. */
void crest_pool_cancel(CrestPool *pool, CrestTask *task);
void crest_pool_collect(CrestPool *pool, void *opaque);

static inline bool crest_task_cancelled(const CrestTask *task)
{
    return qatomic_read(&task->cancelled);
}

/* The worker's own scratch memory for the datapath, or NULL. */
void *crest_worker_scratch(CrestWorker *worker, size_t size);

#endif

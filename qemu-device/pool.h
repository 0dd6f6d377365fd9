/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest's workers. They never take the big lock or touch the guest.
 *
 * A worker is a right to compute, and the pool has a fixed number. A task that
 * has begun keeps a thread, and so its stack, while another has its worker.
 */
#ifndef HW_MISC_CREST_POOL_H
#define HW_MISC_CREST_POOL_H

#include "qemu/queue.h"
#include "qemu/thread.h"
#include "crest_abi.h"

typedef struct CrestPool CrestPool;
typedef struct CrestTask CrestTask;
typedef struct CrestThread CrestThread;

/* Those who take turns. It starts as zeros, and must outlast its tasks. */
typedef struct CrestShare {
    enum crest_queue_priority priority;
    int64_t used;       /* the workers' time, weighted by the priority */
    unsigned tasks;     /* submitted, and not yet finished */
    unsigned running;
} CrestShare;

struct CrestTask {
    /* On a thread, unless the task is cancelled first. */
    void (*run)(CrestTask *task, CrestThread *thread);
    /* From crest_pool_collect(), once for each submission. */
    void (*finish)(CrestTask *task, void *opaque);
    size_t scratch;         /* bytes that it needs */

    QTAILQ_ENTRY(CrestTask) link;
    CrestShare *share;
    CrestThread *thread;    /* NULL until it begins */
    bool running;           /* it has a worker, or needs none */
    bool cancelled;
    bool ended;
};

struct CrestPool {
    QEMUBH *bh;
    unsigned workers;
    uint32_t steps;     /* of tasks, for whoever watches; atomic */

    QemuMutex lock;     /* of the rest, the shares and the tasks' own state */
    QTAILQ_HEAD(, CrestTask) tasks;
    QTAILQ_HEAD(, CrestTask) finished;
    QSLIST_HEAD(, CrestThread) threads;
    QSLIST_HEAD(, CrestThread) idle;
    unsigned running;   /* workers in use */
    unsigned begun;     /* tasks with a thread */
    unsigned chores;    /* those of them that have no share */
    unsigned idle_count;
    size_t scratch;     /* bytes that the threads hold */
    int64_t level;      /* the least used by a share that waits; it only rises */
    bool stopping;
};

/* @bh is scheduled whenever there is a task to collect. */
void crest_pool_init(CrestPool *pool, unsigned workers, QEMUBH *bh);
/* Every task must have been cancelled. Joins the threads, then collects. */
void crest_pool_fini(CrestPool *pool, void *opaque);

/* With no @share it is a chore, which needs no worker and cannot pause. */
void crest_pool_submit(CrestPool *pool, CrestTask *task, CrestShare *share);
/* Does not wait: a task that has begun goes on until it notices. */
void crest_pool_cancel(CrestPool *pool, CrestTask *task);
void crest_pool_collect(CrestPool *pool, void *opaque);
void crest_pool_set_priority(CrestPool *pool, CrestShare *share,
                             enum crest_queue_priority priority);

static inline bool crest_task_cancelled(const CrestTask *task)
{
    return qatomic_read(&task->cancelled);
}

/* The rest is for the task that runs on @thread. */

/* Let a share that has had less go first. False once the task is cancelled. */
bool crest_thread_pause(CrestThread *thread);
/* Nanoseconds, which stand still during those pauses. */
int64_t crest_thread_clock(const CrestThread *thread);
/* The task's scratch memory, or NULL. */
void *crest_thread_scratch(CrestThread *thread);

#endif

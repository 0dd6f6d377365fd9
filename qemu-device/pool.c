/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Crest: sharing the workers by time
 *
 * A free worker goes to the share that has used least, and a task gives up its
 * worker once a share that waits has used a turn less than its own. A share
 * that was idle comes back two turns behind those that wait, so it starts at
 * the next pause of any task. No share can save up more.
 */
#include "qemu/osdep.h"
#include "qemu/lockable.h"
#include "qemu/main-loop.h"
#include "qemu/timer.h"
#include "qemu/units.h"
#include "datapath.h"
#include "pool.h"

#define CREST_TURN (2 * SCALE_MS)
#define CREST_PRIORITY_STEP 8

/* Once every worker has a task, another begins only within these. */
#define CREST_PAUSED_TASKS 128
#define CREST_PAUSED_SCRATCH (1 * GiB)
#define CREST_SMALL_SCRATCH (1 * MiB)   /* this much never has to wait */

/* One, and one that a reset has left behind. */
#define CREST_CHORES 2

struct CrestThread {
    CrestPool *pool;
    QemuThread thread;
    QemuCond wake;
    QSLIST_ENTRY(CrestThread) link;
    QSLIST_ENTRY(CrestThread) idle_link;
    CrestTask *task;
    int64_t charged_at;
    int64_t paused_ns;
    void *scratch;
    size_t scratch_size;    /* as the pool counts it */
    size_t allocated;
};

static void *crest_thread_main(void *opaque);

/* The static functions are called with the lock. */

static void crest_thread_drop_scratch(CrestThread *thread)
{
    free(g_steal_pointer(&thread->scratch));
    thread->pool->scratch -= thread->scratch_size;
    thread->scratch_size = 0;
}

void *crest_thread_scratch(CrestThread *thread)
{
    if (!thread->scratch || thread->allocated < thread->scratch_size) {
        free(thread->scratch);
        thread->scratch = dp_scratch_new(thread->scratch_size);
        thread->allocated = thread->scratch_size;
    }
    return thread->scratch;
}

int64_t crest_thread_clock(const CrestThread *thread)
{
    return get_clock() - thread->paused_ns;
}

/* Of the calling thread, so that no share pays for a busy host. */
static int64_t crest_cpu_time(void)
{
    struct timespec time;

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * NANOSECONDS_PER_SECOND + time.tv_nsec;
}

/* Could it take a worker now? */
static bool crest_task_waits(const CrestPool *pool, const CrestTask *task)
{
    if (task->running || task->cancelled || !task->share) {
        return false;
    }
    if (task->thread || pool->begun < pool->workers) {
        return true;
    }
    return pool->begun < pool->workers + CREST_PAUSED_TASKS &&
           (task->scratch <= CREST_SMALL_SCRATCH ||
            pool->scratch + task->scratch <= CREST_PAUSED_SCRATCH);
}

/* Time that no other share wanted is owed to none. */
static void crest_pool_raise_level(CrestPool *pool)
{
    int64_t least = INT64_MAX, most = 0;
    CrestTask *task;

    QTAILQ_FOREACH(task, &pool->tasks, link) {
        if (crest_task_waits(pool, task)) {
            least = MIN(least, task->share->used);
        } else if (task->running && task->share) {
            most = MAX(most, task->share->used);
        }
    }
    pool->level = MAX(pool->level, least == INT64_MAX ? most : least);
}

static void crest_share_catch_up(const CrestPool *pool, CrestShare *share)
{
    share->used = MAX(share->used, pool->level - 2 * CREST_TURN);
}

static void crest_thread_charge(CrestThread *thread)
{
    CrestShare *share = thread->task->share;
    int64_t now = crest_cpu_time(), time = now - thread->charged_at;

    if (share->priority == CREST_QUEUE_LOW) {
        time *= CREST_PRIORITY_STEP;
    } else if (share->priority == CREST_QUEUE_HIGH) {
        time /= CREST_PRIORITY_STEP;
    }
    share->used += time;
    thread->charged_at = now;
    crest_pool_raise_level(thread->pool);
    crest_share_catch_up(thread->pool, share);
}

/* With a turn for each worker that it has, so that equals keep one each. */
static int64_t crest_share_claim(const CrestShare *share)
{
    return share->used + (int64_t)share->running * CREST_TURN;
}

/* The waiting task that is next for a worker, or NULL. */
static CrestTask *crest_pool_next(CrestPool *pool)
{
    CrestTask *task, *best = NULL;

    /* A share's oldest comes first, so it begins no more than it can run. */
    QTAILQ_FOREACH(task, &pool->tasks, link) {
        if (!crest_task_waits(pool, task)) {
            continue;
        }
        if (!best ||
            crest_share_claim(task->share) < crest_share_claim(best->share)) {
            best = task;
        }
    }
    return best;
}

static CrestThread *crest_pool_find_thread(CrestPool *pool)
{
    CrestThread *thread = QSLIST_FIRST(&pool->idle);

    if (thread) {
        QSLIST_REMOVE_HEAD(&pool->idle, idle_link);
        pool->idle_count--;
        return thread;
    }
    thread = g_new0(CrestThread, 1);
    thread->pool = pool;
    qemu_cond_init(&thread->wake);
    QSLIST_INSERT_HEAD(&pool->threads, thread, link);
    qemu_thread_create(&thread->thread, "crest-worker", crest_thread_main,
                       thread, QEMU_THREAD_JOINABLE);
    return thread;
}

static void crest_task_start(CrestPool *pool, CrestTask *task)
{
    if (!task->thread) {
        CrestThread *thread = crest_pool_find_thread(pool);
        size_t more = task->scratch - MIN(task->scratch, thread->scratch_size);

        task->thread = thread;
        thread->task = task;
        thread->scratch_size += more;
        pool->scratch += more;
        pool->begun++;
    }
    if (task->share) {
        task->share->running++;
        pool->running++;
    } else {
        pool->chores++;
    }
    task->running = true;
    qemu_cond_signal(&task->thread->wake);
}

static void crest_task_stop(CrestPool *pool, CrestTask *task)
{
    if (task->share) {
        task->share->running--;
        pool->running--;
    } else {
        pool->chores--;
    }
    task->running = false;
}

static void crest_pool_dispatch(CrestPool *pool)
{
    CrestTask *task;

    QTAILQ_FOREACH(task, &pool->tasks, link) {
        if (!task->share && !task->running && pool->chores < CREST_CHORES) {
            crest_task_start(pool, task);
        }
    }
    while (pool->running < pool->workers && (task = crest_pool_next(pool))) {
        crest_task_start(pool, task);
    }
}

static void crest_task_end(CrestPool *pool, CrestTask *task)
{
    if (task->share) {
        task->share->tasks--;
    }
    task->ended = true;
    QTAILQ_REMOVE(&pool->tasks, task, link);
    QTAILQ_INSERT_TAIL(&pool->finished, task, link);
    qemu_bh_schedule(pool->bh);
}

static bool crest_task_must_yield(CrestPool *pool, const CrestTask *task)
{
    CrestTask *other = QTAILQ_FIRST(&pool->tasks);

    /* A queue completes in order, so its older work goes first. */
    for (; other != task; other = QTAILQ_NEXT(other, link)) {
        if (other->share == task->share && crest_task_waits(pool, other)) {
            return true;
        }
    }
    other = crest_pool_next(pool);
    /* One turn of its claim is for this worker, and one is to be worth it. */
    return other && crest_share_claim(other->share) + 2 * CREST_TURN <=
                    crest_share_claim(task->share);
}

bool crest_thread_pause(CrestThread *thread)
{
    CrestPool *pool = thread->pool;
    CrestTask *task = thread->task;
    int64_t paused_at;

    QEMU_LOCK_GUARD(&pool->lock);
    if (task->cancelled) {
        return false;
    }
    qatomic_inc(&pool->steps);
    crest_thread_charge(thread);
    if (!crest_task_must_yield(pool, task)) {
        return true;
    }

    paused_at = get_clock();
    crest_task_stop(pool, task);
    crest_pool_dispatch(pool);
    while (!task->running && !task->cancelled) {
        qemu_cond_wait(&thread->wake, &pool->lock);
    }
    thread->paused_ns += get_clock() - paused_at;
    return !task->cancelled;
}

static void crest_thread_run(CrestThread *thread)
{
    CrestPool *pool = thread->pool;
    CrestTask *task = thread->task;

    qemu_mutex_unlock(&pool->lock);
    thread->charged_at = crest_cpu_time();
    task->run(task, thread);
    qemu_mutex_lock(&pool->lock);

    if (task->running) {
        if (task->share) {
            crest_thread_charge(thread);
        }
        crest_task_stop(pool, task);
    }
    crest_task_end(pool, task);
    thread->task = NULL;
    pool->begun--;
    if (pool->idle_count++ > pool->workers) {
        crest_thread_drop_scratch(thread);
    }
    /* At the head, so that it takes the next task itself. */
    QSLIST_INSERT_HEAD(&pool->idle, thread, idle_link);
    crest_pool_dispatch(pool);
}

static void *crest_thread_main(void *opaque)
{
    CrestThread *thread = opaque;
    CrestPool *pool = thread->pool;

    QEMU_LOCK_GUARD(&pool->lock);
    while (thread->task || !pool->stopping) {
        if (thread->task) {
            crest_thread_run(thread);
        } else {
            qemu_cond_wait(&thread->wake, &pool->lock);
        }
    }
    crest_thread_drop_scratch(thread);
    return NULL;
}

void crest_pool_submit(CrestPool *pool, CrestTask *task, CrestShare *share)
{
    QEMU_LOCK_GUARD(&pool->lock);
    task->share = share;
    task->thread = NULL;
    task->cancelled = false;
    task->ended = false;
    if (share && !share->tasks++) {
        crest_share_catch_up(pool, share);
    }
    QTAILQ_INSERT_TAIL(&pool->tasks, task, link);
    crest_pool_dispatch(pool);
}

void crest_pool_cancel(CrestPool *pool, CrestTask *task)
{
    QEMU_LOCK_GUARD(&pool->lock);
    qatomic_set(&task->cancelled, true);
    if (task->ended) {
        return;
    }
    /* One that is paused needs no worker to give up. */
    if (task->thread) {
        qemu_cond_signal(&task->thread->wake);
    } else {
        crest_task_end(pool, task);
    }
}

void crest_pool_set_priority(CrestPool *pool, CrestShare *share,
                             enum crest_queue_priority priority)
{
    QEMU_LOCK_GUARD(&pool->lock);
    share->priority = priority;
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

void crest_pool_init(CrestPool *pool, unsigned workers, QEMUBH *bh)
{
    *pool = (CrestPool) { .bh = bh, .workers = workers };
    qemu_mutex_init(&pool->lock);
    QTAILQ_INIT(&pool->tasks);
    QTAILQ_INIT(&pool->finished);
}

void crest_pool_fini(CrestPool *pool, void *opaque)
{
    CrestThread *thread, *next;

    WITH_QEMU_LOCK_GUARD(&pool->lock) {
        pool->stopping = true;
        QSLIST_FOREACH(thread, &pool->threads, link) {
            qemu_cond_signal(&thread->wake);
        }
    }
    QSLIST_FOREACH(thread, &pool->threads, link) {
        qemu_thread_join(&thread->thread);
    }
    QSLIST_FOREACH_SAFE(thread, &pool->threads, link, next) {
        qemu_cond_destroy(&thread->wake);
        g_free(thread);
    }
    crest_pool_collect(pool, opaque);
    qemu_mutex_destroy(&pool->lock);
}

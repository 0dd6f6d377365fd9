/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: loaded profiles. Planning can be slow, so a thread does it. */
#include "qemu/osdep.h"
#include "crest.h"
#include "trace.h"

struct CrestLoad {
    CrestTask task;
    uint32_t id;
    enum crest_simd simd;
    struct dp_plan *plan;
    struct dp_error error;
    size_t size;
    uint8_t bytes[];
};

CrestProfile *crest_profile_find(CrestState *s, uint32_t id)
{
    return id < CREST_CARD_PROFILES ? s->profile[id] : NULL;
}

CrestProfile *crest_profile_ref(CrestProfile *profile)
{
    profile->refs++;
    return profile;
}

void crest_profile_unref(CrestState *s, CrestProfile *profile)
{
    if (profile && !--profile->refs) {
        s->profile_memory -= dp_plan_traits(profile->plan)->memory;
        dp_plan_free(profile->plan);
        g_free(profile);
    }
}

static void crest_load_run(CrestTask *task, CrestThread *thread)
{
    CrestLoad *load = container_of(task, CrestLoad, task);

    load->plan = dp_plan_new(load->bytes, load->size, load->simd, &load->error);
}

static CrestStatus crest_load_install(CrestState *s, CrestLoad *load)
{
    CrestProfile *profile;
    size_t memory;

    if (!load->plan) {
        trace_crest_profile_refused(load->id, load->error.message);
        return load->error.status;
    }
    memory = dp_plan_traits(load->plan)->memory;
    if (memory > CREST_CARD_PROFILE_MEMORY - s->profile_memory) {
        return CREST_STATUS_NO_MEMORY;
    }
    s->profile_memory += memory;
    profile = g_new0(CrestProfile, 1);
    profile->plan = g_steal_pointer(&load->plan);
    s->profile[load->id] = crest_profile_ref(profile);
    return CREST_STATUS_OK;
}

static void crest_load_finish(CrestTask *task, void *opaque)
{
    CrestLoad *load = container_of(task, CrestLoad, task);
    CrestState *s = opaque;

    if (!crest_task_cancelled(task)) {
        s->load = NULL;
        crest_admin_reply(s, crest_load_install(s, load));
    }
    if (load->plan) {
        dp_plan_free(load->plan);
    }
    g_free(load);
}

/* With CREST_STATUS_OK, the load has only begun, and is in s->load. */
CrestStatus crest_profile_load(CrestState *s, uint32_t id,
                               const struct crest_span *span)
{
    CrestCursor cursor = crest_span_cursor(span);
    size_t size = le32_to_cpu(span->length);
    g_autofree CrestLoad *load = NULL;
    CrestStatus status;

    if (id >= CREST_CARD_PROFILES || s->profile[id]) {
        return CREST_STATUS_BAD_HANDLE;
    }
    if (size > CREST_MAX_PROFILE_SIZE) {
        return CREST_STATUS_OVER_LIMIT;
    }
    load = g_try_malloc0(sizeof(*load) + size);
    if (!load) {
        return CREST_STATUS_NO_MEMORY;
    }
    status = crest_span_copy(s, &cursor, 0, load->bytes, size,
                             DMA_DIRECTION_TO_DEVICE);
    if (status) {
        return status;
    }

    load->task.run = crest_load_run;
    load->task.finish = crest_load_finish;
    load->id = id;
    load->simd = s->simd;
    load->size = size;
    s->load = g_steal_pointer(&load);
    crest_pool_submit(&s->pool, &s->load->task, NULL);
    return CREST_STATUS_OK;
}

CrestStatus crest_profile_unload(CrestState *s, uint32_t id)
{
    if (!crest_profile_find(s, id)) {
        return CREST_STATUS_BAD_HANDLE;
    }
    crest_profile_unref(s, g_steal_pointer(&s->profile[id]));
    return CREST_STATUS_OK;
}

void crest_profiles_reset(CrestState *s)
{
    if (s->load) {
        crest_pool_cancel(&s->pool, &s->load->task);
        s->load = NULL;
    }
    for (uint32_t id = 0; id < CREST_CARD_PROFILES; id++) {
        crest_profile_unload(s, id);
    }
}

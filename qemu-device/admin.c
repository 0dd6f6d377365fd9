/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Crest: the admin queue */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "crest.h"
#include "trace.h"

#define CREST_COMMANDS_PER_TURN 8

/* Is every field that the opcode does not use zero? */
static bool crest_check_unused(struct crest_command command)
{
    switch (le32_to_cpu(command.opcode)) {
    case CREST_ADMIN_NOP:
        if (command.id) {
            return false;
        }
        break;
    case CREST_ADMIN_QUEUE_CREATE:
        command.entries = 0;
        command.descriptors = 0;
        command.completions = 0;
        break;
    case CREST_ADMIN_QUEUE_PRIORITY:
        command.priority = 0;
        break;
    case CREST_ADMIN_PROFILE_LOAD:
        command.profile = (struct crest_span) { 0 };
        break;
    }
    command.opcode = 0;
    command.id = 0;
    return buffer_is_zero(&command, sizeof(command));
}

static CrestStatus crest_admin_execute(CrestState *s,
                                       const struct crest_command *command)
{
    uint32_t opcode = le32_to_cpu(command->opcode);
    uint32_t id = le32_to_cpu(command->id);
    const CrestRing ring = {
        .requests = le64_to_cpu(command->descriptors),
        .answers = le64_to_cpu(command->completions),
        .entries = le32_to_cpu(command->entries),
    };

    trace_crest_admin_command(opcode, id);
    if (!crest_check_unused(*command)) {
        return CREST_STATUS_BAD_JOB;
    }
    switch (opcode) {
    case CREST_ADMIN_NOP:
        return CREST_STATUS_OK;
    case CREST_ADMIN_QUEUE_CREATE:
        return crest_queue_create(s, id, &ring);
    case CREST_ADMIN_QUEUE_DESTROY:
        return crest_queue_destroy(s, id);
    case CREST_ADMIN_QUEUE_ABORT:
        return crest_queue_abort(s, id);
    case CREST_ADMIN_QUEUE_PRIORITY:
        return crest_queue_prioritise(s, id, le32_to_cpu(command->priority));
    case CREST_ADMIN_PROFILE_LOAD:
        return crest_profile_load(s, id, &command->profile);
    case CREST_ADMIN_PROFILE_UNLOAD:
        return crest_profile_unload(s, id);
    default:
        return CREST_STATUS_BAD_JOB;
    }
}

void crest_admin_reply(CrestState *s, CrestStatus status)
{
    struct crest_reply reply = { .status = cpu_to_le32(status) };

    trace_crest_admin_reply(s->admin.answered, status);
    if (crest_ring_answer(s, &s->admin, &reply, sizeof(reply))) {
        crest_raise(s, CREST_IRQ_ADMIN);
    }
}

bool crest_admin_run(CrestState *s)
{
    for (int i = 0; i < CREST_COMMANDS_PER_TURN; i++) {
        struct crest_command command;
        CrestStatus status;

        if (s->load || s->admin.fetched == s->admin.tail ||
            crest_fault_strikes(s, CREST_FAULT_HANG) ||
            !crest_ring_fetch(s, &s->admin, &command, sizeof(command))) {
            return false;
        }
        status = crest_admin_execute(s, &command);
        /* A load that has gone to a thread replies when it comes back. */
        if (!s->load) {
            crest_admin_reply(s, status);
        }
    }
    return true;
}

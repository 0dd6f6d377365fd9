/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM crest

#if !defined(CREST_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define CREST_TRACE_H

#include <linux/tracepoint.h>

#include "card.h"
#include "job.h"

/* clang-format off */

/* A job is taken from the submission ring; a refused one too. */
TRACE_EVENT(crest_submit,
	    TP_PROTO(const struct crest_card *card, u32 queue, u32 index, const struct crest_sqe *sqe),
	    TP_ARGS(card, queue, index, sqe),
	    TP_STRUCT__entry(__field(u32, card)
			     __field(u32, queue)
			     __field(u32, index)
			     __field(u64, user_data)
			     __field(u32, profile)
			     __field(u32, blocks)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);
			   __entry->queue = queue;
			   __entry->index = index;
			   __entry->user_data = sqe->user_data;
			   __entry->profile = sqe->profile;
			   __entry->blocks = sqe->blocks;),
	    TP_printk("crest%u queue=%u index=%u user_data=%llu profile=%u blocks=%u",
		      __entry->card, __entry->queue, __entry->index,
		      __entry->user_data, __entry->profile, __entry->blocks));

/* A batch goes to the card. */
TRACE_EVENT(crest_doorbell,
	    TP_PROTO(const struct crest_card *card, u32 queue, u32 jobs),
	    TP_ARGS(card, queue, jobs),
	    TP_STRUCT__entry(__field(u32, card)
			     __field(u32, queue)
			     __field(u32, jobs)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);
			   __entry->queue = queue;
			   __entry->jobs = jobs;),
	    TP_printk("crest%u queue=%u jobs=%u",
		      __entry->card, __entry->queue, __entry->jobs));

/* The card has interrupted. */
TRACE_EVENT(crest_irq,
	    TP_PROTO(const struct crest_card *card),
	    TP_ARGS(card),
	    TP_STRUCT__entry(__field(u32, card)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);),
	    TP_printk("crest%u",
		      __entry->card));

/* A job ends. */
TRACE_EVENT(crest_complete,
	    TP_PROTO(const struct crest_card *card, u32 queue,
		     u32 index, const struct crest_result *result),
	    TP_ARGS(card, queue, index, result),
	    TP_STRUCT__entry(__field(u32, card)
			     __field(u32, queue)
			     __field(u32, index)
			     __field(u32, status)
			     __field(u32, blocks)
			     __field(u64, time_ns)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);
			   __entry->queue = queue;
			   __entry->index = index;
			   __entry->status = result->status;
			   __entry->blocks = result->blocks;
			   __entry->time_ns = result->time_ns;),
	    TP_printk("crest%u queue=%u index=%u status=%u blocks=%u time_ns=%llu",
		      __entry->card, __entry->queue, __entry->index,
		      __entry->status, __entry->blocks, __entry->time_ns));

/* A command ends, with the card's status or a negative errno. */
TRACE_EVENT(crest_admin,
	    TP_PROTO(const struct crest_card *card, const struct crest_command *command, int result),
	    TP_ARGS(card, command, result),
	    TP_STRUCT__entry(__field(u32, card)
			     __field(u32, opcode)
			     __field(u32, id)
			     __field(int, result)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);
			   __entry->opcode = le32_to_cpu(command->opcode);
			   __entry->id = le32_to_cpu(command->id);
			   __entry->result = result;),
	    TP_printk("crest%u opcode=%u id=%u result=%d",
		      __entry->card, __entry->opcode, __entry->id,
		      __entry->result));

/* The card changes state, or recovery takes a step. */
TRACE_EVENT(crest_state,
	    TP_PROTO(const struct crest_card *card, const char *step),
	    TP_ARGS(card, step),
	    TP_STRUCT__entry(__field(u32, card)
			     __array(char, step, 16)),
	    TP_fast_assign(__entry->card = MINOR(card->dev.devt);
			   strscpy(__entry->step, step, sizeof(__entry->step));),
	    TP_printk("crest%u %s", __entry->card, __entry->step));

/* clang-format on */

#endif /* CREST_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>

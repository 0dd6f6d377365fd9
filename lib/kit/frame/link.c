// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "kit/formats/saved.h"
#include "link.h"
#include "text/headroom.h"

int link_new(struct crest_link **result, struct crest_engine *engine, const char *profile,
	     uint64_t blocks)
{
	struct crest_link *link = calloc(1, sizeof(*link));
	int ret;

	if (!link)
		return kit_fail_memory();
	link->receives = !engine;
	ret = layout_init(&link->layout, engine, profile ?: "", blocks);
	if (!ret && link->receives)
		ret = deframer_init(&link->deframer, &link->layout) ?:
			      ledger_init(&link->ledger, &link->layout);
	else if (!ret)
		ret = framer_init(&link->framer, &link->layout);
	if (ret)
		crest_link_free(link);
	else
		*result = link;
	return ret;
}

void crest_link_free(struct crest_link *link)
{
	if (!link)
		return;
	ledger_free(&link->ledger);
	deframer_free(&link->deframer);
	framer_free(&link->framer);
	layout_free(&link->layout);
	free(link->backlog);
	free(link);
}

static int keep_bytes(struct crest_link *link, const void *data, size_t size)
{
	size_t kept = link->backlog_end - link->backlog_start;
	uint8_t *backlog;

	if (kept && link->backlog_start)
		memmove(link->backlog, link->backlog + link->backlog_start, kept);
	link->backlog_start = 0;
	link->backlog_end = kept;
	backlog = realloc(link->backlog, kept + size);
	if (!backlog)
		return kit_fail_memory();
	link->backlog = backlog;
	memcpy(backlog + kept, data, size);
	link->backlog_end += size;
	return 0;
}

int link_write(struct crest_link *link, const void *data, size_t size)
{
	if (!size)
		return 0;
	return link->receives ?
		       deframer_write(&link->deframer, data, size / sizeof(float complex)) :
		       keep_bytes(link, data, size);
}

int link_finish(struct crest_link *link)
{
	bool again = link->finished;

	link->finished = true;
	return link->receives && !again ? deframer_finish(&link->deframer) : 0;
}

static void add_to_totals(struct crest_stream_info *totals, const struct framer *framer)
{
	double power = totals->mean_power * totals->blocks;

	for (uint32_t n = 0; n < framer->blocks; n++)
		power += framer->records[n].mean_power;
	totals->blocks += framer->blocks;
	totals->samples += framer->sample_count;
	totals->mean_power = power / totals->blocks;
	totals->peak_power = fmax(totals->peak_power, framer->peak_power);
	totals->safe_gain_db = safe_gain_db(framer->layout->shape->gain_db, totals->peak_power);
}

static int next_sent(struct crest_link *link, struct crest_link_piece *piece)
{
	struct framer *framer = &link->framer;
	int ret;

	if (link->backlog)
		link->backlog_start += framer_take(framer, link->backlog + link->backlog_start,
						   link->backlog_end - link->backlog_start);
	if (!framer_is_full(framer)) {
		if (!link->finished || link->sent_last)
			return 0;
		link->sent_last = true;
	}
	ret = framer_make(framer);
	if (ret)
		return ret;
	*piece = (struct crest_link_piece){
		.data = framer->samples,
		.size = framer->sample_count * sizeof(*framer->samples),
		.number = framer->frames - 1,
		.sample = link->totals.samples,
	};
	add_to_totals(&link->totals, framer);
	return 1;
}

static int next_received(struct crest_link *link, struct crest_link_piece *piece)
{
	while (!ledger_give(&link->ledger, piece)) {
		const struct heard *heard = deframer_next(&link->deframer);

		if (!heard && link->finished)
			ledger_close(&link->ledger);
		if (!heard)
			return 0;
		ledger_add(&link->ledger, heard, heard->start > 0 ? heard->start : 0);
	}
	return 1;
}

int link_next(struct crest_link *link, struct crest_link_piece *piece)
{
	return link->receives ? next_received(link, piece) : next_sent(link, piece);
}

void link_report(const struct crest_link *link, json_t **report)
{
	const struct layout *layout = &link->layout;

	report_set(report, "blocks",
		   report_count(link->receives ? link->ledger.blocks : link->totals.blocks));
	report_set(report, "samples",
		   report_count(link->receives ? link->deframer.samples : link->totals.samples));
	report_set(report, "bytes_per_frame", report_count(layout->capacity));
	report_set(report, "samples_per_frame",
		   report_count(layout_samples(layout, layout->capacity)));
	report_set(report, "overhead_percent",
		   report_db(100.0 * layout->control_samples /
			     layout_samples(layout, layout->capacity)));
	if (link->receives)
		ledger_report(&link->ledger, report);
	else
		report_set(report, "frames", report_count(link->framer.frames));
}

/* The exported calls. */

static int check_setup(const struct crest_engine *engine, const struct crest_link_setup *setup)
{
	if (setup->flags & ~(uint64_t)CREST_LINK_RECEIVE)
		return kit_refuse("flags=%#" PRIx64 ": use CREST_LINK_RECEIVE or 0", setup->flags);
	if (!engine && !setup->flags)
		return kit_refuse("a link that transmits needs an engine: open one");
	return kit_check_reserved(crest_link_setup, setup);
}

int crest_link_new(struct crest_link **link, struct crest_engine *engine,
		   const struct crest_link_setup *setup, struct crest_error *error)
{
	struct scope scope;
	int ret = scope_enter(&scope, NULL) ?: check_setup(engine, setup);

	*link = NULL;
	ret = ret ?: link_new(link, setup->flags ? NULL : engine, setup->profile, setup->frame);
	return scope_leave(&scope, ret, error);
}

static int enter(struct scope *scope, const struct crest_link *link,
		 const struct crest_watch *watch)
{
	int ret = scope_enter(scope, watch);

	return ret || !link->failure.code ?
		       ret :
		       kit_error(link->failure.code, "%s", link->failure.message);
}

static int outcome(struct crest_link *link, int ret)
{
	if (ret < 0)
		link->failure = *kit_cause();
	return ret;
}

static int check_input(const struct crest_link *link, const void *data, size_t size)
{
	if (link->finished)
		return kit_refuse("the link is finished: make another");
	if ((size && !data) || (link->receives && size % sizeof(float complex)))
		return kit_refuse("size=%zu: give %s", size,
				  link->receives ? "whole pairs of floats" : "the bytes too");
	return 0;
}

int crest_link_write(struct crest_link *link, const void *data, size_t size,
		     struct crest_error *error)
{
	struct scope scope;
	int ret = enter(&scope, link, NULL) ?: check_input(link, data, size);

	return scope_leave(&scope, ret ?: outcome(link, link_write(link, data, size)), error);
}

int crest_link_finish(struct crest_link *link, struct crest_error *error)
{
	struct scope scope;

	return scope_leave(&scope, enter(&scope, link, NULL) ?: outcome(link, link_finish(link)),
			   error);
}

int crest_link_next(struct crest_link *link, struct crest_link_piece *piece,
		    const struct crest_watch *watch, struct crest_error *error)
{
	struct scope scope;

	return scope_leave(
		&scope, enter(&scope, link, watch) ?: outcome(link, link_next(link, piece)), error);
}

int crest_link_report(const struct crest_link *link, char **report, struct crest_error *error)
{
	struct scope scope;
	int ret = scope_enter(&scope, NULL);
	json_t *fields = ret ? NULL : json_object();

	*report = NULL;
	if (!ret)
		link_report(link, &fields);
	return scope_leave(&scope, ret ?: report_give(fields, report), error);
}

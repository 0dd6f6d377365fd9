/* SPDX-License-Identifier: MIT */
/* One end of a link, for the kit's own runs. The calls are as their namesakes in crestkit.h. */
#ifndef KIT_LINK_H
#define KIT_LINK_H

#include "framer.h"
#include "ledger.h"

struct crest_link {
	struct layout layout;
	bool receives, finished;
	struct crest_error failure;

	struct framer framer;
	uint8_t *backlog; /* what the framer has had no room for */
	size_t backlog_start, backlog_end;
	bool sent_last;
	struct crest_stream_info totals; /* blocks are the payload's */

	struct deframer deframer;
	struct ledger ledger;
};

/* With no @engine it receives. */
int link_new(struct crest_link **link, struct crest_engine *engine, const char *profile,
	     uint64_t blocks);
int link_write(struct crest_link *link, const void *data, size_t size);
int link_finish(struct crest_link *link);
int link_next(struct crest_link *link, struct crest_link_piece *piece);
/* Add its fields to @report. */
void link_report(const struct crest_link *link, json_t **report);

#endif

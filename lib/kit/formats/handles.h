/* SPDX-License-Identifier: MIT */
/* Sources and sinks as programs hold them. */
#ifndef KIT_HANDLES_H
#define KIT_HANDLES_H

#include "format.h"

struct crest_source {
	struct source source;
	struct crest_source_info info;
	struct crest_error failure;
	char path[];
};

/* Give a source's old failure again; and keep a new one. */
int source_failure(const struct crest_source *source);
int source_outcome(struct crest_source *source, int ret);

#endif

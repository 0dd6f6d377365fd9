/* SPDX-License-Identifier: MIT */
/* Saying why a profile is refused. */
#ifndef CREST_DATAPATH_REFUSAL_H
#define CREST_DATAPATH_REFUSAL_H

#include "datapath/datapath.h"

/* Returns false, so that a step of planning can end with it. @error may be NULL. */
bool dp_fail(struct dp_error *error, enum crest_status status, const char *text, ...)
	__attribute__((format(printf, 3, 4)));

#endif

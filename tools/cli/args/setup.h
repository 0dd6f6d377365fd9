/* SPDX-License-Identifier: MIT */
/* The engine and the profile that the command line asks for. */
#ifndef CLI_SETUP_H
#define CLI_SETUP_H

#include "command.h"

/* An engine that computes in the caller, for receivers and references. */
#define CALLER_ENGINE "soft,threads=0"

/* By --engine and --threads, or by the library's @spec. crest_close() also frees the profiles. */
int setup_engine(struct crest_engine **engine, const struct call *call);
int setup_engine_named(struct crest_engine **engine, const char *spec);

/* As --threads and reports count them: the caller is one, where the library has none. */
static inline unsigned int setup_workers(const struct crest_engine_info *info)
{
	return info->workers ?: 1;
}

/* The text is usually call->profile, then keys of the command's own, which win. */
int setup_profile(struct crest_profile **profile, struct crest_engine *engine, const char *format,
		  ...) __attribute__((format(printf, 3, 4)));

/* The library's default gain for floats, or for @integers of any width. */
int setup_usual_gain(struct crest_engine *engine, bool integers, double *gain_db);

#endif /* CLI_SETUP_H */

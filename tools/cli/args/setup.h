/* SPDX-License-Identifier: MIT */
/* The engine and the profile that the command line asks for. */
#ifndef CLI_SETUP_H
#define CLI_SETUP_H

#include "command.h"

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

#endif /* CLI_SETUP_H */

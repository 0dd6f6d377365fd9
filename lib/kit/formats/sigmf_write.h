/* SPDX-License-Identifier: MIT */
/* Writing SigMF metadata: its start, then the choices as they come, then the rest. */
#ifndef KIT_SIGMF_WRITE_H
#define KIT_SIGMF_WRITE_H

#include "format.h"

int sigmf_start_writing(struct sink *sink);
int sigmf_write_choices(struct sink *sink, const struct crest_block *records, size_t count);
int sigmf_finish_writing(struct sink *sink);

#endif /* KIT_SIGMF_WRITE_H */

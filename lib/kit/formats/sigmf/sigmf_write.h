/* SPDX-License-Identifier: MIT */
/* Writing SigMF metadata: its start, then the choices as they come, then the rest. */
#ifndef KIT_SIGMF_WRITE_H
#define KIT_SIGMF_WRITE_H

#include "kit/formats/raw.h"

/* A sink's state starts with this. */
struct sigmf_writer {
	struct output *metadata;
	struct sample_type type;
};

/* Make @sink->type, which may be NULL, a datatype of SigMF. */
int sigmf_take_type(struct sink *sink, const char *path);
int sigmf_start_writing(struct sink *sink);
int sigmf_write_choices(struct sink *sink, const struct crest_block *records, size_t count);
int sigmf_finish_writing(struct sink *sink);

#endif /* KIT_SIGMF_WRITE_H */

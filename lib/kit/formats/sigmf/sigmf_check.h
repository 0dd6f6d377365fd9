/* SPDX-License-Identifier: MIT */
/* Whether the samples of a SigMF recording are those that its metadata describes. */
#ifndef KIT_SIGMF_CHECK_H
#define KIT_SIGMF_CHECK_H

#include "sigmf_captures.h"

/* Too few for crest:blocks is an error, and for anything else a warning. @name has the samples. */
int sigmf_check_length(struct sigmf_meta *meta, const struct sigmf_captures *captures,
		       const char *name, uint64_t samples);
/* In a pass of its own, so that no sample of a damaged file is used, however few are read. */
int sigmf_check_hash(const struct sigmf_meta *meta, const struct input *data);

#endif /* KIT_SIGMF_CHECK_H */

/* SPDX-License-Identifier: MIT */
/* What a SigMF recording's metadata says, as far as Crest has a use for it. */
#ifndef CLI_SIGMF_META_H
#define CLI_SIGMF_META_H

#include "raw.h"
#include "sigmf_json.h"

/* Bytes that are not samples, before this sample. */
struct sigmf_header {
	uint64_t sample, bytes;
};

struct sigmf_meta {
	struct sigmf_json json;
	json_t *root; /* owns the strings */
	struct sample_type type;
	struct recording recording;
	const char *dataset; /* or NULL */
	uint64_t trailing_bytes;
	struct sigmf_header *headers; /* in the file's order */
	size_t header_count;
};

/* @meta starts as zeros, and needs freeing after a failure too. @input is a regular file. */
int sigmf_meta_read(struct sigmf_meta *meta, struct input *input);
void sigmf_meta_free(struct sigmf_meta *meta);

/* Write @sink->metadata: its start, then the choices as they come, then the rest. */
int sigmf_meta_start(struct sink *sink);
int sigmf_meta_choices(struct sink *sink, const struct crest_block *records, size_t count);
int sigmf_meta_finish(struct sink *sink);

#endif /* CLI_SIGMF_META_H */

/* SPDX-License-Identifier: MIT */
/* What a SigMF recording's metadata says, as far as Crest has a use for it. */
#ifndef KIT_SIGMF_META_H
#define KIT_SIGMF_META_H

#include "raw.h"
#include "sigmf_json.h"

#define SIGMF_EXTENSION "crest"
#define SIGMF_EXTENSION_MAJOR "1"
#define SIGMF_EXTENSION_VERSION SIGMF_EXTENSION_MAJOR ".0.0"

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

/* sigmf.c: the metadata of a source; NULL if there is no source, or it is no recording. */
struct sigmf_meta *sigmf_meta_of(struct source *source);

#endif /* KIT_SIGMF_META_H */

/* SPDX-License-Identifier: MIT */
/* What a SigMF recording's metadata says, as far as Crest has a use for it. */
#ifndef KIT_SIGMF_META_H
#define KIT_SIGMF_META_H

#include "kit/formats/raw.h"
#include "sigmf_json.h"

#define SIGMF_EXTENSION "crest"
#define SIGMF_EXTENSION_MAJOR "1"
/* A recording declares the first version that has its fields. */
#define SIGMF_EXTENSION_VERSION SIGMF_EXTENSION_MAJOR ".0.0"
#define SIGMF_EXTENSION_WITH_FRAME SIGMF_EXTENSION_MAJOR ".1.0"

struct sigmf_meta {
	struct sigmf_json json;
	json_t *root; /* owns the strings */
	json_t *global;
	struct sample_type type;
	struct recording recording;
	const char *dataset; /* or NULL */
	uint64_t trailing_bytes;
};

/*
 * The global object; the rate and the carrier come with the captures.
 * @meta starts as zeros, and needs freeing after a failure too. @input is a regular file.
 */
int sigmf_meta_read(struct sigmf_meta *meta, struct input *input);
void sigmf_meta_free(struct sigmf_meta *meta);

/* sigmf.c: the metadata of a source; NULL if there is no source, or it is no recording. */
struct sigmf_meta *sigmf_meta_of(struct source *source);

#endif /* KIT_SIGMF_META_H */

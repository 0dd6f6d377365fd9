/* SPDX-License-Identifier: MIT */
/* Reading a SigMF recording, be it two files or two members of an archive. */
#ifndef KIT_SIGMF_READ_H
#define KIT_SIGMF_READ_H

#include "sigmf_captures.h"

#define SIGMF_META ".sigmf-meta"
#define SIGMF_DATA ".sigmf-data"

/* A source's state starts with this. */
struct sigmf_reader {
	struct sigmf_meta meta;
	struct sigmf_captures captures;
	struct sigmf_header header; /* the next */
	bool checked; /* is the length, which of a pipe is known only at its end */
};

/* sigmf_archive.c: whether the extension is that of an archive. */
bool sigmf_names_archive(const char *path);

/* The file in core:dataset, without any folder; or NULL. */
const char *sigmf_dataset(const struct sigmf_meta *meta);
/* Hold the metadata, which is read, against the samples, which are open. */
int sigmf_open_samples(struct source *source);

int sigmf_start_reading(struct source *source);
int sigmf_read(struct source *source, void *data, size_t size, size_t *got);
int sigmf_read_choices(struct source *source, struct crest_block *records, size_t count,
		       uint64_t candidates);
void sigmf_free_source(struct source *source);

#endif /* KIT_SIGMF_READ_H */

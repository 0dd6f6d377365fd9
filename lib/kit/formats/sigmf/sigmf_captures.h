/* SPDX-License-Identifier: MIT */
/* Where the samples of a SigMF recording lie in its file, however many captures it has. */
#ifndef KIT_SIGMF_CAPTURES_H
#define KIT_SIGMF_CAPTURES_H

#include "kit/formats/spool.h"
#include "sigmf_meta.h"

#define SIGMF_HELD_HEADERS 32768

/* Bytes that are not samples, before this sample. */
struct sigmf_header {
	uint64_t sample, bytes;
};

struct sigmf_captures {
	uint64_t samples; /* whole ones in the file; 0 in a pipe */
	bool framed; /* it holds other bytes too */
	bool ragged; /* part of a sample follows the last */
	double offset; /* the index by which the metadata means the first sample */
	double last_start; /* of any capture, from the first sample on */
	uint64_t headers, next_header;
	struct sigmf_header held[SIGMF_HELD_HEADERS];
	struct spool *spool; /* the headers after those */
};

/* @captures starts as zeros. This also gives @meta its rate and its carrier. */
int sigmf_captures_read(struct sigmf_captures *captures, struct sigmf_meta *meta,
			const struct input *data);
void sigmf_captures_free(struct sigmf_captures *captures);

int sigmf_headers_rewind(struct sigmf_captures *captures);
/* After the last, @header has no bytes. */
int sigmf_headers_next(struct sigmf_captures *captures, struct sigmf_header *header);

#endif /* KIT_SIGMF_CAPTURES_H */

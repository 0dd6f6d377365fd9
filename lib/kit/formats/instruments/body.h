/* SPDX-License-Identifier: MIT */
/* What the formats share whose samples follow a header with their rate and their length. */
#ifndef KIT_BODY_H
#define KIT_BODY_H

#include "kit/formats/raw.h"
#include "kit/formats/spool.h"

/* Bytes that are read or written at once: whole samples of any type with one channel. */
#define BODY_CHUNK 49152

/* Unlike input_read() and input_peek(), these wait for a pipe: only the end gives less. */
int body_fill(struct input *input, void *data, size_t size, size_t *got);
int body_peek(struct input *input, void *data, size_t size, size_t *got);
/* Pass over @size bytes of @what. It is an error if they are not there. */
int body_skip(struct input *input, uint64_t size, const char *what);
/* Bytes to the end of a regular file; UINT64_MAX for a pipe. */
uint64_t body_left(const struct input *input);

/* Turn @count stored samples, of at most BODY_CHUNK bytes, into the source's next values. */
int body_decode(const struct source *source, const struct sample_type *type, const void *stored,
		size_t count, float *values, size_t *got);
int body_fail_cut(const struct source *source, uint64_t there, uint64_t stated);

int body_need_rate(const struct sink *sink);

/* Samples of sink->type, whose header is known only after the last of them. */
struct body {
	uint64_t count;
	struct spool *spool; /* where the output cannot go back to its header */
};

/* Leave @room bytes for the header, which in a regular file must take just that. */
int body_start(struct sink *sink, size_t room);
/* @see, if not NULL, is shown the samples as they are stored. */
int body_write(struct sink *sink, struct body *body, const float *values, size_t size,
	       void (*see)(struct sink *sink, const void *stored, size_t count));
/* Put the header before the samples. What is written next follows them. */
int body_finish(struct sink *sink, struct body *body, const void *header, size_t size);
/* The free_sink of a format whose state starts with a struct body. */
void body_free_sink(struct sink *sink);

#endif /* KIT_BODY_H */

/* SPDX-License-Identifier: MIT */
/* Making and importing dma-bufs. Functions that return an int give a negative errno on failure. */
#ifndef CREST_TEST_DMABUF_H
#define CREST_TEST_DMABUF_H

#include "queue.h"

/* Was the kernel built with udmabuf? Then a test that needs it must not skip. */
bool has_udmabuf(void);
/*
 * A udmabuf of @size bytes, in whole pages, which are scattered if @data is asked for. Returns
 * its descriptor. Unless NULL, @data gets a view of the bytes that does not hold the dma-buf.
 */
int udmabuf_new(size_t size, uint8_t **data);
/* The references to a dma-buf, of which @fd is one. */
int64_t dmabuf_references(int fd);
/* This leaves @buffer->data alone. */
int buffer_import(struct queue *q, struct buffer *buffer, int fd, uint32_t flags);

/* What follows @key and its colon in the fdinfo of @fd, or "". It lasts until the next call. */
const char *fdinfo_text(int fd, const char *key);
int64_t fdinfo_number(int fd, const char *key);

#endif

/* SPDX-License-Identifier: MIT */
/* Complex values parked in a nameless file, to come back in the same order or transposed. */
#ifndef KIT_SPOOL_H
#define KIT_SPOOL_H

#include "format.h"

struct spool;

/* The first write makes *@spool, which starts as NULL. Sizes are bytes, of whole values. */
int spool_write(struct spool **spool, const void *data, size_t size);
/* Go to the first value. They are @rows rows, to be read by columns: 1 keeps their order. */
int spool_rewind(struct spool *spool, uint64_t rows);
/* @got is 0 only at the end. */
int spool_read(struct spool *spool, void *data, size_t size, size_t *got);
/* Read all that is left, and hand it to @put. */
int spool_drain(struct spool *spool, struct sink *sink,
		int (*put)(struct sink *sink, const void *data, size_t size));
void spool_free(struct spool *spool);

#endif /* KIT_SPOOL_H */

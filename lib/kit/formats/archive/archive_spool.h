/* SPDX-License-Identifier: MIT */
/* Any number of bytes in a spool, which itself takes only whole complex values. */
#ifndef KIT_ARCHIVE_SPOOL_H
#define KIT_ARCHIVE_SPOOL_H

#include "archive.h"
#include "kit/formats/spool.h"

/* It starts as zeros. */
struct archive_spool {
	struct spool *spool;
	uint64_t size;
	char tail[COMPLEX_SIZE];
};

int archive_spool_write(struct archive_spool *bytes, const void *data, size_t size);
/* Write them all as the next member. */
int archive_add_spool(struct archive_writer *writer, const char *name, struct archive_spool *bytes);
void archive_spool_free(struct archive_spool *bytes);

#endif /* KIT_ARCHIVE_SPOOL_H */

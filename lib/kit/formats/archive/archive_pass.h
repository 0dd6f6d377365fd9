/* SPDX-License-Identifier: MIT */
/* One pass of libarchive over a file, at a position of its own. */
#ifndef KIT_ARCHIVE_PASS_H
#define KIT_ARCHIVE_PASS_H

#include "archive_library.h"
#include "kit/formats/input.h"

#ifdef ARCHIVE_SONAME

/* It starts as zeros. */
struct pass {
	const struct input *file;
	struct archive *handle;
	struct archive_entry *entry; /* NULL after the last */
	struct pass *below; /* NULL, or the pass that decompresses for this one */
	uint64_t position;
	uint64_t crc_from; /* the first byte from below that counts for @crc */
	uint32_t crc;
	int failure; /* of the file itself, and already explained */
	char chunk[ARCHIVE_CHUNK];
};

/* Start, or start again. */
int pass_start(struct pass *pass, const struct input *file);
/* The same, for a pass that ends in pass_check(). */
int pass_start_checked(struct pass *pass, const struct input *file);
int pass_next(struct pass *pass);
/* Read what is left of a compressed tar, and check its CRC. */
int pass_check(struct pass *pass);
/* Explain libarchive's last failure as one of @name. */
int pass_fail(const struct pass *pass, const char *name);
void pass_end(struct pass *pass);

#endif

#endif /* KIT_ARCHIVE_PASS_H */

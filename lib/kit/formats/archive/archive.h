/* SPDX-License-Identifier: MIT */
/*
 * The members of a tar (plain, gzip or xz) or a zip, through libarchive, in flat memory. Without
 * that library each call fails and names it, so a caller needs no #ifdef.
 */
#ifndef KIT_ARCHIVE_H
#define KIT_ARCHIVE_H

#include "kit/formats/output.h"

struct archive_member {
	char name[PATH_MAX]; /* with its folders */
	uint64_t size; /* as stated: reading fails if it is not so */
	uint64_t index;
};

/*
 * Hand @take each regular file but macOS's "._" ones, until it returns other than 0, which is then
 * the result. @archive is a regular file or memory, and its position neither counts nor moves.
 */
int archive_each(const struct input *archive,
		 int (*take)(void *context, const struct archive_member *member), void *context);
/*
 * Make @input a regular file named "ARCHIVE(MEMBER)", with the archive's device and inode. It needs
 * input_close() after a failure too, and outlives @archive. A zip's CRC is checked with the last
 * byte. Except in a plain tar, a long seek backwards decodes from the start again.
 */
int archive_open_member(struct input *input, const struct input *archive,
			const struct archive_member *member);

enum archive_kind { PACK_TAR, PACK_TAR_GZIP, PACK_TAR_XZ, PACK_ZIP_DEFLATED, PACK_ZIP_STORED };

#define ARCHIVE_SIZE_UNKNOWN UINT64_MAX /* the member waits in a spool until it ends */

struct archive_writer;

/* The same members give the same bytes. *@writer needs freeing after a failure too. */
int archive_create(struct archive_writer **writer, struct output *output, enum archive_kind kind);
/* End the member before, and start one of exactly @size bytes. A folder's name ends in a slash. */
int archive_begin(struct archive_writer *writer, const char *name, uint64_t size);
int archive_put(struct archive_writer *writer, const void *data, size_t size);
/* End the last member and the archive. The output is then ready to commit. */
int archive_finish(struct archive_writer *writer);
/* Safe on NULL. */
void archive_writer_free(struct archive_writer *writer);

#endif /* KIT_ARCHIVE_H */

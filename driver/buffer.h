/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_BUFFER_H
#define CREST_BUFFER_H

#include <linux/kref.h>

#include "dma.h"
#include "import.h"
#include "pages.h"

struct crest_file;

enum crest_buffer_kind {
	CREST_BUFFER_ALLOCATED,
	CREST_BUFFER_REGISTERED,
	CREST_BUFFER_IMPORTED,
	CREST_BUFFER_KINDS
};

/**
 * struct crest_buffer - memory that jobs can name
 * @ref: one for its handle, and one for each range of an unfinished job
 * @charge: one for @ref, and one for each mapping; the owner is charged until the last goes
 * @file: the owner, which outlives it
 * @kind: where the memory comes from
 * @size: its bytes
 * @read_only: the card must not write it
 * @pages: the memory, unless it is imported
 * @import: the memory, if it is
 * @dma: its mapping
 */
struct crest_buffer {
	struct kref ref;
	struct kref charge;
	struct crest_file *file;
	enum crest_buffer_kind kind;
	u32 size;
	bool read_only;
	union {
		struct crest_pages pages;
		struct crest_attachment import;
	};
	struct crest_dma dma;
};

int crest_buffer_alloc(struct crest_file *file, u64 size, u32 *handle);
int crest_buffer_register(struct crest_file *file, u64 address, u64 size, bool read_only,
			  u32 *handle);
int crest_buffer_import(struct crest_file *file, int fd, bool read_only, u64 *size, u32 *handle);
int crest_buffer_release(struct crest_file *file, u32 handle);
struct crest_buffer *crest_buffer_get(struct crest_file *file, u32 handle);
void crest_buffer_put(struct crest_buffer *buffer);
int crest_buffer_mmap(struct crest_file *file, u32 handle, unsigned long first_page,
		      struct vm_area_struct *vma);

#endif /* CREST_BUFFER_H */

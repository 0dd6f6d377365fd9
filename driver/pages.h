/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_PAGES_H
#define CREST_PAGES_H

#include <linux/mm_types.h>
#include <linux/types.h>

/**
 * struct crest_pages - some bytes of memory that stay where they are
 * @page: the pages that hold them
 * @count: how many of those are held
 * @offset: of the first byte in the first page
 * @size: bytes
 * @read_only: the card must not write them
 * @mm: the address space charged for the pins; NULL if the driver allocated the pages
 */
struct crest_pages {
	struct page **page;
	unsigned int count;
	unsigned int offset;
	u32 size;
	bool read_only;
	struct mm_struct *mm;
};

int crest_pages_alloc(struct crest_pages *pages, u32 size);
int crest_pages_copy(struct crest_pages *pages, const void __user *from, u32 size);
int crest_pages_pin(struct crest_pages *pages, unsigned long address, u32 size, bool read_only);
void crest_pages_release(struct crest_pages *pages);

#endif /* CREST_PAGES_H */

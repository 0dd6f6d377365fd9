// SPDX-License-Identifier: GPL-2.0-only
/*
 * The memory behind buffers and profiles: allocated here, or pinned in a process.
 *
 * Allocated pages are ordinary ones, and each mapping holds its own reference to them. So they can
 * stay mapped after the buffer, or the card, is gone, which coherent DMA memory could not.
 */

#include <linux/capability.h>
#include <linux/mm.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "pages.h"

#define CREST_GFP (GFP_KERNEL_ACCOUNT | __GFP_ZERO | __GFP_NOWARN)

static unsigned int crest_pages_needed(const struct crest_pages *pages)
{
	return PFN_UP(pages->offset + pages->size);
}

static int crest_pages_init(struct crest_pages *pages, unsigned int offset, u32 size)
{
	*pages = (struct crest_pages){ .offset = offset, .size = size };
	pages->page = kvcalloc(crest_pages_needed(pages), sizeof(*pages->page), GFP_KERNEL_ACCOUNT);
	return pages->page ? 0 : -ENOMEM;
}

/* Add a run of adjacent pages if one is at hand, as runs make fewer DMA segments; else one page. */
static int crest_pages_grow(struct crest_pages *pages)
{
	unsigned int left = crest_pages_needed(pages) - pages->count;
	unsigned int order = min_t(unsigned int, ilog2(left), PAGE_ALLOC_COSTLY_ORDER);
	struct page *page = order ? alloc_pages(CREST_GFP | __GFP_NORETRY, order) : NULL;
	unsigned int i;

	if (page) {
		split_page(page, order);
	} else {
		order = 0;
		page = alloc_page(CREST_GFP | __GFP_RETRY_MAYFAIL);
		if (!page)
			return -ENOMEM;
	}
	for (i = 0; i < 1U << order; i++)
		pages->page[pages->count++] = page + i;
	return 0;
}

int crest_pages_alloc(struct crest_pages *pages, u32 size)
{
	int err;

	err = crest_pages_init(pages, 0, size);
	while (!err && pages->count < crest_pages_needed(pages)) {
		err = fatal_signal_pending(current) ? -EINTR : crest_pages_grow(pages);
		cond_resched();
	}
	if (err)
		crest_pages_release(pages);
	return err;
}

/* Make a copy of a process's bytes, for the card to read. */
int crest_pages_copy(struct crest_pages *pages, const void __user *from, u32 size)
{
	unsigned int i;
	int err;

	err = crest_pages_alloc(pages, size);
	if (err)
		return err;
	pages->read_only = true;

	for (i = 0; i < pages->count; i++) {
		size_t done = i * PAGE_SIZE;

		if (copy_from_user(page_address(pages->page[i]), from + done,
				   min_t(size_t, size - done, PAGE_SIZE))) {
			crest_pages_release(pages);
			return -EFAULT;
		}
	}
	return 0;
}

static int crest_pages_charge(struct crest_pages *pages)
{
	unsigned int count = crest_pages_needed(pages);
	struct mm_struct *mm = current->mm;

	if (atomic64_add_return(count, &mm->pinned_vm) > rlimit(RLIMIT_MEMLOCK) >> PAGE_SHIFT &&
	    !capable(CAP_IPC_LOCK)) {
		atomic64_sub(count, &mm->pinned_vm);
		return -ENOMEM;
	}
	mmgrab(mm);
	pages->mm = mm;
	return 0;
}

/* How many pages, @most at most, lie between @address and the end of its mapping. */
static unsigned int crest_pages_in_vma(unsigned long address, unsigned int most)
{
	struct vm_area_struct *vma;

	mmap_read_lock(current->mm);
	vma = vma_lookup(current->mm, address);
	if (vma)
		most = min_t(unsigned long, most, PFN_DOWN(vma->vm_end - address));
	mmap_read_unlock(current->mm);
	return most;
}

static int crest_pages_pin_more(struct crest_pages *pages, unsigned long first_page)
{
	unsigned long address = first_page + pages->count * PAGE_SIZE;
	unsigned int left = crest_pages_needed(pages) - pages->count;
	struct page **next = pages->page + pages->count;
	int ret;

	/*
	 * Ask for write access even to input. A read-only pin of untouched memory gets the zero
	 * page, and the process's first store would go to another. So fall back only for the
	 * mapping that refuses.
	 */
	ret = pin_user_pages_fast(address, left, FOLL_LONGTERM | FOLL_WRITE, next);
	if (ret == -EFAULT && pages->read_only)
		ret = pin_user_pages_fast(address, crest_pages_in_vma(address, left), FOLL_LONGTERM,
					  next);
	if (ret <= 0)
		return ret ?: -EFAULT;
	pages->count += ret;
	return 0;
}

/* Pin bytes of the calling process, and charge them to its RLIMIT_MEMLOCK. */
int crest_pages_pin(struct crest_pages *pages, unsigned long address, u32 size, bool read_only)
{
	int err;

	if (!access_ok((void __user *)address, size))
		return -EFAULT;
	err = crest_pages_init(pages, offset_in_page(address), size);
	if (err)
		return err;
	pages->read_only = read_only;

	err = crest_pages_charge(pages);
	while (!err && pages->count < crest_pages_needed(pages))
		err = crest_pages_pin_more(pages, address & PAGE_MASK);
	if (err)
		crest_pages_release(pages);
	return err;
}

void crest_pages_release(struct crest_pages *pages)
{
	unsigned int i;

	if (pages->mm) {
		unpin_user_pages_dirty_lock(pages->page, pages->count, !pages->read_only);
		atomic64_sub(crest_pages_needed(pages), &pages->mm->pinned_vm);
		mmdrop(pages->mm);
	} else {
		for (i = 0; i < pages->count; i++)
			put_page(pages->page[i]);
	}
	kvfree(pages->page);
}

// SPDX-License-Identifier: GPL-2.0-only
/* Buffers: their handles, limits and lifetime. */

#include <linux/mm.h>
#include <linux/slab.h>

#include "buffer.h"
#include "file.h"

/* An import costs the driver a scatter table, as pinned memory does, so they share a limit. */
static struct crest_quota *crest_buffer_quota(struct crest_file *file, enum crest_buffer_kind kind)
{
	return kind == CREST_BUFFER_ALLOCATED ? &file->allocated_quota : &file->registered_quota;
}

static struct crest_buffer *crest_buffer_new(struct crest_file *file, enum crest_buffer_kind kind,
					     u64 size, bool read_only)
{
	struct crest_quota *quota = crest_buffer_quota(file, kind);
	struct crest_buffer *buffer;
	int err = -ENOSPC;

	if (!size)
		return ERR_PTR(-EINVAL);
	if (size > CREST_MAX_BUFFER_SIZE)
		return ERR_PTR(-E2BIG);
	if (!crest_quota_take(&file->buffer_quota, 1))
		return ERR_PTR(-ENOSPC);
	if (!crest_quota_take(quota, size))
		goto return_buffer;

	err = -ENOMEM;
	buffer = kzalloc(sizeof(*buffer), GFP_KERNEL_ACCOUNT);
	if (!buffer)
		goto return_bytes;
	kref_init(&buffer->ref);
	kref_init(&buffer->charge);
	buffer->file = file;
	buffer->kind = kind;
	buffer->size = size;
	buffer->read_only = read_only;
	atomic64_add(size, &file->memory[kind]);
	return buffer;

return_bytes:
	crest_quota_return(quota, size);
return_buffer:
	crest_quota_return(&file->buffer_quota, 1);
	return ERR_PTR(err);
}

static void crest_buffer_delete(struct crest_buffer *buffer)
{
	struct crest_file *file = buffer->file;

	atomic64_sub(buffer->size, &file->memory[buffer->kind]);
	crest_quota_return(crest_buffer_quota(file, buffer->kind), buffer->size);
	crest_quota_return(&file->buffer_quota, 1);
	kfree(buffer);
}

static int crest_buffer_map(struct crest_buffer *buffer, struct device *dev)
{
	int err;

	if (buffer->kind != CREST_BUFFER_IMPORTED)
		return crest_dma_map(&buffer->dma, dev, &buffer->pages);

	err = crest_import_attach(&buffer->import, dev);
	if (err)
		return err;
	err = crest_dma_borrow(&buffer->dma, dev, buffer->import.sgt, buffer->size);
	if (err)
		crest_import_detach(&buffer->import);
	return err;
}

static void crest_buffer_unmap(struct crest_buffer *buffer)
{
	crest_dma_unmap(&buffer->dma);
	if (buffer->kind == CREST_BUFFER_IMPORTED)
		crest_import_detach(&buffer->import);
}

static void crest_buffer_release_memory(struct crest_buffer *buffer)
{
	if (buffer->kind == CREST_BUFFER_IMPORTED)
		crest_import_put(&buffer->import);
	else
		crest_pages_release(&buffer->pages);
}

/* Map a buffer that has its memory and give it a handle; or else free it. */
static int crest_buffer_publish(struct crest_buffer *buffer, u32 *handle)
{
	struct crest_file *file = buffer->file;
	struct crest_card *card = file->card;
	int err;

	err = crest_card_enter(card);
	if (err)
		goto release_memory;
	err = crest_buffer_map(buffer, &card->pdev->dev);
	if (err)
		goto leave_card;
	err = xa_alloc_cyclic(&file->buffers, handle, buffer, CREST_BUFFER_HANDLES,
			      &file->next_buffer, GFP_KERNEL_ACCOUNT);
	if (err < 0)
		goto unmap;
	crest_card_leave(card);
	return 0;

unmap:
	crest_buffer_unmap(buffer);
leave_card:
	crest_card_leave(card);
release_memory:
	crest_buffer_release_memory(buffer);
	crest_buffer_delete(buffer);
	return err;
}

int crest_buffer_alloc(struct crest_file *file, u64 size, u32 *handle)
{
	struct crest_buffer *buffer;
	int err;

	buffer = crest_buffer_new(file, CREST_BUFFER_ALLOCATED, size, false);
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);
	err = crest_pages_alloc(&buffer->pages, size);
	if (err) {
		crest_buffer_delete(buffer);
		return err;
	}
	return crest_buffer_publish(buffer, handle);
}

int crest_buffer_register(struct crest_file *file, u64 address, u64 size, bool read_only,
			  u32 *handle)
{
	struct crest_buffer *buffer;
	int err;

	buffer = crest_buffer_new(file, CREST_BUFFER_REGISTERED, size, read_only);
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);
	err = crest_pages_pin(&buffer->pages, address, size, read_only);
	if (err) {
		crest_buffer_delete(buffer);
		return err;
	}
	return crest_buffer_publish(buffer, handle);
}

int crest_buffer_import(struct crest_file *file, int fd, bool read_only, u64 *size, u32 *handle)
{
	struct crest_attachment import;
	struct crest_buffer *buffer;
	ssize_t bytes;

	bytes = crest_import_get(&import, fd, read_only);
	if (bytes < 0)
		return bytes;
	buffer = crest_buffer_new(file, CREST_BUFFER_IMPORTED, bytes, read_only);
	if (IS_ERR(buffer)) {
		crest_import_put(&import);
		return PTR_ERR(buffer);
	}
	buffer->import = import;
	*size = bytes;
	return crest_buffer_publish(buffer, handle);
}

/* Give up the handle. The buffer lasts until its jobs have finished. */
int crest_buffer_release(struct crest_file *file, u32 handle)
{
	struct crest_buffer *buffer = xa_erase(&file->buffers, handle);

	lockdep_assert_held(&file->card->state_lock);

	if (!buffer)
		return -ENOENT;
	crest_buffer_put(buffer);
	return 0;
}

struct crest_buffer *crest_buffer_get(struct crest_file *file, u32 handle)
{
	struct crest_buffer *buffer;

	lockdep_assert_held(&file->card->state_lock);

	xa_lock(&file->buffers);
	buffer = xa_load(&file->buffers, handle);
	if (buffer)
		kref_get(&buffer->ref);
	xa_unlock(&file->buffers);
	return buffer;
}

static void crest_buffer_uncharge(struct kref *charge)
{
	crest_buffer_delete(container_of(charge, struct crest_buffer, charge));
}

static void crest_buffer_free(struct kref *ref)
{
	struct crest_buffer *buffer = container_of(ref, struct crest_buffer, ref);

	crest_buffer_unmap(buffer);
	crest_buffer_release_memory(buffer);
	kref_put(&buffer->charge, crest_buffer_uncharge);
}

void crest_buffer_put(struct crest_buffer *buffer)
{
	kref_put(&buffer->ref, crest_buffer_free);
}

static void crest_buffer_vm_open(struct vm_area_struct *vma)
{
	struct crest_buffer *buffer = vma->vm_private_data;

	kref_get(&buffer->charge);
}

static void crest_buffer_vm_close(struct vm_area_struct *vma)
{
	struct crest_buffer *buffer = vma->vm_private_data;

	kref_put(&buffer->charge, crest_buffer_uncharge);
}

/* A mapping keeps the pages of a released buffer, so it must keep their charge too. */
static const struct vm_operations_struct crest_buffer_vm_ops = {
	.open = crest_buffer_vm_open,
	.close = crest_buffer_vm_close,
};

int crest_buffer_mmap(struct crest_file *file, u32 handle, unsigned long first_page,
		      struct vm_area_struct *vma)
{
	struct crest_buffer *buffer = crest_buffer_get(file, handle);
	unsigned long count = vma_pages(vma);
	int err = -EINVAL;

	if (!buffer)
		return -EINVAL;
	if (buffer->kind == CREST_BUFFER_ALLOCATED && first_page + count <= buffer->pages.count)
		err = vm_insert_pages(vma, vma->vm_start, buffer->pages.page + first_page, &count);
	if (!err) {
		vma->vm_private_data = buffer;
		vma->vm_ops = &crest_buffer_vm_ops;
		crest_buffer_vm_open(vma);
	}
	crest_buffer_put(buffer);
	return err;
}

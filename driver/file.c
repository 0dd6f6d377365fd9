// SPDX-License-Identifier: GPL-2.0-only
/* /dev/crestN: open, close, mmap and poll. */

#include <linux/capability.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "buffer.h"
#include "compat.h"
#include "file.h"
#include "ioctl.h"
#include "profile.h"
#include "ring.h"

static struct crest_file *crest_file_new(struct crest_card *card)
{
	struct crest_file *file = kzalloc(sizeof(*file), GFP_KERNEL_ACCOUNT);

	if (!file)
		return NULL;

	get_device(&card->dev);
	file->card = card;
	mmgrab(current->mm);
	file->mm = current->mm;
	crest_client_init(&file->client);
	crest_queue_init(&file->queue, card);
	xa_init_flags(&file->buffers, XA_FLAGS_ALLOC | XA_FLAGS_ACCOUNT);
	xa_init_flags(&file->profiles, XA_FLAGS_ALLOC | XA_FLAGS_ACCOUNT);
	crest_quota_init(&file->buffer_quota, card->info.max_buffers);
	crest_quota_init(&file->profile_quota, card->info.max_profiles);
	crest_quota_init(&file->allocated_quota, card->info.max_allocated);
	crest_quota_init(&file->registered_quota, card->info.max_registered);
	return file;
}

static void crest_file_free(struct crest_file *file)
{
	xa_destroy(&file->profiles);
	xa_destroy(&file->buffers);
	crest_queue_fini(&file->queue);
	crest_client_fini(&file->client);
	mmdrop(file->mm);
	put_device(&file->card->dev);
	kfree(file);
}

static int crest_file_add(struct crest_file *file, const struct file *filp)
{
	struct crest_card *card = file->card;
	u32 queues = card->info.max_queues, *id = &file->queue.id;
	int err;

	err = xa_alloc(&card->files, id, file, XA_LIMIT(0, queues - 1), GFP_KERNEL);
	if (err != -EBUSY || !(filp->f_flags & O_NONBLOCK) || !capable(CAP_SYS_ADMIN))
		return err;
	return xa_alloc(&card->files, id, file, XA_LIMIT(queues, queues + CREST_CONTROL_FILES - 1),
			GFP_KERNEL);
}

static int crest_open(struct inode *inode, struct file *filp)
{
	struct crest_card *card = container_of(inode->i_cdev, struct crest_card, cdev);
	struct crest_file *file;
	int err;

	if (!current->mm)
		return -EPERM;
	/* Or the right to read the node would be the right to pin memory and run jobs. */
	if (!(filp->f_mode & FMODE_READ) || !(filp->f_mode & FMODE_WRITE))
		return -EACCES;
	file = crest_file_new(card);
	if (!file)
		return -ENOMEM;

	err = crest_card_enter(card);
	if (err)
		goto free_file;
	err = crest_file_add(file, filp);
	crest_card_leave(card);
	if (err)
		goto free_file;

	filp->private_data = file;
	return nonseekable_open(inode, filp);

free_file:
	crest_file_free(file);
	return err;
}

/*
 * Stop the file's jobs, complete them with @status, and only then free what they used. Close and
 * the card's removal both do this; whichever comes second finds nothing left.
 */
void crest_file_detach(struct crest_file *file, enum crest_status status)
{
	unsigned long handle;
	void *entry;

	crest_queue_detach(&file->queue, status);
	xa_for_each(&file->profiles, handle, entry)
		crest_profile_release(file, handle);
	xa_for_each(&file->buffers, handle, entry)
		crest_buffer_release(file, handle);
}

static int crest_release(struct inode *inode, struct file *filp)
{
	struct crest_file *file = filp->private_data;
	struct crest_card *card = file->card;

	/* Not crest_card_enter(): closing must work on a card in any state. */
	down_read(&card->state_lock);
	crest_file_detach(file, CREST_STATUS_ABORTED);
	xa_erase(&card->files, file->queue.id);
	up_read(&card->state_lock);

	crest_file_free(file);
	return 0;
}

static int crest_file_check(const struct crest_file *file)
{
	if (current->mm != file->mm)
		return -EPERM;
	return crest_card_is_gone(file->card) ? -ENODEV : 0;
}

static long crest_file_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct crest_file *file = filp->private_data;

	return crest_file_check(file) ?: crest_ioctl(file, cmd, (void __user *)arg);
}

/*
 * Not .mmap_prepare: remap_vmalloc_range() has no form for it, and it may hold no reference to a
 * buffer until the pages are in, which another thread could free meanwhile.
 */
static int crest_mmap(struct file *filp, struct vm_area_struct *vma)
{
	unsigned long window = vma->vm_pgoff / PFN_DOWN(CREST_WINDOW_SIZE);
	unsigned long first_page = vma->vm_pgoff % PFN_DOWN(CREST_WINDOW_SIZE);
	struct crest_file *file = filp->private_data;
	int err;

	err = crest_file_check(file);
	if (err)
		return err;
	if (!(vma->vm_flags & VM_MAYSHARE) || window >= CREST_WINDOWS)
		return -EINVAL;
	vm_flags_set(vma, VM_DONTCOPY | VM_DONTEXPAND);

	if (!window)
		return crest_queue_mmap(&file->queue, vma);

	err = crest_card_enter(file->card);
	if (err)
		return err;
	err = crest_buffer_mmap(file, window, first_page, vma);
	crest_card_leave(file->card);
	return err;
}

static __poll_t crest_poll(struct file *filp, poll_table *table)
{
	struct crest_file *file = filp->private_data;
	struct crest_queue *queue = &file->queue;
	__poll_t events = 0;

	poll_wait(filp, &queue->wait, table);
	if (crest_card_is_gone(file->card))
		events |= EPOLLHUP;
	if (crest_ring_is_ready(queue) && crest_ring_unread(queue))
		events |= EPOLLIN | EPOLLRDNORM;
	return events;
}

const struct file_operations crest_fops = {
	.owner = THIS_MODULE,
	.open = crest_open,
	.release = crest_release,
	.unlocked_ioctl = crest_file_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.mmap = crest_mmap,
	.poll = crest_poll,
	.show_fdinfo = crest_show_fdinfo,
};

// SPDX-License-Identifier: GPL-2.0-only
/* The ioctls: copying their structures, and checking flags and reserved fields. */

#include <linux/capability.h>
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "buffer.h"
#include "clock.h"
#include "file.h"
#include "hw.h"
#include "ioctl.h"
#include "profile.h"
#include "ring.h"

union crest_ioctl_args {
	struct crest_info info;
	struct crest_setup setup;
	struct crest_alloc alloc;
	struct crest_register reg;
	struct crest_import import;
	struct crest_load load;
	struct crest_release release;
	struct crest_enter enter;
	struct crest_stats stats;
	struct crest_reset reset;
	struct crest_cancel cancel;
	struct crest_prioritise prioritise;
};

static int crest_ioctl_info(struct crest_file *file, union crest_ioctl_args *args)
{
	args->info = file->card->info;
	return 0;
}

static int crest_ioctl_setup(struct crest_file *file, union crest_ioctl_args *args)
{
	if (args->setup.flags)
		return -EINVAL;
	args->setup.mmap_offset = 0;
	return crest_queue_setup(&file->queue, &args->setup);
}

static int crest_ioctl_buffer_alloc(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_alloc *alloc = &args->alloc;
	int err;

	if (alloc->flags)
		return -EINVAL;
	err = crest_buffer_alloc(file, alloc->size, &alloc->handle);
	if (err)
		return err;
	alloc->mmap_offset = alloc->handle * CREST_WINDOW_SIZE;
	return 0;
}

static int crest_ioctl_buffer_register(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_register *reg = &args->reg;

	if (reg->flags & ~CREST_BUFFER_READ_ONLY)
		return -EINVAL;
	return crest_buffer_register(file, reg->address, reg->size,
				     reg->flags & CREST_BUFFER_READ_ONLY, &reg->handle);
}

static int crest_ioctl_buffer_import(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_import *import = &args->import;

	if (import->flags & ~CREST_BUFFER_READ_ONLY || import->reserved)
		return -EINVAL;
	return crest_buffer_import(file, import->fd, import->flags & CREST_BUFFER_READ_ONLY,
				   &import->size, &import->handle);
}

static int crest_ioctl_profile_load(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_load *load = &args->load;
	int ret;

	if (load->flags)
		return -EINVAL;
	load->handle = 0;
	ret = crest_profile_load(file, u64_to_user_ptr(load->address), load->size, &load->handle);
	if (ret < 0)
		return ret;
	load->status = ret;
	return 0;
}

static int crest_ioctl_release(struct crest_file *file, const struct crest_release *release,
			       int (*release_handle)(struct crest_file *, u32))
{
	int err;

	if (release->flags)
		return -EINVAL;
	err = crest_card_enter(file->card);
	if (err)
		return err;
	err = release_handle(file, release->handle);
	crest_card_leave(file->card);
	return err;
}

static int crest_ioctl_buffer_release(struct crest_file *file, union crest_ioctl_args *args)
{
	return crest_ioctl_release(file, &args->release, crest_buffer_release);
}

static int crest_ioctl_profile_release(struct crest_file *file, union crest_ioctl_args *args)
{
	return crest_ioctl_release(file, &args->release, crest_profile_release);
}

static int crest_ioctl_enter(struct crest_file *file, union crest_ioctl_args *args)
{
	const struct crest_enter *enter = &args->enter;
	struct crest_queue *queue = &file->queue;
	ktime_t deadline = KTIME_MAX;
	int taken = 0, err = 0;

	if (enter->flags & ~CREST_ENTER_DEADLINE || enter->reserved || !crest_ring_is_ready(queue))
		return -EINVAL;
	if (enter->flags & CREST_ENTER_DEADLINE)
		deadline = crest_clock_from_user(enter->deadline_ns);
	else if (enter->deadline_ns)
		return -EINVAL;
	crest_count(&queue->counters, enters, 1);
	crest_count(&file->card->counters, enters, 1);

	if (enter->submit)
		taken = crest_ring_submit(file, enter->submit, deadline);
	if (taken >= 0 && enter->min_complete)
		err = crest_ring_wait(queue, enter->min_complete, deadline);
	if (taken > 0)
		return taken;
	err = taken ?: err;

	/* As in poll(), a signal's handler ends the wait even under SA_RESTART. */
	return err == -ERESTARTSYS ? -ERESTARTNOHAND : err;
}

static int crest_ioctl_stats(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_stats *stats = &args->stats;

	if (stats->flags || stats->reserved)
		return -EINVAL;
	crest_stats_read(file->card, &file->queue.counters, stats);
	return 0;
}

static int crest_ioctl_reset(struct crest_file *file, union crest_ioctl_args *args)
{
	if (args->reset.flags || args->reset.reserved)
		return -EINVAL;
	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	return crest_recovery_force(file->card);
}

static int crest_ioctl_cancel(struct crest_file *file, union crest_ioctl_args *args)
{
	struct crest_cancel *cancel = &args->cancel;
	bool all = cancel->flags & CREST_CANCEL_ALL;

	if (cancel->flags & ~CREST_CANCEL_ALL || (all && cancel->user_data) ||
	    !crest_ring_is_ready(&file->queue))
		return -EINVAL;
	if (!crest_hw_can_share(file->card))
		return -EOPNOTSUPP;
	cancel->jobs = crest_ring_cancel(&file->queue, all ? NULL : &cancel->user_data);
	return 0;
}

static int crest_ioctl_priority(struct crest_file *file, union crest_ioctl_args *args)
{
	const struct crest_prioritise *asked = &args->prioritise;

	if (asked->flags || asked->priority >= CREST_QUEUE_PRIORITIES ||
	    !crest_ring_is_ready(&file->queue))
		return -EINVAL;
	if (!crest_hw_can_share(file->card))
		return -EOPNOTSUPP;
	if (asked->priority == CREST_QUEUE_HIGH && !capable(CAP_SYS_NICE))
		return -EPERM;
	return crest_queue_prioritise(&file->queue, asked->priority);
}

struct crest_ioctl_entry {
	unsigned int cmd;
	unsigned int min_size; /* of the structure's first version */
	int (*run)(struct crest_file *file, union crest_ioctl_args *args);
};

/* In the order of their numbers, which index it. */
static const struct crest_ioctl_entry crest_ioctls[] = {
	{ CREST_IOCTL_INFO, offsetofend(struct crest_info, max_kernel_memory), crest_ioctl_info },
	{ CREST_IOCTL_SETUP, offsetofend(struct crest_setup, mmap_size), crest_ioctl_setup },
	{ CREST_IOCTL_BUFFER_ALLOC, offsetofend(struct crest_alloc, mmap_offset),
	  crest_ioctl_buffer_alloc },
	{ CREST_IOCTL_BUFFER_REGISTER, offsetofend(struct crest_register, handle),
	  crest_ioctl_buffer_register },
	{ CREST_IOCTL_BUFFER_RELEASE, offsetofend(struct crest_release, flags),
	  crest_ioctl_buffer_release },
	{ CREST_IOCTL_PROFILE_LOAD, offsetofend(struct crest_load, status),
	  crest_ioctl_profile_load },
	{ CREST_IOCTL_PROFILE_RELEASE, offsetofend(struct crest_release, flags),
	  crest_ioctl_profile_release },
	{ CREST_IOCTL_ENTER, offsetofend(struct crest_enter, deadline_ns), crest_ioctl_enter },
	{ CREST_IOCTL_STATS, offsetofend(struct crest_stats, resets), crest_ioctl_stats },
	{ CREST_IOCTL_RESET, offsetofend(struct crest_reset, reserved), crest_ioctl_reset },
	{ CREST_IOCTL_CANCEL, offsetofend(struct crest_cancel, jobs), crest_ioctl_cancel },
	{ CREST_IOCTL_PRIORITY, offsetofend(struct crest_prioritise, flags), crest_ioctl_priority },
	{ CREST_IOCTL_BUFFER_IMPORT, offsetofend(struct crest_import, reserved),
	  crest_ioctl_buffer_import },
};

/* The size is not part of the match: a structure may be older or newer than the driver's. */
static const struct crest_ioctl_entry *crest_ioctl_find(unsigned int cmd)
{
	const struct crest_ioctl_entry *entry;

	if (_IOC_NR(cmd) >= ARRAY_SIZE(crest_ioctls))
		return NULL;
	entry = &crest_ioctls[array_index_nospec(_IOC_NR(cmd), ARRAY_SIZE(crest_ioctls))];
	return (entry->cmd ^ cmd) & ~IOCSIZE_MASK ? NULL : entry;
}

static int crest_ioctl_copy_out(void __user *user, size_t user_size, const void *args, size_t size)
{
	if (copy_to_user(user, args, min(size, user_size)))
		return -EFAULT;
	if (user_size > size && clear_user(user + size, user_size - size))
		return -EFAULT;
	return 0;
}

/* A call whose command gave way to a reset has had no effect, and starts again after it. */
static int crest_ioctl_run(struct crest_file *file, const struct crest_ioctl_entry *entry,
			   union crest_ioctl_args *args)
{
	int ret;

	while ((ret = entry->run(file, args)) == CREST_ADMIN_GAVE_WAY)
		if (signal_pending(current))
			return -ERESTARTSYS;
	return ret;
}

long crest_ioctl(struct crest_file *file, unsigned int cmd, void __user *user)
{
	const struct crest_ioctl_entry *entry = crest_ioctl_find(cmd);
	size_t size, user_size = _IOC_SIZE(cmd);
	union crest_ioctl_args args;
	int ret = 0;

	if (!entry)
		return -ENOTTY;
	if (user_size < entry->min_size)
		return -EINVAL;
	size = min_t(size_t, _IOC_SIZE(entry->cmd), sizeof(args));

	memset(&args, 0, sizeof(args));
	if (cmd & IOC_IN)
		ret = copy_struct_from_user(&args, size, user, user_size);
	/* Try the way out first, so as to make nothing whose handle the caller cannot be told. */
	if (!ret && (cmd & IOC_INOUT) == IOC_INOUT)
		ret = crest_ioctl_copy_out(user, user_size, &args, size);
	if (!ret)
		ret = crest_ioctl_run(file, entry, &args);
	if (!ret && cmd & IOC_OUT)
		ret = crest_ioctl_copy_out(user, user_size, &args, size);
	return ret;
}

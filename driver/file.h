/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_FILE_H
#define CREST_FILE_H

#include <linux/fs.h>

#include "buffer.h"
#include "card.h"
#include "fdinfo.h"
#include "queue.h"
#include "quota.h"

/*
 * Offsets for mmap() are windows as large as the largest buffer: window 0 holds the rings, and
 * window N the buffer with handle N. The last ends at 2^44, which is a 32-bit program's reach.
 */
#define CREST_WINDOW_SIZE ((u64)CREST_MAX_BUFFER_SIZE)
#define CREST_WINDOWS (BIT_ULL(44) / CREST_WINDOW_SIZE)

/* Apart, and each used in rotation, so that a stale or mixed-up handle names nothing. */
#define CREST_BUFFER_HANDLES XA_LIMIT(1, CREST_WINDOWS - 1)
#define CREST_PROFILE_HANDLES XA_LIMIT(CREST_WINDOWS, INT_MAX)

/**
 * struct crest_file - an open file; calls and mappings keep it alive through &struct file
 * @card: held
 * @mm: the address space that opened it, and alone may use it; held
 * @client: its name in fdinfo
 * @queue: its queue
 * @buffers: by handle
 * @profiles: by handle
 * @next_buffer: where the search for a free handle starts
 * @next_profile: likewise
 * @buffer_quota: buffers, counting released ones that jobs or mappings still use
 * @profile_quota: profiles, likewise
 * @allocated_quota: bytes in buffers that the driver allocates
 * @registered_quota: bytes in buffers that the process registers or imports
 * @memory: the bytes that those two count, by &enum crest_buffer_kind
 */
struct crest_file {
	struct crest_card *card;
	struct mm_struct *mm;
	struct crest_client client;
	struct crest_queue queue;
	struct xarray buffers;
	struct xarray profiles;
	u32 next_buffer;
	u32 next_profile;
	struct crest_quota buffer_quota;
	struct crest_quota profile_quota;
	struct crest_quota allocated_quota;
	struct crest_quota registered_quota;
	atomic64_t memory[CREST_BUFFER_KINDS];
};

extern const struct file_operations crest_fops;

void crest_file_detach(struct crest_file *file, enum crest_status status);

#endif /* CREST_FILE_H */

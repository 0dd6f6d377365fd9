/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CREST_PROFILE_H
#define CREST_PROFILE_H

#include <linux/kref.h>

#include "../uapi/crest_abi.h"
#include "dma.h"
#include "pages.h"

struct crest_file;

/**
 * struct crest_profile - a profile that is loaded on the card
 * @ref: one for its handle, and one for each unfinished job
 * @file: the owner, which outlives it
 * @id: its number on the card
 * @lost: the card had no memory for it after a reset; written with state_lock for writing,
 *	or for reading and with the owner's queue lock
 * @tried: the owner's batch in which the card last refused it again
 * @pages: a copy of its bytes, kept to load it again after a reset
 * @dma: their mapping
 */
struct crest_profile {
	struct kref ref;
	struct crest_file *file;
	u32 id;
	bool lost;
	u64 tried;
	struct crest_pages pages;
	struct crest_dma dma;
};

int crest_profile_load(struct crest_file *file, const void __user *desc, u32 size, u32 *handle);
int crest_profile_replay(struct crest_profile *profile);
enum crest_status crest_profile_revive(struct crest_profile *profile);
int crest_profile_release(struct crest_file *file, u32 handle);
struct crest_profile *crest_profile_get(struct crest_file *file, u32 handle);
void crest_profile_put(struct crest_profile *profile);

#endif /* CREST_PROFILE_H */

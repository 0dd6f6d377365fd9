// SPDX-License-Identifier: GPL-2.0-only
/* Profiles. The driver bounds, keeps and forwards their bytes; only the card reads them. */

#include <linux/slab.h>

#include "file.h"
#include "profile.h"

#define CREST_PROFILE_REFUSALS                                           \
	(BIT(CREST_STATUS_BAD_PROFILE) | BIT(CREST_STATUS_UNSUPPORTED) | \
	 BIT(CREST_STATUS_OVER_LIMIT) | BIT(CREST_STATUS_NO_MEMORY) | BIT(CREST_STATUS_DMA_ERROR))

static int crest_profile_send(struct crest_profile *profile, unsigned long refusals)
{
	struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_PROFILE_LOAD),
		.id = cpu_to_le32(profile->id),
	};

	crest_dma_give(&profile->dma, 0, profile->pages.size, &command.profile);
	return crest_admin_try(profile->file->card, &command, refusals);
}

/* Load the profile again, under the same id, onto a card that was reset. */
int crest_profile_replay(struct crest_profile *profile)
{
	int ret = crest_profile_send(profile, BIT(CREST_STATUS_NO_MEMORY));

	profile->lost = ret;
	return min(ret, 0);
}

/* Try again to load one that is lost, once a batch. Returns the status for a job that names it. */
enum crest_status crest_profile_revive(struct crest_profile *profile)
{
	const struct crest_queue *queue = &profile->file->queue;

	lockdep_assert_held(&queue->lock);

	if (profile->lost && profile->tried != queue->batches) {
		if (crest_profile_replay(profile))
			return CREST_STATUS_RESET;
		profile->tried = queue->batches;
	}
	return profile->lost ? CREST_STATUS_NO_MEMORY : CREST_STATUS_OK;
}

/* Returns as crest_profile_load() does. */
static int crest_profile_attach(struct crest_profile *profile)
{
	struct crest_card *card = profile->file->card;
	int ret;

	ret = crest_dma_map(&profile->dma, &card->pdev->dev, &profile->pages);
	if (ret)
		return ret;
	ret = xa_alloc(&card->profiles, &profile->id, profile,
		       XA_LIMIT(0, card->info.max_card_profiles - 1), GFP_KERNEL);
	if (ret) {
		ret = ret == -EBUSY ? -ENOSPC : ret;
		goto unmap;
	}
	ret = crest_profile_send(profile, CREST_PROFILE_REFUSALS);
	if (ret)
		goto free_id;
	return 0;

free_id:
	xa_erase(&card->profiles, profile->id);
unmap:
	crest_dma_unmap(&profile->dma);
	return ret;
}

static void crest_profile_detach(struct crest_profile *profile)
{
	const struct crest_command command = {
		.opcode = cpu_to_le32(CREST_ADMIN_PROFILE_UNLOAD),
		.id = cpu_to_le32(profile->id),
	};
	struct crest_card *card = profile->file->card;

	/* If this fails the card is stopped, and has forgotten the profile anyway. */
	if (!profile->lost)
		crest_admin_run(card, &command);
	xa_erase(&card->profiles, profile->id);
	crest_dma_unmap(&profile->dma);
}

/**
 * crest_profile_load() - load a process's profile onto the card
 * @file: its owner
 * @desc: a profile of any operation, and its tables
 * @size: their bytes
 * @handle: set on success
 *
 * Return: 0, a negative errno, or the &enum crest_status with which the card refused.
 */
int crest_profile_load(struct crest_file *file, const void __user *desc, u32 size, u32 *handle)
{
	struct crest_profile *profile;
	int ret;

	if (size < CREST_MIN_PROFILE_SIZE)
		return -EINVAL;
	if (size > CREST_MAX_PROFILE_SIZE)
		return -E2BIG;
	if (!crest_quota_take(&file->profile_quota, 1))
		return -ENOSPC;

	profile = kzalloc(sizeof(*profile), GFP_KERNEL_ACCOUNT);
	if (!profile) {
		ret = -ENOMEM;
		goto return_quota;
	}
	kref_init(&profile->ref);
	profile->file = file;

	ret = crest_pages_copy(&profile->pages, desc, size);
	if (ret)
		goto free_profile;
	ret = crest_card_enter(file->card);
	if (ret)
		goto release_pages;
	ret = crest_profile_attach(profile);
	if (ret)
		goto leave_card;
	ret = xa_alloc_cyclic(&file->profiles, handle, profile, CREST_PROFILE_HANDLES,
			      &file->next_profile, GFP_KERNEL_ACCOUNT);
	if (ret < 0)
		goto detach;
	crest_card_leave(file->card);
	return 0;

detach:
	crest_profile_detach(profile);
leave_card:
	crest_card_leave(file->card);
release_pages:
	crest_pages_release(&profile->pages);
free_profile:
	kfree(profile);
return_quota:
	crest_quota_return(&file->profile_quota, 1);
	return ret;
}

/* Give up the handle. The profile stays on the card until its jobs have finished. */
int crest_profile_release(struct crest_file *file, u32 handle)
{
	struct crest_profile *profile = xa_erase(&file->profiles, handle);

	lockdep_assert_held(&file->card->state_lock);

	if (!profile)
		return -ENOENT;
	crest_profile_put(profile);
	return 0;
}

struct crest_profile *crest_profile_get(struct crest_file *file, u32 handle)
{
	struct crest_profile *profile;

	lockdep_assert_held(&file->card->state_lock);

	xa_lock(&file->profiles);
	profile = xa_load(&file->profiles, handle);
	if (profile)
		kref_get(&profile->ref);
	xa_unlock(&file->profiles);
	return profile;
}

static void crest_profile_free(struct kref *ref)
{
	struct crest_profile *profile = container_of(ref, struct crest_profile, ref);

	crest_profile_detach(profile);
	crest_pages_release(&profile->pages);
	crest_quota_return(&profile->file->profile_quota, 1);
	kfree(profile);
}

void crest_profile_put(struct crest_profile *profile)
{
	kref_put(&profile->ref, crest_profile_free);
}

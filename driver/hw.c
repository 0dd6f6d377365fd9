// SPDX-License-Identifier: GPL-2.0-only
/* The registers: what the card is, and starting and stopping it. */

#include <linux/iopoll.h>
#include <linux/log2.h>

#include "hw.h"

#define CREST_STATE_POLL_US 100

/*
 * Upper bounds on bookkeeping, with room for the allocators' rounding. A page has a pointer, a DMA
 * piece and a segment. A buffer or profile has its structure, and leaves a page of data and one of
 * its scatter table partly used. A slot is in four rings and has a job.
 */
#define CREST_BYTES_PER_PAGE 80
#define CREST_BYTES_PER_OBJECT (4 * PAGE_SIZE)
#define CREST_BYTES_PER_SLOT SZ_1K

/* The most that the other limits let one file make the driver hold. */
static u64 crest_hw_kernel_memory(const struct crest_info *info)
{
	u64 data = info->max_allocated + (u64)info->max_profiles * CREST_MAX_PROFILE_SIZE;
	u64 books = PFN_UP(data + info->max_registered) * CREST_BYTES_PER_PAGE +
		    (info->max_buffers + info->max_profiles) * CREST_BYTES_PER_OBJECT +
		    info->max_entries * CREST_BYTES_PER_SLOT;

	return ALIGN(data + books, SZ_1M);
}

static int crest_hw_read_operations(struct crest_card *card, u32 version)
{
	u32 operations = CREST_FIRST_OPERATIONS, flags = CREST_FIRST_JOB_FLAGS;

	if (lower_16_bits(version) >= CREST_MINOR_WITH_OPERATIONS) {
		operations = crest_hw_read(card, CREST_REG_OPERATIONS);
		flags = crest_hw_read(card, CREST_REG_JOB_FLAGS);
	}
	/* Programs would take a card with no operation for an old driver. */
	if (!operations || upper_16_bits(operations | flags)) {
		pci_err(card->pdev, "impossible operations %#x or job flags %#x\n", operations,
			flags);
		return -EIO;
	}
	card->info.operations = operations;
	card->info.job_flags = flags & ~CREST_JOB_DEADLINE;
	if (lower_16_bits(version) >= CREST_MINOR_WITH_SHARING)
		card->info.job_flags |= CREST_JOB_DEADLINE;
	return 0;
}

/* Check that this is a card that the driver knows, and fill in card->info. */
int crest_hw_identify(struct crest_card *card)
{
	struct crest_info *info = &card->info;
	u32 version, queues, entries, profiles;

	/* The PCI id is from a range for experiments, so other devices may have it too. */
	if (crest_hw_read(card, CREST_REG_MAGIC) != CREST_MAGIC)
		return -ENODEV;

	version = crest_hw_read(card, CREST_REG_VERSION);
	if (upper_16_bits(version) != CREST_VERSION_MAJOR) {
		pci_err(card->pdev, "the card has version %u; this driver knows only %u\n",
			upper_16_bits(version), CREST_VERSION_MAJOR);
		return -ENODEV;
	}

	queues = crest_hw_read(card, CREST_REG_MAX_QUEUES);
	entries = crest_hw_read(card, CREST_REG_MAX_ENTRIES);
	profiles = crest_hw_read(card, CREST_REG_MAX_PROFILES);
	if (!queues || !is_power_of_2(entries) || !profiles) {
		pci_err(card->pdev, "impossible limits: %u queues, %u entries, %u profiles\n",
			queues, entries, profiles);
		return -EIO;
	}

	info->abi_version = CREST_ABI_VERSION;
	info->card_version = version;
	info->simd = crest_hw_read(card, CREST_REG_SIMD);
	info->workers = crest_hw_read(card, CREST_REG_WORKERS);
	info->schemes = readq(card->regs + CREST_REG_SCHEMES);
	info->max_queues = min_t(u32, queues, CREST_MAX_QUEUES);
	info->max_entries = min_t(u32, entries, CREST_MAX_ENTRIES);
	info->max_buffers = CREST_MAX_BUFFERS;
	info->max_profiles = min_t(u32, profiles, CREST_MAX_PROFILES);
	info->max_buffer_size = CREST_MAX_BUFFER_SIZE;
	info->max_allocated = CREST_MAX_ALLOCATED;
	info->max_registered = CREST_MAX_REGISTERED;
	info->max_block_work = readq(card->regs + CREST_REG_MAX_BLOCK_WORK);
	info->max_card_profiles = min(profiles, info->max_queues * info->max_profiles);
	info->max_kernel_memory = crest_hw_kernel_memory(info);
	return crest_hw_read_operations(card, version);
}

bool crest_hw_is_present(struct crest_card *card)
{
	return pci_device_is_present(card->pdev);
}

bool crest_hw_is_running(struct crest_card *card)
{
	return crest_hw_read(card, CREST_REG_STATE) == CREST_STATE_RUNNING;
}

static int crest_hw_control(struct crest_card *card, u32 control, u32 wanted)
{
	u32 state;

	crest_hw_write(card, CREST_REG_CONTROL, control);
	readl_poll_timeout(card->regs + CREST_REG_STATE, state,
			   state == wanted || PCI_POSSIBLE_ERROR(state), CREST_STATE_POLL_US,
			   CREST_STATE_WAIT_MS * USEC_PER_MSEC);
	return state == wanted ? 0 : -EIO;
}

int crest_hw_start(struct crest_card *card, dma_addr_t commands, dma_addr_t replies, u32 entries)
{
	int err;

	/* First, so that no work left by an earlier kernel or driver reaches memory. */
	err = crest_hw_control(card, CREST_CONTROL_RESET, CREST_STATE_IDLE);
	if (err)
		return err;
	pci_set_master(card->pdev);

	writeq(commands, card->regs + CREST_REG_ADMIN_COMMANDS);
	writeq(replies, card->regs + CREST_REG_ADMIN_REPLIES);
	crest_hw_write(card, CREST_REG_ADMIN_ENTRIES, entries);
	crest_hw_write(card, CREST_REG_IRQ_ENABLE, CREST_IRQ_ALL);
	return crest_hw_control(card, CREST_CONTROL_START, CREST_STATE_RUNNING);
}

/* End all DMA. This cannot fail: a card that ignores the reset still loses the bus. */
void crest_hw_stop(struct crest_card *card)
{
	crest_hw_control(card, CREST_CONTROL_RESET, CREST_STATE_IDLE);
	pci_clear_master(card->pdev);
	/* A read's answer does not pass the writes that the card has already posted. */
	crest_hw_read(card, CREST_REG_STATE);
}

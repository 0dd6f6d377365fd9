// SPDX-License-Identifier: GPL-2.0-only
/*
 * The admin queue.
 *
 * A command that goes wrong stops the card before it returns. So whatever the result, the caller
 * may free the memory that the command named, and a command that takes something from the card
 * has had its effect.
 */

#include <linux/dma-mapping.h>

#include "hw.h"
#include "trace.h"

/* How soon a lost interrupt or a vanished card is noticed. */
#define CREST_ADMIN_POLL_MS 100

struct crest_admin_rings {
	struct crest_command command __aligned(CREST_RING_ALIGN);
	struct crest_reply reply __aligned(CREST_RING_ALIGN);
};

int crest_admin_init(struct crest_card *card)
{
	struct crest_admin *admin = &card->admin;

	mutex_init(&admin->lock);
	admin->rings = dma_alloc_coherent(&card->pdev->dev, sizeof(*admin->rings),
					  &admin->rings_dma, GFP_KERNEL);
	return admin->rings ? 0 : -ENOMEM;
}

void crest_admin_fini(struct crest_card *card)
{
	struct crest_admin *admin = &card->admin;

	dma_free_coherent(&card->pdev->dev, sizeof(*admin->rings), admin->rings, admin->rings_dma);
}

static void crest_admin_halt(struct crest_card *card)
{
	lockdep_assert_held(&card->admin.lock);

	if (card->admin.running)
		crest_hw_stop(card);
	card->admin.running = false;
}

static int crest_admin_fail(struct crest_card *card, const char *reason)
{
	crest_admin_halt(card);
	crest_recovery_request(card, reason);
	return crest_hw_is_present(card) ? -EIO : -ENODEV;
}

/* Start the card, with no queues and no profiles, and see that it answers. */
int crest_admin_start(struct crest_card *card)
{
	const struct crest_command nop = { .opcode = cpu_to_le32(CREST_ADMIN_NOP) };
	struct crest_admin *admin = &card->admin;
	int err;

	mutex_lock(&admin->lock);
	memset(admin->rings, 0, sizeof(*admin->rings));
	admin->index = 0;
	admin->running = true;
	err = crest_hw_start(card, admin->rings_dma + offsetof(struct crest_admin_rings, command),
			     admin->rings_dma + offsetof(struct crest_admin_rings, reply), 1);
	if (err)
		err = crest_admin_fail(card, "the card does not start");
	mutex_unlock(&admin->lock);

	return err ?: crest_admin_run(card, &nop);
}

/* Stop the card: it does no more DMA, and forgets every queue, job and profile. */
void crest_admin_stop(struct crest_card *card)
{
	mutex_lock(&card->admin.lock);
	crest_admin_halt(card);
	mutex_unlock(&card->admin.lock);
}

static bool crest_admin_has_reply(struct crest_admin *admin)
{
	return le32_to_cpu(READ_ONCE(admin->rings->reply.sequence)) == admin->index;
}

/* An abort waits for no block, and goes to a card that has had its time already. */
static unsigned int crest_admin_patience_ms(const struct crest_command *command)
{
	if (le32_to_cpu(command->opcode) == CREST_ADMIN_QUEUE_ABORT)
		return CREST_STATE_WAIT_MS;
	return CREST_PROGRESS_WAIT_MS;
}

static int crest_admin_exchange(struct crest_card *card, const struct crest_command *command,
				unsigned long refusals)
{
	unsigned int polls = crest_admin_patience_ms(command) / CREST_ADMIN_POLL_MS;
	struct crest_admin *admin = &card->admin;
	u32 status;

	admin->rings->command = *command;
	crest_hw_write(card, CREST_REG_ADMIN_DOORBELL, ++admin->index);

	while (!wait_event_timeout(admin->wait,
				   crest_admin_has_reply(admin) || atomic_read(&admin->stoppers),
				   msecs_to_jiffies(CREST_ADMIN_POLL_MS))) {
		if (!--polls || !crest_hw_is_running(card))
			return crest_admin_fail(card, "a command got no reply");
	}
	if (!crest_admin_has_reply(admin)) {
		crest_admin_halt(card);
		return CREST_ADMIN_GAVE_WAY;
	}

	/* The card writes the sequence last. */
	dma_rmb();
	status = le32_to_cpu(READ_ONCE(admin->rings->reply.status));
	if (status != CREST_STATUS_OK && (status >= BITS_PER_LONG || !(refusals & BIT(status))))
		return crest_admin_fail(card, "a command got a wrong reply");
	return status;
}

/**
 * crest_admin_try() - run a command that the card may refuse
 * @card: the card
 * @command: the command
 * @refusals: a bit for each &enum crest_status that a healthy card may answer, besides OK
 *
 * Return: the card's status; or -EIO, -ENODEV or CREST_ADMIN_GAVE_WAY, and then the card is stopped.
 */
int crest_admin_try(struct crest_card *card, const struct crest_command *command,
		    unsigned long refusals)
{
	int ret;

	mutex_lock(&card->admin.lock);
	ret = atomic_read(&card->admin.stoppers) ? CREST_ADMIN_GAVE_WAY : -EIO;
	if (card->admin.running) {
		ret = crest_admin_exchange(card, command, refusals);
		trace_crest_admin(card, command, ret);
	}
	mutex_unlock(&card->admin.lock);
	return ret;
}

/* Run a command that a healthy card never refuses. */
int crest_admin_run(struct crest_card *card, const struct crest_command *command)
{
	return crest_admin_try(card, command, 0);
}

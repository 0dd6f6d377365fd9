// SPDX-License-Identifier: MIT
/* Device nodes, open files, and a second card that comes and goes. The guest needs two cards. */
#include <fcntl.h>
#include <limits.h>
#include <linux/capability.h>
#include <poll.h>
#include <sys/stat.h>

#include "fixture.h"

/* Write the card's PCI address into @address, of PATH_MAX bytes. */
static int pci_address(unsigned int card, char *address)
{
	char link[PATH_MAX], target[PATH_MAX];

	card_sysfs(link, card, "device");
	if (!realpath(link, target))
		return -errno;
	snprintf(address, PATH_MAX, "%s", strrchr(target, '/') + 1);
	return 0;
}

/* @action is "bind" or "unbind". */
static int tell_driver(const char *action, const char *address)
{
	char path[64];
	int fd, ret;

	snprintf(path, sizeof(path), "/sys/bus/pci/drivers/crest/%s", action);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	ret = write(fd, address, strlen(address)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

TEST_F(card, the_node_is_for_root_alone)
{
	struct stat node;

	ASSERT_EQ(0, fstat(self->q->fd, &node));
	EXPECT_EQ(S_IFCHR | 0600, node.st_mode);
	EXPECT_EQ(0, node.st_uid);
}

TEST_F(card, queues_are_bounded_for_each_card)
{
	uint32_t limit = self->q->info.max_queues;
	struct rig others[limit];

	for (uint32_t i = 1; i < limit; i++)
		ASSERT_EQ(0, rig_open(&others[i], 0));
	EXPECT_EQ(-EBUSY, rig_open(&others[0], 0));
	ASSERT_EQ(0, rig_open(&others[0], 1));
	rig_close(&others[1]);
	ASSERT_EQ(0, rig_open(&others[1], 0));
	for (uint32_t i = 0; i < limit; i++) {
		EXPECT_TRUE(rig_works(&others[i]));
		rig_close(&others[i]);
	}
}

TEST_F(card, a_full_card_can_still_be_reset)
{
	const uint32_t limit = self->q->info.max_queues, admin = 1U << CAP_SYS_ADMIN;
	int64_t resets = card_counter(0, "resets");
	struct crest_setup setup = { .entries = 1 };
	struct queue control;
	uint32_t more = 0;

	for (uint32_t i = 1; i < limit; i++)
		ASSERT_LE(0, card_open(0));
	EXPECT_EQ(-EBUSY, card_open(0));
	ASSERT_TRUE(use_capabilities(~admin));
	EXPECT_EQ(-1, open("/dev/crest0", O_RDWR | O_NONBLOCK));
	EXPECT_EQ(EBUSY, errno);

	ASSERT_TRUE(use_capabilities(admin));
	control.fd = open("/dev/crest0", O_RDWR | O_NONBLOCK);
	ASSERT_LE(0, control.fd);
	EXPECT_EQ(-EBUSY, queue_ioctl(&control, CREST_IOCTL_SETUP, &setup));
	EXPECT_EQ(0, queue_reset_card(&control));
	EXPECT_EQ(resets + 1, card_counter(0, "resets"));
	EXPECT_TRUE(rig_works(&self->rig));

	/* Such files are bounded too. */
	while (open("/dev/crest0", O_RDWR | O_NONBLOCK) >= 0)
		ASSERT_GT(limit, ++more);
	EXPECT_EQ(EBUSY, errno);
}

TEST_F(card, two_cards_work_at_once_and_count_apart)
{
	int64_t before[] = { card_counter(0, "blocks"), card_counter(1, "blocks") };
	struct rig second, *rigs[] = { &self->rig, &second };
	const uint32_t blocks[] = { 100, 200 };

	ASSERT_EQ(0, rig_open(&second, 1));
	for (int i = 0; i < 2; i++) {
		struct crest_sqe job = rig_job(rigs[i], 0, blocks[i]);

		queue_push(&rigs[i]->q, &job);
		ASSERT_EQ(1, queue_enter(&rigs[i]->q, 1, 0));
	}
	for (int i = 0; i < 2; i++) {
		ASSERT_EQ(0, queue_enter(&rigs[i]->q, 0, 1));
		EXPECT_TRUE(rig_made(rigs[i], 0, blocks[i]));
		EXPECT_EQ(before[i] + blocks[i], card_counter(i, "blocks"));
	}
	rig_close(&second);
}

TEST_F(card, a_card_may_go_under_an_open_file)
{
	int64_t pinned = pinned_pages();
	char address[PATH_MAX];
	struct crest_sqe job;
	struct crest_cqe cqe;
	struct buffer own;
	struct rig second;

	ASSERT_EQ(0, pci_address(1, address));
	ASSERT_EQ(0, rig_open(&second, 1));
	ASSERT_TRUE(rig_works(&second));
	ASSERT_EQ(0, buffer_register(&second.q, &own, anonymous_pages(PAGE), PAGE, 0));
	ASSERT_EQ(0, rig_slow_job(&second, SLOW_ENDLESS, &job));
	queue_push(&second.q, &job);
	ASSERT_EQ(1, queue_enter(&second.q, 1, 0));

	ASSERT_EQ(0, tell_driver("unbind", address));
	EXPECT_EQ(POLLIN | POLLHUP, queue_poll(&second.q, 0) & (POLLIN | POLLHUP));
	EXPECT_EQ(0, queue_pop(&second.q, &cqe));
	EXPECT_EQ(CREST_STATUS_NO_DEVICE, cqe.status);
	EXPECT_EQ(-EAGAIN, queue_pop(&second.q, &cqe));
	EXPECT_EQ(-ENODEV, queue_enter(&second.q, 0, 1));
	EXPECT_EQ(-ENODEV, buffer_alloc(&second.q, &own, 1));
	EXPECT_EQ(-ENOENT, card_open(1));
	EXPECT_EQ(pinned, pinned_pages());
	EXPECT_TRUE(rig_made(&second, 0, 3));
	EXPECT_TRUE(rig_works(&self->rig));
	rig_close(&second);

	ASSERT_EQ(0, tell_driver("bind", address));
	ASSERT_EQ(0, rig_open(&second, 1));
	EXPECT_TRUE(rig_works(&second));
	rig_close(&second);
}

TEST_HARNESS_MAIN

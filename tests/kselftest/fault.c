// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <linux/pci_regs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fault.h"
#include "queue.h"

#define DRIVER "/sys/bus/pci/drivers/crest"

static int open_in(const char *folder, const char *name, int flags)
{
	char path[PATH_MAX + NAME_MAX + 1];
	int fd;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	fd = open(path, flags | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

static int write_in(const char *folder, const char *name, const void *data, size_t size, off_t at)
{
	int fd = open_in(folder, name, O_WRONLY);
	int ret;

	if (fd < 0)
		return fd;
	ret = pwrite(fd, data, size, at) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

static int fault_write(const struct injector *injector, unsigned int reg, uint32_t value)
{
	return write_in(injector->folder, "config", &value, sizeof(value), reg);
}

int64_t fault_read(const struct injector *injector, unsigned int reg)
{
	int fd = open_in(injector->folder, "config", O_RDONLY);
	uint32_t value;
	ssize_t got;

	if (fd < 0)
		return fd;
	got = pread(fd, &value, sizeof(value), reg);
	close(fd);
	return got == sizeof(value) ? (int64_t)value : -EIO;
}

int injector_find(struct injector *injector, unsigned int card)
{
	char path[PATH_MAX];

	card_sysfs(path, card, "device");
	if (!realpath(path, injector->folder))
		return -errno;
	if (PCI_EXT_CAP_ID(fault_read(injector, CREST_CFG_FAULT)) != PCI_EXT_CAP_ID_VNDR)
		return -EOPNOTSUPP;
	return 0;
}

int fault_arm(const struct injector *injector, const struct fault *fault)
{
	int ret;

	ret = fault_write(injector, CREST_CFG_FAULT_DELAY, fault->delay);
	ret = ret ?: fault_write(injector, CREST_CFG_FAULT_OFFSET, fault->offset);
	ret = ret ?: fault_write(injector, CREST_CFG_FAULT_VALUE, fault->value);
	if (ret)
		return ret;
	return fault_write(injector, CREST_CFG_FAULT_ARM,
			   CREST_FAULT_ARM(fault->kind, fault->cure));
}

static int tell_driver(const struct injector *injector, const char *verb)
{
	const char *address = strrchr(injector->folder, '/') + 1;

	return write_in(DRIVER, verb, address, strlen(address), 0);
}

int injector_unbind(const struct injector *injector)
{
	return tell_driver(injector, "unbind");
}

int injector_bind(const struct injector *injector)
{
	return tell_driver(injector, "bind");
}

int injector_replug(const struct injector *injector)
{
	int ret;

	ret = fault_arm(injector, &(struct fault){ .kind = CREST_FAULT_NONE });
	ret = ret ?: write_in(injector->folder, "remove", "1", 1, 0);
	return ret ?: write_in("/sys/bus/pci", "rescan", "1", 1, 0);
}

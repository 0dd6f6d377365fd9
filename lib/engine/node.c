// SPDX-License-Identifier: MIT
/* A card's device node: opening it, calling it, and saying what to do when either fails. */
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "card.h"

int node_call(int fd, unsigned long request, void *argument)
{
	int ret = TEMP_FAILURE_RETRY(ioctl(fd, request, argument));

	return ret < 0 ? last_error() : ret;
}

int node_command(const struct card *card, unsigned long request, void *argument)
{
	unsigned int retries = card->retries;
	int ret;

	/* EIO means that a reset is on its way. The next call waits for its end. */
	do
		ret = node_call(card->fd, request, argument);
	while (ret == -EIO && retries--);
	return ret;
}

void *node_map(int fd, size_t size, uint64_t offset)
{
	void *data;

	do
		data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
	while (data == MAP_FAILED && errno == EINTR);
	return data == MAP_FAILED ? NULL : data;
}

static const char *reason(int code)
{
	switch (code) {
	case -ENODEV:
		return status_message(CREST_STATUS_NO_DEVICE);
	case -EPERM:
		return "another process opened this engine; open your own";
	case -EIO:
		return "the card keeps failing; dmesg tells how";
	default:
		return strerror(-code);
	}
}

int node_fail(const char *path, int code, const char *doing, struct crest_error *error)
{
	return fail(error, code, "%s: cannot %s: %s", path, doing, reason(code));
}

static int fail_to_open(const char *path, int code, struct crest_error *error)
{
	switch (code) {
	case -ENOENT:
	case -ENXIO:
		return fail_no_card(path, error);
	case -EACCES:
		return fail(
			error, code,
			"%s: permission denied; join the group crest (as root: adduser USER crest) "
			"and log in again; the udev rule 70-crest.rules gives it to that group",
			path);
	case -EPERM:
		return fail(error, code,
			    "%s: not permitted; let this container or service use the device",
			    path);
	case -EBUSY:
		return fail(error, code, "%s: all of its queues are in use; close another engine",
			    path);
	default:
		return node_fail(path, code, "open it", error);
	}
}

static int identify(int fd, const char *path, struct crest_info *info, struct crest_error *error)
{
	int ret;

	*info = (struct crest_info){ 0 };
	ret = node_call(fd, CREST_IOCTL_INFO, info);
	if (ret == -ENOTTY || ret == -EINVAL || ret == -ENOSYS)
		return fail(error, -ENODEV, "%s is not a Crest card; `crest list` shows those",
			    path);
	if (ret < 0)
		return node_fail(path, ret, "identify it", error);
	if (info->abi_version != CREST_ABI_VERSION)
		return fail(error, -EPROTO, "%s: the driver has ABI %u, the library %u; %s", path,
			    info->abi_version, CREST_ABI_VERSION,
			    info->abi_version > CREST_ABI_VERSION ?
				    "install the libcrest that came with the driver" :
				    "load the crest.ko that came with the library");
	return 0;
}

/* Returns the descriptor of a card whose driver speaks this library's ABI. */
int node_open(const char *path, int flags, struct crest_info *info, struct crest_error *error)
{
	int ret, fd = TEMP_FAILURE_RETRY(open(path, O_RDWR | O_CLOEXEC | O_NOCTTY | flags));

	if (fd < 0)
		return fail_to_open(path, last_error(), error);
	ret = identify(fd, path, info, error);
	if (ret)
		close(fd);
	return ret ?: fd;
}

int crest_card_reset(const char *path, struct crest_error *error)
{
	struct crest_info info;
	/* With that flag, the driver lets an administrator in although every queue is taken. */
	int ret, fd = node_open(path, O_NONBLOCK, &info, error);

	if (fd == -EBUSY)
		return fail(
			error, fd,
			"%s: all of its queues are in use; a reset then needs CAP_SYS_ADMIN and a current crest.ko, or close an engine",
			path);
	if (fd == -EACCES) {
		ret = -EPERM;
	} else if (fd < 0) {
		return fd;
	} else {
		ret = node_call(fd, CREST_IOCTL_RESET, &(struct crest_reset){ 0 });
		close(fd);
	}
	if (ret == -EPERM)
		return fail(error, ret, "%s: a reset needs CAP_SYS_ADMIN; do it as root", path);
	return ret < 0 ? node_fail(path, ret, "reset it", error) : 0;
}

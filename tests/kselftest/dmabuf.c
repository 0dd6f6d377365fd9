// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <linux/udmabuf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "dmabuf.h"

bool has_udmabuf(void)
{
	return !access("/sys/class/misc/udmabuf", F_OK);
}

static int scatter(int memfd, size_t size, uint8_t **data)
{
	uint8_t *bytes;

	if (ftruncate(memfd, size) || fcntl(memfd, F_ADD_SEALS, F_SEAL_SHRINK))
		return -errno;
	if (!data)
		return 0;
	bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, memfd, 0);
	if (bytes == MAP_FAILED)
		return -errno;
	/* The kernel tends to give out pages in order. */
	for (size_t first = 0; first < 2; first++)
		for (size_t page = first; page < size / PAGE; page += 2)
			bytes[page * PAGE] = 0;
	*data = bytes;
	return 0;
}

int udmabuf_new(size_t size, uint8_t **data)
{
	int device = open("/dev/udmabuf", O_RDWR | O_CLOEXEC);
	int memfd = memfd_create("crest", MFD_ALLOW_SEALING | MFD_CLOEXEC);
	struct udmabuf_create create = { memfd, UDMABUF_FLAGS_CLOEXEC, 0, size };
	int ret = device < 0 || memfd < 0 ? -errno : scatter(memfd, size, data);

	if (!ret) {
		ret = ioctl(device, UDMABUF_CREATE, &create);
		ret = ret < 0 ? -errno : ret;
	}
	close(memfd);
	close(device);
	return ret;
}

int64_t dmabuf_references(int fd)
{
	return fdinfo_number(fd, "count");
}

int buffer_import(struct queue *q, struct buffer *buffer, int fd, uint32_t flags)
{
	struct crest_import import = { .fd = fd, .flags = flags };
	int ret = queue_ioctl(q, CREST_IOCTL_BUFFER_IMPORT, &import);

	buffer->handle = import.handle;
	buffer->size = import.size;
	return ret;
}

const char *fdinfo_text(int fd, const char *key)
{
	static char line[256];
	size_t length = strlen(key);
	const char *value = NULL;
	FILE *file;

	snprintf(line, sizeof(line), "/proc/self/fdinfo/%d", fd);
	file = fopen(line, "re");
	if (!file)
		return "";
	while (!value && fgets(line, sizeof(line), file))
		if (!strncmp(line, key, length) && !strncmp(line + length, ":\t", 2))
			value = line + length + 2;
	fclose(file);
	line[strcspn(line, "\n")] = '\0';
	return value ?: "";
}

int64_t fdinfo_number(int fd, const char *key)
{
	const char *text = fdinfo_text(fd, key);

	return *text ? strtoll(text, NULL, 10) : -ENODATA;
}

// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "queue.h"

int card_open(unsigned int card)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/crest%u", card);
	fd = open(path, O_RDWR | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

void card_sysfs(char *path, unsigned int card, const char *name)
{
	snprintf(path, PATH_MAX, "/sys/class/crest/crest%u/%s", card, name);
}

int64_t read_number(const char *path, const char *prefix)
{
	FILE *file = fopen(path, "re");
	int64_t value = -ENODATA;
	char line[128];

	if (!file)
		return -errno;
	while (value < 0 && fgets(line, sizeof(line), file))
		if (!strncmp(line, prefix, strlen(prefix)))
			value = strtoll(line + strlen(prefix), NULL, 10);
	fclose(file);
	return value;
}

int64_t card_counter(unsigned int card, const char *name)
{
	char file[64], path[PATH_MAX];

	snprintf(file, sizeof(file), "stats/%s", name);
	card_sysfs(path, card, file);
	return read_number(path, "");
}

int64_t pinned_pages(void)
{
	int fd = open("/proc/sys/vm/stat_refresh", O_WRONLY | O_CLOEXEC);
	int64_t acquired, released;
	ssize_t written;

	/* Each CPU holds back small changes until it is told to fold them in. */
	if (fd < 0)
		return -errno;
	written = write(fd, "1", 1);
	close(fd);
	acquired = read_number("/proc/vmstat", "nr_foll_pin_acquired ");
	released = read_number("/proc/vmstat", "nr_foll_pin_released ");
	return written < 0 || acquired < 0 || released < 0 ? -ENODATA : acquired - released;
}

bool dma_is_bounced(void)
{
	FILE *file = fopen("/proc/cmdline", "re");
	char line[4096] = "", *option;

	if (!file)
		return false;
	option = fgets(line, sizeof(line), file) ? strstr(line, "swiotlb=") : NULL;
	fclose(file);
	return option && strstr(strsep(&option, " "), "force");
}

int queue_ioctl(const struct queue *q, unsigned long request, void *argument)
{
	int ret = ioctl(q->fd, request, argument);

	return ret < 0 ? -errno : ret;
}

void *queue_map(const struct queue *q, uint64_t offset, size_t size)
{
	void *data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, q->fd, offset);

	return data == MAP_FAILED ? NULL : data;
}

int queue_open(struct queue *q, unsigned int card, uint32_t entries)
{
	char *base;
	int ret;

	*q = (struct queue){ .fd = card_open(card), .setup.entries = entries };
	if (q->fd < 0)
		return q->fd;
	ret = queue_ioctl(q, CREST_IOCTL_INFO, &q->info);
	if (ret)
		goto close;
	if (!entries)
		return 0;
	ret = queue_ioctl(q, CREST_IOCTL_SETUP, &q->setup);
	if (ret)
		goto close;
	base = queue_map(q, q->setup.mmap_offset, q->setup.mmap_size);
	if (!base) {
		ret = -errno;
		goto close;
	}
	q->rings = (void *)base;
	q->sq = (void *)(base + q->setup.sq_offset);
	q->cq = (void *)(base + q->setup.cq_offset);
	return 0;

close:
	queue_close(q);
	return ret;
}

void queue_close(struct queue *q)
{
	if (q->rings)
		munmap(q->rings, q->setup.mmap_size);
	if (q->fd >= 0)
		close(q->fd);
	*q = (struct queue){ .fd = -1 };
}

void queue_push(struct queue *q, const struct crest_sqe *job)
{
	uint32_t tail = q->rings->sq_tail;

	q->sq[tail % q->setup.entries] = *job;
	/* Pairs with the driver's acquire of sq_tail. */
	__atomic_store_n(&q->rings->sq_tail, tail + 1, __ATOMIC_RELEASE);
}

int queue_enter(struct queue *q, uint32_t submit, uint32_t min_complete)
{
	struct crest_enter enter = { .submit = submit, .min_complete = min_complete };

	return queue_ioctl(q, CREST_IOCTL_ENTER, &enter);
}

uint32_t queue_unread(const struct queue *q)
{
	/* Pairs with the driver's release of cq_tail. */
	return __atomic_load_n(&q->rings->cq_tail, __ATOMIC_ACQUIRE) - q->rings->cq_head;
}

int queue_pop(struct queue *q, struct crest_cqe *cqe)
{
	uint32_t head = q->rings->cq_head;

	if (!queue_unread(q))
		return -EAGAIN;
	*cqe = q->cq[head % q->setup.entries];
	/* Pairs with the driver's acquire of cq_head. */
	__atomic_store_n(&q->rings->cq_head, head + 1, __ATOMIC_RELEASE);
	return 0;
}

int queue_run(struct queue *q, const struct crest_sqe *job, struct crest_cqe *cqe)
{
	struct crest_cqe own = { 0 };
	int ret;

	cqe = cqe ?: &own;
	queue_push(q, job);
	ret = queue_enter(q, 1, 1);
	if (ret < 0)
		return ret;
	return queue_pop(q, cqe) ?: (int)cqe->status;
}

int queue_poll(const struct queue *q, int timeout_ms)
{
	struct pollfd watch = { .fd = q->fd, .events = POLLIN };

	return poll(&watch, 1, timeout_ms) < 0 ? -errno : watch.revents;
}

int queue_stats(const struct queue *q, struct crest_stats *stats)
{
	*stats = (struct crest_stats){ 0 };
	return queue_ioctl(q, CREST_IOCTL_STATS, stats);
}

static int cancel(const struct queue *q, struct crest_cancel request)
{
	return queue_ioctl(q, CREST_IOCTL_CANCEL, &request) ?: (int)request.jobs;
}

int queue_cancel(const struct queue *q, uint64_t user_data)
{
	return cancel(q, (struct crest_cancel){ .user_data = user_data });
}

int queue_cancel_all(const struct queue *q)
{
	return cancel(q, (struct crest_cancel){ .flags = CREST_CANCEL_ALL });
}

int queue_prioritise(const struct queue *q, uint32_t priority)
{
	return queue_ioctl(q, CREST_IOCTL_PRIORITY,
			   &(struct crest_prioritise){ .priority = priority });
}

int queue_reset_card(const struct queue *q)
{
	return queue_ioctl(q, CREST_IOCTL_RESET, &(struct crest_reset){ 0 });
}

int buffer_alloc(struct queue *q, struct buffer *buffer, size_t size)
{
	struct crest_alloc alloc = { .size = size };
	int ret = queue_ioctl(q, CREST_IOCTL_BUFFER_ALLOC, &alloc);

	*buffer = (struct buffer){ alloc.handle, NULL, size, alloc.mmap_offset };
	if (ret)
		return ret;
	buffer->data = queue_map(q, alloc.mmap_offset, size);
	return buffer->data ? 0 : -errno;
}

int buffer_register(struct queue *q, struct buffer *buffer, void *data, size_t size, uint32_t flags)
{
	struct crest_register reg = { .address = (uintptr_t)data, .size = size, .flags = flags };
	int ret = queue_ioctl(q, CREST_IOCTL_BUFFER_REGISTER, &reg);

	*buffer = (struct buffer){ reg.handle, data, size, 0 };
	return ret;
}

int buffer_release(struct queue *q, const struct buffer *buffer)
{
	return queue_ioctl(q, CREST_IOCTL_BUFFER_RELEASE,
			   &(struct crest_release){ .handle = buffer->handle });
}

struct crest_range buffer_range(const struct buffer *buffer, uint64_t offset, uint32_t length)
{
	return (struct crest_range){ .buffer = buffer->handle, .length = length, .offset = offset };
}

uint8_t *anonymous_pages(size_t size)
{
	void *data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	return data == MAP_FAILED ? NULL : data;
}

int profile_load(struct queue *q, const struct crest_profile_desc *desc, uint32_t *handle)
{
	struct crest_load load = { .address = (uintptr_t)desc, .size = desc->size };
	int ret = queue_ioctl(q, CREST_IOCTL_PROFILE_LOAD, &load);

	*handle = load.handle;
	return ret ?: (int)load.status;
}

int profile_release(struct queue *q, uint32_t handle)
{
	return queue_ioctl(q, CREST_IOCTL_PROFILE_RELEASE,
			   &(struct crest_release){ .handle = handle });
}

/* SPDX-License-Identifier: MIT */
/*
 * /dev/crestN by raw system calls, for tests that must not depend on the library. Functions that
 * return an int give a negative errno on failure.
 */
#ifndef CREST_TEST_QUEUE_H
#define CREST_TEST_QUEUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#include "crest_abi.h"

#define PAGE 4096

struct queue {
	int fd;
	struct crest_info info;
	struct crest_setup setup;
	struct crest_rings *rings;
	struct crest_sqe *sq;
	struct crest_cqe *cq;
};

struct buffer {
	uint32_t handle;
	uint8_t *data;
	size_t size;
	uint64_t mmap_offset;
};

/* The number after @prefix, on the file's first line that starts with it. */
int64_t read_number(const char *path, const char *prefix);
/* Returns a file descriptor. */
int card_open(unsigned int card);
/* Write the path of @name in the card's sysfs folder into @path, of PATH_MAX bytes. */
void card_sysfs(char *path, unsigned int card, const char *name);
/* The number in the card's stats/@name. */
int64_t card_counter(unsigned int card, const char *name);
/* Pages pinned in the whole system. */
int64_t pinned_pages(void);
/* Was the kernel started with swiotlb=force? */
bool dma_is_bounced(void);

/* With no @entries, the file gets no rings. */
int queue_open(struct queue *q, unsigned int card, uint32_t entries);
void queue_close(struct queue *q);
int queue_ioctl(const struct queue *q, unsigned long request, void *argument);
/* NULL, with errno, on failure. */
void *queue_map(const struct queue *q, uint64_t offset, size_t size);
void queue_push(struct queue *q, const struct crest_sqe *job);
/* Returns the number of entries taken. */
int queue_enter(struct queue *q, uint32_t submit, uint32_t min_complete);
uint32_t queue_unread(const struct queue *q);
/* -EAGAIN if no completion is unread. */
int queue_pop(struct queue *q, struct crest_cqe *cqe);
/* Run one job on an idle queue. Returns its status; @cqe may be NULL. */
int queue_run(struct queue *q, const struct crest_sqe *job, struct crest_cqe *cqe);
/* Returns the events that poll() reports. */
int queue_poll(const struct queue *q, int timeout_ms);
int queue_stats(const struct queue *q, struct crest_stats *stats);
/* These two return how many of the jobs the card still had. */
int queue_cancel(const struct queue *q, uint64_t user_data);
int queue_cancel_all(const struct queue *q);
int queue_prioritise(const struct queue *q, uint32_t priority);
int queue_reset_card(const struct queue *q);

/* Allocate and map. */
int buffer_alloc(struct queue *q, struct buffer *buffer, size_t size);
int buffer_register(struct queue *q, struct buffer *buffer, void *data, size_t size,
		    uint32_t flags);
/* The memory stays mapped. */
int buffer_release(struct queue *q, const struct buffer *buffer);
struct crest_range buffer_range(const struct buffer *buffer, uint64_t offset, uint32_t length);
/* Fresh, untouched pages of the program's own; NULL on failure. */
uint8_t *anonymous_pages(size_t size);

/* Returns the card's status. */
int profile_load(struct queue *q, const struct crest_profile_desc *desc, uint32_t *handle);
int profile_release(struct queue *q, uint32_t handle);

#endif

/* SPDX-License-Identifier: MIT */
/* The card engine: one open /dev/crestN. */
#ifndef CREST_CARD_H
#define CREST_CARD_H

#include "engine.h"

/* Indices run freely. Each array has @mask + 1 entries. */
struct rings {
	struct crest_rings *shared;
	size_t shared_size;
	struct crest_sqe *sq;
	const struct crest_cqe *cq;
	uint32_t mask;
	uint32_t sq_tail, cq_head;

	struct pending *pending; /* the program's jobs, from @oldest up to @next */
	uint32_t oldest, next;
	uint32_t *owner; /* for each slot of the rings, the index of its job in @pending */
	uint64_t successes;
};

struct card {
	struct crest_engine engine;
	char *path;
	int fd;
	unsigned int retries;
	struct rings rings;
};

static inline struct card *to_card(struct crest_engine *engine)
{
	return (struct card *)engine;
}

/* node.c: system calls, which signals do not cut short, and words for their failures. */
int node_open(const char *path, int flags, struct crest_info *info, struct crest_error *error);
int node_call(int fd, unsigned long request, void *argument);
/* For a request that sends the card a command, and so can run into a fault. */
int node_command(const struct card *card, unsigned long request, void *argument);
void *node_map(int fd, size_t size, uint64_t offset);
int node_fail(const char *path, int code, const char *doing, struct crest_error *error);

/* rings.c: the queue, as in struct engine_ops. */
int rings_init(struct card *card, struct crest_error *error);
void rings_free(struct rings *rings);
void rings_stage(struct crest_engine *engine, unsigned int ahead, const struct task *task);
int rings_start(struct crest_engine *engine, unsigned int count, struct crest_error *error);
unsigned int rings_take(struct crest_engine *engine, struct crest_result *results,
			unsigned int max);
int rings_wait(struct crest_engine *engine, unsigned int count, uint64_t deadline,
	       struct crest_error *error);
int rings_cancel(struct crest_engine *engine, const struct crest_cancel *which,
		 struct crest_error *error);
void rings_drain(struct crest_engine *engine);

#endif

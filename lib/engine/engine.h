/* SPDX-License-Identifier: MIT */
/* The library's objects, and what the two engines do for them. */
#ifndef CREST_ENGINE_H
#define CREST_ENGINE_H

#include <sys/queue.h>
#include <time.h>

#include "datapath/datapath.h"
#include "text/fail.h"

#define NO_DEADLINE UINT64_MAX
#define NS_PER_SECOND 1000000000ULL
#define NS_PER_MS 1000000ULL
#define ALL_CONTROLS (CREST_HAS_CANCEL | CREST_HAS_DEADLINE | CREST_HAS_PRIORITY)

/* The names that struct crest_counters, struct crest_stats and sysfs share. */
/* clang-format off */
#define FOR_EACH_COUNTER(X) \
	X(jobs) X(failed_jobs) X(blocks) X(bytes_in) X(bytes_out) \
	X(saturated) X(busy_ns) X(enters) X(interrupts) X(resets)
/* clang-format on */

struct crest_buffer {
	struct crest_engine *engine;
	LIST_ENTRY(crest_buffer) link;
	uint8_t *data;
	size_t size;
	bool registered, read_only;
	bool imported; /* then also @registered: @data is a mapping, or a name, of the dma-buf */
	int fd; /* that dma-buf, while the buffer is being added */
	bool private; /* the library's own, which does not keep the engine alive */
	uint32_t handle; /* the card's */
};

struct crest_profile {
	struct crest_engine *engine;
	LIST_ENTRY(crest_profile) link;
	unsigned int streams; /* that keep it alive */
	bool freed; /* by the program */
	struct dp_plan *plan;
	const struct dp_traits *traits; /* the plan's */
	void *scratch; /* for work in the caller's thread */
	uint64_t block_ns; /* what a block of its last job took on the soft engine, or 0 */
	struct crest_shape shape;
	char *text, *scheme, *cfr, *bands;
	bool takes_bits;
	uint32_t input_size; /* bytes of a reducer's input sample */
	uint32_t handle; /* the card's */
};

static inline bool profile_reduces(const struct crest_profile *profile)
{
	return profile->traits->opcode == CREST_OP_REDUCE;
}

/* A checked job, whose ranges are just as long as it needs. */
struct task {
	struct crest_profile *profile;
	struct dp_job job;
	const struct crest_buffer *buffer[CREST_RANGES]; /* around each range, or NULL */
	uint64_t user_data;
	uint64_t deadline; /* or 0 */
};

struct engine_ops {
	void (*close)(struct crest_engine *engine);
	int (*counters)(struct crest_engine *engine, struct crest_counters *counters,
			struct crest_error *error);
	int (*fd)(struct crest_engine *engine);

	/* The profile has its plan, which was made from @record. */
	int (*profile_load)(struct crest_profile *profile, const void *record,
			    struct crest_error *error);
	void (*profile_release)(struct crest_profile *profile);
	/* Allocates the data, unless the buffer is registered. */
	int (*buffer_add)(struct crest_buffer *buffer, struct crest_error *error);
	void (*buffer_release)(struct crest_buffer *buffer);

	/* Put a task @ahead places past the end of the queue, which has room. Nothing runs yet. */
	void (*stage)(struct crest_engine *engine, unsigned int ahead, const struct task *task);
	/* Start the first @count staged tasks; returns how many did start. */
	int (*start)(struct crest_engine *engine, unsigned int count, struct crest_error *error);
	/* Take up to @max results that are ready. */
	unsigned int (*take)(struct crest_engine *engine, struct crest_result *results,
			     unsigned int max);
	/* Sleep until up to @count results are ready; -ETIME at @deadline, -EINTR on a signal. */
	int (*wait)(struct crest_engine *engine, unsigned int count, uint64_t deadline,
		    struct crest_error *error);
	/* Have the jobs that are out end soon, if @which means them. Only with CREST_HAS_CANCEL. */
	int (*cancel)(struct crest_engine *engine, const struct crest_cancel *which,
		      struct crest_error *error);
	/* Sleep until no job is running. */
	void (*drain)(struct crest_engine *engine);
	/* Run a task in any memory, on an empty queue. @result starts as zeros. */
	int (*run)(const struct task *task, struct crest_result *result, struct crest_error *error);
};

/* One of the library's own users of a queue, which steps aside when another comes. */
struct tenant {
	/* Reap all the jobs that are out, and keep their results. */
	void (*leave)(struct tenant *tenant);
};

/* The first member of each engine's own structure. */
struct crest_engine {
	const struct engine_ops *ops;
	struct crest_engine_info info;
	enum crest_simd simd; /* of work on the CPU */
	bool caller_helps; /* a stream's caller computes instead of sleeping */
	unsigned int holds; /* one for the program, and one for each profile and public buffer */
	unsigned int out; /* jobs started and not yet taken */
	struct tenant *tenant; /* whose jobs those are; NULL for the program's */
	LIST_HEAD(, crest_profile) profiles;
	LIST_HEAD(, crest_buffer) buffers;
	struct crest_buffer *bounce; /* one of @buffers, or NULL */
};

struct engine_options {
	unsigned int threads, depth, retries;
	unsigned int cpus; /* that the process may use */
	enum crest_simd simd;
	enum crest_queue_priority priority;
};

int soft_open(struct crest_engine **engine, const struct engine_options *options,
	      struct crest_error *error);
int card_open(struct crest_engine **engine, const char *path, const struct engine_options *options,
	      struct crest_error *error);

/* open.c: fail for an engine that may not have priority=high. */
int fail_high_priority(struct crest_error *error);

/* sysfs.c: fail, with the cure, if a card on the bus lacks the driver; else return 0. */
int check_cards_are_bound(struct crest_error *error);
/* Fail for a @path that leads to no card. */
int fail_no_card(const char *path, struct crest_error *error);

/* profile.c: end the profile, if neither the program nor a stream needs it. */
void profile_put(struct crest_profile *profile);

/* buffer.c: as crest_buffer_new(), for the library's own use. */
int buffer_new_private(struct crest_buffer **buffer, struct crest_engine *engine, size_t size,
		       struct crest_error *error);
/* The buffer that holds these bytes, a writable one for choice; or NULL. */
const struct crest_buffer *buffer_find(const struct crest_engine *engine, const void *data,
				       size_t size);

/* queue.c: have any other tenant leave; then as crest_submit() and crest_reap() for @tenant. */
int queue_submit(struct tenant *tenant, struct crest_profile *profile, const struct crest_job *jobs,
		 unsigned int count, struct crest_error *error);
int queue_reap(struct crest_engine *engine, struct crest_result *results, unsigned int min,
	       unsigned int max, int timeout_ms, struct crest_error *error);
/* Start staged tasks; and wait for the oldest result, whatever signals come. */
int queue_start(struct crest_engine *engine, unsigned int count, struct crest_error *error);
int queue_next(struct crest_engine *engine, struct crest_result *result, struct crest_error *error);
/* Cancel all jobs that are out, whose results nobody will read, if the engine can. */
void queue_abandon(struct crest_engine *engine);

static inline bool cancel_means(const struct crest_cancel *which, uint64_t user_data)
{
	return which->flags & CREST_CANCEL_ALL || which->user_data == user_data;
}

/* job.c; receptions share the first two checks. */
int check_blocks(uint64_t first_block, uint64_t blocks, struct crest_error *error);
int check_size(const char *name, size_t size, uint64_t needed, uint64_t blocks,
	       struct crest_error *error);
/* Does the profile's operation know all that the job asks for? */
int job_check_known(const struct crest_profile *profile, const struct crest_job *job,
		    struct crest_error *error);
int task_init(struct task *task, struct crest_profile *profile, const struct crest_job *job,
	      struct crest_error *error);
/* Does the engine have the task's flags, and deadlines if it has one? Cutting a task up may add some. */
int task_check_flags(const struct task *task, struct crest_error *error);
/* Fail for a card that lacks the @kind of thing with this @name. */
int fail_lacking(const struct crest_engine *engine, const char *kind, const char *name,
		 struct crest_error *error);
/* Every range must lie in a buffer that allows what the task does to it. */
int task_check_buffers(const struct task *task, struct crest_error *error);

/* bounce.c: the run operation of an engine that reaches only its own buffers. */
int bounce_run(const struct task *task, struct crest_result *result, struct crest_error *error);

static inline uint64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

static inline uint64_t now_ns(void)
{
	return clock_ns(CLOCK_MONOTONIC);
}

#endif

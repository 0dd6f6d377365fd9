// SPDX-License-Identifier: MIT
/* The card engine: one open /dev/crestN, with its two rings. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "engine.h"

struct card {
	struct crest_engine engine;
	char *path;
	int fd;
	struct crest_rings *rings;
	size_t rings_size;
	struct crest_sqe *sq;
	const struct crest_cqe *cq;
	uint32_t mask; /* of a ring's indices */
	uint32_t sq_tail, cq_head;
};

static struct card *to_card(struct crest_engine *engine)
{
	return (struct card *)engine;
}

static int card_fail(const struct card *card, int code, const char *doing,
		     struct crest_error *error)
{
	const char *reason = code == -ENODEV ? status_message(CREST_STATUS_NO_DEVICE) :
			     code == -EPERM  ? "another process opened this engine; open your own" :
					       strerror(-code);

	return fail(error, code, "%s: cannot %s: %s", card->path, doing, reason);
}

/* An ioctl that signals do not cut short. */
static int call(const struct card *card, unsigned long request, void *argument)
{
	int ret;

	do
		ret = ioctl(card->fd, request, argument);
	while (ret < 0 && errno == EINTR);
	return ret < 0 ? last_error() : ret;
}

static void *map(const struct card *card, size_t size, uint64_t offset)
{
	void *data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, card->fd, offset);

	return data == MAP_FAILED ? NULL : data;
}

/* It fails only once the card is gone, and the object with it. */
static void release(const struct card *card, unsigned long request, uint32_t handle)
{
	call(card, request, &(struct crest_release){ .handle = handle });
}

static int card_profile_load(struct crest_profile *profile, const struct crest_profile_desc *desc,
			     struct crest_error *error)
{
	struct crest_load load = { .address = (uintptr_t)desc, .size = desc->size };
	struct card *card = to_card(profile->engine);
	int ret;

	if (!(card->engine.info.schemes >> desc->scheme & 1))
		return fail(error, -EOPNOTSUPP, "scheme=%s: %s lacks it; use the soft engine",
			    profile->scheme, card->path);
	ret = call(card, CREST_IOCTL_PROFILE_LOAD, &load);
	if (ret == -ENOSPC)
		return fail(error, ret, "%s: an engine holds at most %u profiles; free one",
			    card->path, card->engine.info.max_profiles);
	if (ret < 0)
		return card_fail(card, ret, "load the profile", error);
	if (load.status)
		return fail(error, status_errno(load.status), "%s: %s", card->path,
			    status_message(load.status));
	profile->handle = load.handle;
	return 0;
}

static void card_profile_release(struct crest_profile *profile)
{
	release(to_card(profile->engine), CREST_IOCTL_PROFILE_RELEASE, profile->handle);
}

static int buffer_allocate(struct card *card, struct crest_buffer *buffer)
{
	struct crest_alloc alloc = { .size = buffer->size };
	int ret = call(card, CREST_IOCTL_BUFFER_ALLOC, &alloc);

	if (ret < 0)
		return ret;
	buffer->handle = alloc.handle;
	buffer->data = map(card, buffer->size, alloc.mmap_offset);
	if (buffer->data)
		return 0;
	ret = last_error();
	release(card, CREST_IOCTL_BUFFER_RELEASE, alloc.handle);
	return ret;
}

static int buffer_pin(struct card *card, struct crest_buffer *buffer)
{
	struct crest_register pin = {
		.address = (uintptr_t)buffer->data,
		.size = buffer->size,
		.flags = buffer->read_only ? CREST_BUFFER_READ_ONLY : 0,
	};
	int ret = call(card, CREST_IOCTL_BUFFER_REGISTER, &pin);

	buffer->handle = pin.handle;
	return ret;
}

static int card_buffer_add(struct crest_buffer *buffer, struct crest_error *error)
{
	const struct crest_engine_info *info = &buffer->engine->info;
	struct card *card = to_card(buffer->engine);
	int ret = buffer->registered ? buffer_pin(card, buffer) : buffer_allocate(card, buffer);

	if (ret == -ENOSPC)
		return fail(error, ret,
			    "size=%zu: an engine on %s has at most %u buffers, and %" PRIu64
			    " bytes in those of this kind; free some",
			    buffer->size, card->path, info->max_buffers,
			    buffer->registered ? info->max_registered : info->max_allocated);
	if (ret == -ENOMEM && buffer->registered)
		return fail(error, ret,
			    "size=%zu: cannot pin that much; raise RLIMIT_MEMLOCK (ulimit -l), or "
			    "use crest_buffer_new()",
			    buffer->size);
	if (ret == -EFAULT)
		return fail(error, ret,
			    "data=%p: cannot pin it; it must be mapped, and writable unless "
			    "CREST_READ_ONLY is given",
			    buffer->data);
	return ret < 0 ? card_fail(card, ret, "add a buffer", error) : 0;
}

static void card_buffer_release(struct crest_buffer *buffer)
{
	if (!buffer->registered)
		munmap(buffer->data, buffer->size);
	release(to_card(buffer->engine), CREST_IOCTL_BUFFER_RELEASE, buffer->handle);
}

static void card_stage(struct crest_engine *engine, unsigned int ahead, const struct task *task)
{
	struct card *card = to_card(engine);
	struct crest_sqe *sqe = &card->sq[(card->sq_tail + ahead) & card->mask];
	const struct dp_job *job = &task->job;

	*sqe = (struct crest_sqe){
		.opcode = CREST_OP_TRANSMIT,
		.bit_offset = job->bit_offset,
		.flags = job->flags,
		.profile = task->profile->handle,
		.blocks = job->blocks,
		.first_block = job->first_block,
		.user_data = task->user_data,
	};
	for (unsigned int i = 0; i < CREST_RANGES; i++)
		if (job->size[i])
			sqe->range[i] = (struct crest_range){
				.buffer = task->buffer[i]->handle,
				.length = job->size[i],
				.offset = (uint8_t *)job->data[i] - task->buffer[i]->data,
			};
}

static int card_start(struct crest_engine *engine, unsigned int count, struct crest_error *error)
{
	struct card *card = to_card(engine);
	int taken;

	/* Pairs with the driver's acquire of sq_tail, before it copies the entries. */
	__atomic_store_n(&card->rings->sq_tail, card->sq_tail + count, __ATOMIC_RELEASE);
	taken = call(card, CREST_IOCTL_ENTER, &(struct crest_enter){ .submit = count });

	/* The driver reads the ring only in that call, so what it left can be withdrawn. */
	card->sq_tail += MAX(taken, 0);
	__atomic_store_n(&card->rings->sq_tail, card->sq_tail, __ATOMIC_RELAXED);
	return taken < 0 ? card_fail(card, taken, "submit", error) : taken;
}

static unsigned int card_take(struct crest_engine *engine, struct crest_result *results,
			      unsigned int max)
{
	struct card *card = to_card(engine);
	/* Pairs with the driver's release of cq_tail, after it fills the entries. */
	uint32_t tail = __atomic_load_n(&card->rings->cq_tail, __ATOMIC_ACQUIRE);
	unsigned int count = MIN(tail - card->cq_head, max);

	for (unsigned int i = 0; i < count; i++) {
		const struct crest_cqe *cqe = &card->cq[card->cq_head++ & card->mask];

		results[i] = (struct crest_result){
			.user_data = cqe->user_data,
			.blocks = cqe->blocks,
			.saturated = cqe->saturated,
			.time_ns = cqe->time_ns,
			.status = status_errno(cqe->status),
			.message = status_message(cqe->status),
		};
		memcpy(&results[i].peak_power, &cqe->peak, sizeof(cqe->peak));
	}
	/* Pairs with the driver's acquire of cq_head, before it gives those slots to new jobs. */
	__atomic_store_n(&card->rings->cq_head, card->cq_head, __ATOMIC_RELEASE);
	return count;
}

static int card_wait(struct crest_engine *engine, unsigned int count, uint64_t deadline,
		     struct crest_error *error)
{
	struct crest_enter enter = { .min_complete = count };
	struct card *card = to_card(engine);

	if (deadline != NO_DEADLINE) {
		enter.flags = CREST_ENTER_DEADLINE;
		enter.deadline_ns = deadline;
	}
	if (ioctl(card->fd, CREST_IOCTL_ENTER, &enter) < 0)
		return card_fail(card, last_error(), "wait", error);
	return 0;
}

static void card_drain(struct crest_engine *engine)
{
	while (engine->out && card_wait(engine, engine->out, NO_DEADLINE, NULL) == -EINTR)
		;
}

static int card_counters(struct crest_engine *engine, struct crest_counters *counters,
			 struct crest_error *error)
{
	struct crest_stats stats = { 0 };
	int ret = call(to_card(engine), CREST_IOCTL_STATS, &stats);

	if (ret < 0)
		return card_fail(to_card(engine), ret, "read the statistics", error);
	*counters = (struct crest_counters){ 0 };
#define COPY(name) counters->name = stats.name;
	FOR_EACH_COUNTER(COPY)
#undef COPY
	return 0;
}

static int card_fd(struct crest_engine *engine)
{
	return to_card(engine)->fd;
}

static void card_close(struct crest_engine *engine)
{
	struct card *card = to_card(engine);

	if (card->rings)
		munmap(card->rings, card->rings_size);
	if (card->fd >= 0)
		close(card->fd);
	free(card->path);
	free(card);
}

static const struct engine_ops card_ops = {
	.close = card_close,
	.counters = card_counters,
	.fd = card_fd,
	.profile_load = card_profile_load,
	.profile_release = card_profile_release,
	.buffer_add = card_buffer_add,
	.buffer_release = card_buffer_release,
	.stage = card_stage,
	.start = card_start,
	.take = card_take,
	.wait = card_wait,
	.drain = card_drain,
	.run = bounce_run,
};

static int fail_to_open(const struct card *card, int code, struct crest_error *error)
{
	if (code == -ENOENT || code == -ENXIO)
		return fail(error, -ENODEV, "%s: no such card; `crest list` shows those there are",
			    card->path);
	if (code == -EACCES)
		return fail(error, code, "%s: permission denied; ask for the right to write to it",
			    card->path);
	if (code == -EBUSY)
		return fail(error, code, "%s: all of its queues are in use; close another engine",
			    card->path);
	return card_fail(card, code, "open it", error);
}

static int identify(struct card *card, unsigned int depth, struct crest_error *error)
{
	struct crest_info info = { 0 };
	int ret = call(card, CREST_IOCTL_INFO, &info);

	if (ret == -ENOTTY || ret == -EINVAL)
		return fail(error, -ENODEV, "%s is not a Crest card; `crest list` shows those",
			    card->path);
	if (ret < 0)
		return card_fail(card, ret, "identify it", error);
	if (info.abi_version != CREST_ABI_VERSION)
		return fail(error, -EPROTO,
			    "%s: the driver has ABI %u, the library %u; install a matching pair",
			    card->path, info.abi_version, CREST_ABI_VERSION);
	if (depth > info.max_entries)
		return refuse(error, "depth=%u: use at most %u on %s", depth, info.max_entries,
			      card->path);

	card->engine.info = (struct crest_engine_info){
		.name = card->path,
		.simd = dp_simd_name(info.simd) ?: "unknown",
		.is_card = 1,
		.workers = info.workers,
		.depth = depth,
		.abi_version = info.abi_version,
		.card_major = info.card_version >> 16,
		.card_minor = info.card_version & 0xffff,
		.max_queues = info.max_queues,
		.max_depth = info.max_entries,
		.max_buffers = info.max_buffers,
		.max_profiles = info.max_profiles,
		.schemes = info.schemes,
		.max_buffer_size = info.max_buffer_size,
		.max_allocated = info.max_allocated,
		.max_registered = info.max_registered,
		.max_block_work = info.max_block_work,
	};
	return 0;
}

static int make_rings(struct card *card, struct crest_error *error)
{
	struct crest_setup setup = { .entries = 1 };
	int ret;

	while (setup.entries < card->engine.info.depth)
		setup.entries *= 2;
	ret = call(card, CREST_IOCTL_SETUP, &setup);
	if (ret < 0)
		return fail_to_open(card, ret, error);
	card->rings = map(card, setup.mmap_size, setup.mmap_offset);
	if (!card->rings)
		return card_fail(card, last_error(), "map the rings", error);
	card->rings_size = setup.mmap_size;
	card->sq = (void *)((char *)card->rings + setup.sq_offset);
	card->cq = (void *)((char *)card->rings + setup.cq_offset);
	card->mask = setup.entries - 1;
	return 0;
}

int card_open(struct crest_engine **engine, const char *path, const struct engine_options *options,
	      struct crest_error *error)
{
	struct card *card = malloc(sizeof(*card));
	int ret;

	if (!card)
		return fail_memory(error);
	*card = (struct card){
		.engine = { .ops = &card_ops, .simd = options->simd },
		.path = strdup(path),
	};

	card->fd = open(path, O_RDWR | O_CLOEXEC | O_NOCTTY);
	if (!card->path)
		ret = fail_memory(error);
	else if (card->fd < 0)
		ret = fail_to_open(card, last_error(), error);
	else
		ret = identify(card, options->depth, error) ?: make_rings(card, error);
	if (ret) {
		card_close(&card->engine);
		return ret;
	}
	*engine = &card->engine;
	return 0;
}

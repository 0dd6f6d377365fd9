// SPDX-License-Identifier: MIT
/* The card engine: its profiles, buffers and description. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "card.h"

/* It fails only once the card is gone, and the object with it. */
static void release(const struct card *card, unsigned long request, uint32_t handle)
{
	node_call(card->fd, request, &(struct crest_release){ .handle = handle });
}

/* The card would only say that it lacks something. */
static int check_offered(const struct crest_profile *profile, const void *record,
			 struct crest_error *error)
{
	const struct crest_engine_info *info = &profile->engine->info;
	enum crest_opcode opcode = profile->traits->opcode;
	const struct crest_profile_desc *desc = record;

	if (!(info->operations >> opcode & 1))
		return fail_lacking(profile->engine, "operation", dp_operation_name(opcode), error);
	if (opcode == CREST_OP_TRANSMIT && !(info->schemes >> desc->scheme & 1))
		return fail(error, -EOPNOTSUPP, "scheme=%s: %s lacks it; use the soft engine",
			    profile->scheme, info->name);
	return 0;
}

/* The library has planned this profile, so a card that calls it bad or unknown is an older one. */
static bool lacks_scrambler(const struct crest_profile_head *head, uint32_t status)
{
	return CREST_PROFILE_OPCODE(head->flags) == CREST_OP_TRANSMIT &&
	       head->flags & CREST_PROFILE_SCRAMBLE &&
	       (status == CREST_STATUS_UNSUPPORTED || status == CREST_STATUS_BAD_PROFILE);
}

static int card_profile_load(struct crest_profile *profile, const void *record,
			     struct crest_error *error)
{
	const struct crest_profile_head *head = record;
	struct crest_load load = { .address = (uintptr_t)record, .size = head->size };
	struct card *card = to_card(profile->engine);
	int ret;

	ret = check_offered(profile, record, error);
	if (ret)
		return ret;
	ret = node_command(card, CREST_IOCTL_PROFILE_LOAD, &load);
	if (ret == -ENOSPC)
		return fail(error, ret,
			    "%s: the card is full of profiles, or this engine has its %u; free one",
			    card->path, card->engine.info.max_profiles);
	if (ret < 0)
		return node_fail(card->path, ret, "load the profile", error);
	if (lacks_scrambler(head, load.status))
		return fail_lacking(profile->engine, "profile key", "scramble", error);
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
	int ret = node_call(card->fd, CREST_IOCTL_BUFFER_ALLOC, &alloc);

	if (ret < 0)
		return ret;
	buffer->handle = alloc.handle;
	buffer->data = node_map(card->fd, buffer->size, alloc.mmap_offset);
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
	int ret = node_call(card->fd, CREST_IOCTL_BUFFER_REGISTER, &pin);

	buffer->handle = pin.handle;
	return ret;
}

static int buffer_import(struct card *card, struct crest_buffer *buffer)
{
	struct crest_import import = {
		.fd = buffer->fd,
		.flags = buffer->read_only ? CREST_BUFFER_READ_ONLY : 0,
	};
	int ret = node_call(card->fd, CREST_IOCTL_BUFFER_IMPORT, &import);

	buffer->handle = import.handle;
	return ret;
}

static int fail_to_import(const struct card *card, int code, struct crest_error *error)
{
	if (code == -ENOTTY)
		return fail(error, -EOPNOTSUPP,
			    "%s: the driver cannot import a dma-buf; load the crest.ko that came "
			    "with the library",
			    card->path);
	if (code == -EOPNOTSUPP)
		return fail(error, code,
			    "%s cannot reach this dma-buf: its DMA is bounced (swiotlb), or the "
			    "exporter refuses; copy from crest_buffer_new()",
			    card->path);
	return node_fail(card->path, code, "import the dma-buf", error);
}

static int fail_to_pin(size_t size, struct crest_error *error)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_MEMLOCK, &limit) || limit.rlim_cur == RLIM_INFINITY)
		return fail(error, -ENOMEM,
			    "size=%zu: the kernel has no room to pin and map it; register less",
			    size);
	return fail(error, -ENOMEM,
		    "size=%zu: cannot pin it; RLIMIT_MEMLOCK allows the process %ju KiB in all: "
		    "raise it (ulimit -l), or use crest_buffer_new()",
		    size, (uintmax_t)limit.rlim_cur >> 10);
}

static int card_buffer_add(struct crest_buffer *buffer, struct crest_error *error)
{
	const struct crest_engine_info *info = &buffer->engine->info;
	struct card *card = to_card(buffer->engine);
	int ret = buffer->imported   ? buffer_import(card, buffer) :
		  buffer->registered ? buffer_pin(card, buffer) :
				       buffer_allocate(card, buffer);

	if (ret == -ENOSPC)
		return fail(error, ret,
			    "size=%zu: an engine on %s has at most %u buffers, and %" PRIu64
			    " bytes in those of this kind; free some",
			    buffer->size, card->path, info->max_buffers,
			    buffer->registered ? info->max_registered : info->max_allocated);
	if (ret < 0 && buffer->imported)
		return fail_to_import(card, ret, error);
	if (ret == -ENOMEM && buffer->registered)
		return fail_to_pin(buffer->size, error);
	if (ret == -EFAULT)
		return fail(error, ret,
			    "data=%p: cannot pin it; it must be mapped, and writable unless "
			    "CREST_READ_ONLY is given",
			    buffer->data);
	return ret < 0 ? node_fail(card->path, ret, "add a buffer", error) : 0;
}

static void card_buffer_release(struct crest_buffer *buffer)
{
	if (!buffer->registered)
		munmap(buffer->data, buffer->size);
	release(to_card(buffer->engine), CREST_IOCTL_BUFFER_RELEASE, buffer->handle);
}

static int card_counters(struct crest_engine *engine, struct crest_counters *counters,
			 struct crest_error *error)
{
	struct crest_stats stats = { 0 };
	int ret = node_call(to_card(engine)->fd, CREST_IOCTL_STATS, &stats);

	if (ret < 0)
		return node_fail(engine->info.name, ret, "read the statistics", error);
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

	rings_free(&card->rings);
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
	.stage = rings_stage,
	.start = rings_start,
	.take = rings_take,
	.wait = rings_wait,
	.cancel = rings_cancel,
	.drain = rings_drain,
	.run = bounce_run,
};

static int describe(struct card *card, const struct crest_info *info, unsigned int depth,
		    struct crest_error *error)
{
	uint32_t flags = info->operations ? info->job_flags : CREST_FIRST_JOB_FLAGS;

	if (depth > info->max_entries)
		return refuse(error, "depth=%u: use at most %u on %s", depth, info->max_entries,
			      card->path);

	card->engine.info = (struct crest_engine_info){
		.name = card->path,
		.simd = dp_simd_name(info->simd) ?: "unknown",
		.is_card = 1,
		.workers = info->workers,
		.depth = depth,
		.abi_version = info->abi_version,
		.card_major = info->card_version >> 16,
		.card_minor = info->card_version & 0xffff,
		.max_queues = info->max_queues,
		.max_depth = info->max_entries,
		.max_buffers = info->max_buffers,
		.max_profiles = info->max_profiles,
		.schemes = info->schemes,
		.max_buffer_size = info->max_buffer_size,
		.max_allocated = info->max_allocated,
		.max_registered = info->max_registered,
		.max_block_work = info->max_block_work,
		.max_card_profiles = info->max_card_profiles,
		.max_kernel_memory = info->max_kernel_memory,
		.operations = info->operations ?: CREST_FIRST_OPERATIONS,
		.job_flags = flags & ~CREST_JOB_DEADLINE,
		.controls = flags & CREST_JOB_DEADLINE ? ALL_CONTROLS : 0,
	};
	return 0;
}

static int prioritise(struct card *card, enum crest_queue_priority priority,
		      struct crest_error *error)
{
	int ret;

	if (priority == CREST_QUEUE_NORMAL)
		return 0;
	if (!(card->engine.info.controls & CREST_HAS_PRIORITY))
		return fail_lacking(&card->engine, "option", "priority", error);
	ret = node_command(card, CREST_IOCTL_PRIORITY,
			   &(struct crest_prioritise){ .priority = priority });
	if (ret == -EPERM)
		return fail_high_priority(error);
	return ret < 0 ? node_fail(card->path, ret, "set the priority", error) : 0;
}

int card_open(struct crest_engine **engine, const char *path, const struct engine_options *options,
	      struct crest_error *error)
{
	struct card *card = malloc(sizeof(*card));
	struct crest_info info;
	int ret;

	if (!card)
		return fail_memory(error);
	*card = (struct card){
		.engine = { .ops = &card_ops, .simd = options->simd },
		.path = strdup(path),
		.retries = options->retries,
	};

	card->fd = card->path ? node_open(path, 0, &info, error) : fail_memory(error);
	if (card->fd < 0)
		ret = card->fd;
	else
		ret = describe(card, &info, options->depth, error) ?: rings_init(card, error);
	ret = ret ?: prioritise(card, options->priority, error);
	if (ret) {
		card_close(&card->engine);
		return ret;
	}
	*engine = &card->engine;
	return 0;
}

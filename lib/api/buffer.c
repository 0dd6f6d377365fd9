// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <inttypes.h>
#include <linux/magic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "engine/engine.h"

static int add(struct crest_buffer **out, const struct crest_buffer *wanted,
	       struct crest_error *error)
{
	struct crest_engine *engine = wanted->engine;
	struct crest_buffer *buffer;
	int ret;

	if (!wanted->size)
		return refuse(error, "size=0: a buffer needs at least one byte");
	if (wanted->size > engine->info.max_buffer_size)
		return fail(error, -E2BIG, "size=%zu: a buffer of %s has at most %" PRIu64 " bytes",
			    wanted->size, engine->info.name, engine->info.max_buffer_size);
	buffer = malloc(sizeof(*buffer));
	if (!buffer)
		return fail_memory(error);
	*buffer = *wanted;
	ret = engine->ops->buffer_add(buffer, error);
	if (ret) {
		free(buffer);
		return ret;
	}
	LIST_INSERT_HEAD(&engine->buffers, buffer, link);
	engine->holds += !buffer->private;
	*out = buffer;
	return 0;
}

int crest_buffer_new(struct crest_buffer **buffer, struct crest_engine *engine, size_t size,
		     struct crest_error *error)
{
	*buffer = NULL;
	return add(buffer, &(struct crest_buffer){ .engine = engine, .size = size }, error);
}

int buffer_new_private(struct crest_buffer **buffer, struct crest_engine *engine, size_t size,
		       struct crest_error *error)
{
	*buffer = NULL;
	return add(buffer,
		   &(struct crest_buffer){ .engine = engine, .size = size, .private = true },
		   error);
}

int crest_buffer_register(struct crest_buffer **buffer, struct crest_engine *engine,
			  const void *data, size_t size, unsigned int flags,
			  struct crest_error *error)
{
	struct crest_buffer wanted = {
		.engine = engine,
		.data = (uint8_t *)data,
		.size = size,
		.registered = true,
		.read_only = flags & CREST_READ_ONLY,
	};

	*buffer = NULL;
	if (flags & ~CREST_READ_ONLY)
		return refuse(error, "flags=%#x: use CREST_READ_ONLY or 0", flags);
	if (!data)
		return refuse(error, "data is NULL: give memory, or call crest_buffer_new()");
	if (size > UINTPTR_MAX - (uintptr_t)data)
		return refuse(error, "size=%zu runs past the address space: give the true size",
			      size);
	return add(buffer, &wanted, error);
}

/* Check the dma-buf, and find its size. */
static int import_measure(struct crest_buffer *wanted, struct crest_error *error)
{
	int fd = wanted->fd, mode = fcntl(fd, F_GETFL);
	struct statfs system;
	off_t size;

	if (mode < 0)
		return fail(error, -EBADF, "fd=%d is not open: give a dma-buf's descriptor", fd);
	if (fstatfs(fd, &system) || system.f_type != DMA_BUF_MAGIC)
		return refuse(
			error,
			"fd=%d is no dma-buf: map other memory, and call crest_buffer_register()",
			fd);
	mode &= O_ACCMODE;
	if (mode != O_RDWR && !(mode == O_RDONLY && wanted->read_only))
		return fail(error, -EACCES, "fd=%d is %s: export it with O_RDWR%s", fd,
			    mode == O_RDONLY ? "read-only" : "not readable",
			    mode == O_RDONLY ? ", or give CREST_READ_ONLY" : "");
	size = lseek(fd, 0, SEEK_END);
	if (size < 0 || (uint64_t)size > PTRDIFF_MAX)
		return fail(error, -E2BIG, "fd=%d is too large for this program: export less", fd);
	wanted->size = size;
	return 0;
}

/* Jobs name memory by its address, so even a dma-buf that only the card touches needs one. */
static int import_map(struct crest_buffer *wanted, bool unmapped, struct crest_error *error)
{
	bool card = wanted->engine->info.is_card;
	int code;

	if (card && unmapped)
		wanted->data =
			mmap(NULL, wanted->size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	else
		wanted->data = mmap(NULL, wanted->size,
				    PROT_READ | (wanted->read_only ? 0 : PROT_WRITE), MAP_SHARED,
				    wanted->fd, 0);
	if (wanted->data != MAP_FAILED)
		return 0;
	code = last_error();
	if (code == -ENOMEM)
		return fail_memory(error);
	return fail(error, code, "fd=%d: its exporter will not map it (%s); %sgive CREST_UNMAPPED",
		    wanted->fd, strerror(-code), card ? "" : "use a card, and ");
}

int crest_buffer_import(struct crest_buffer **buffer, struct crest_engine *engine, int fd,
			unsigned int flags, struct crest_error *error)
{
	struct crest_buffer wanted = {
		.engine = engine,
		.registered = true,
		.read_only = flags & CREST_READ_ONLY,
		.imported = true,
		.fd = fd,
	};
	int ret;

	*buffer = NULL;
	if (flags & ~(CREST_READ_ONLY | CREST_UNMAPPED))
		return refuse(error, "flags=%#x: use CREST_READ_ONLY, CREST_UNMAPPED or 0", flags);
	ret = import_measure(&wanted, error) ?: import_map(&wanted, flags & CREST_UNMAPPED, error);
	if (ret)
		return ret;
	ret = add(buffer, &wanted, error);
	if (ret)
		munmap(wanted.data, wanted.size);
	return ret;
}

size_t crest_buffer_size(const struct crest_buffer *buffer)
{
	return buffer->size;
}

void *crest_buffer_data(const struct crest_buffer *buffer)
{
	return buffer->data;
}

void crest_buffer_free(struct crest_buffer *buffer)
{
	if (!buffer)
		return;
	buffer->engine->ops->drain(buffer->engine);
	buffer->engine->ops->buffer_release(buffer);
	if (buffer->imported)
		munmap(buffer->data, buffer->size);
	LIST_REMOVE(buffer, link);
	if (!buffer->private)
		crest_engine_release(buffer->engine);
	free(buffer);
}

const struct crest_buffer *buffer_find(const struct crest_engine *engine, const void *data,
				       size_t size)
{
	const struct crest_buffer *found = NULL;

	for (const struct crest_buffer *buffer = LIST_FIRST(&engine->buffers); buffer;
	     buffer = LIST_NEXT(buffer, link)) {
		uintptr_t offset = (uintptr_t)data - (uintptr_t)buffer->data;

		if (offset > buffer->size || size > buffer->size - offset)
			continue;
		if (!buffer->read_only)
			return buffer;
		found = buffer;
	}
	return found;
}

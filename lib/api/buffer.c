// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>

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

// SPDX-License-Identifier: MIT
#include <string.h>
#include <sys/param.h>

#include "archive_spool.h"

#define CHUNK_SIZE 32768

int archive_spool_write(struct archive_spool *bytes, const void *data, size_t size)
{
	const char *next = data;
	int ret = 0;

	while (!ret && size) {
		size_t held = bytes->size % COMPLEX_SIZE, count = size - size % COMPLEX_SIZE;

		if (held || !count) {
			count = MIN(size, COMPLEX_SIZE - held);
			memcpy(bytes->tail + held, next, count);
			if (held + count == COMPLEX_SIZE)
				ret = spool_write(&bytes->spool, bytes->tail, COMPLEX_SIZE);
		} else {
			ret = spool_write(&bytes->spool, next, count);
		}
		bytes->size += count;
		next += count;
		size -= count;
	}
	return ret;
}

int archive_add_spool(struct archive_writer *writer, const char *name, struct archive_spool *bytes)
{
	int ret = archive_begin(writer, name, bytes->size);
	size_t got = bytes->spool != NULL;
	char chunk[CHUNK_SIZE];

	if (!ret && got)
		ret = spool_rewind(bytes->spool, 1);
	while (!ret && got)
		ret = spool_read(bytes->spool, chunk, sizeof(chunk), &got) ?:
			      archive_put(writer, chunk, got);
	return ret ?: archive_put(writer, bytes->tail, bytes->size % COMPLEX_SIZE);
}

void archive_spool_free(struct archive_spool *bytes)
{
	spool_free(bytes->spool);
	*bytes = (struct archive_spool){ 0 };
}

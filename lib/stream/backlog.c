// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "stream.h"

int backlog_add(struct backlog *backlog, const void *data, size_t size)
{
	if (!size)
		return 0;
	if (size > SIZE_MAX / 2 - backlog->length)
		return -ENOMEM;
	if (size > backlog->size - backlog->start - backlog->length) {
		/* Room to spare, so that a byte is seldom moved. */
		size_t room = 2 * backlog->length + size;
		uint8_t *larger = malloc(room);

		if (!larger)
			return -ENOMEM;
		if (backlog->length)
			memcpy(larger, backlog->data + backlog->start, backlog->length);
		free(backlog->data);
		*backlog = (struct backlog){ larger, 0, backlog->length, room };
	}
	memcpy(backlog->data + backlog->start + backlog->length, data, size);
	backlog->length += size;
	return 0;
}

void backlog_drop(struct backlog *backlog, size_t size)
{
	backlog->length -= size;
	backlog->start = backlog->length ? backlog->start + size : 0;
}

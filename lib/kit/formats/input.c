// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "input.h"
#include "kit/scope.h"

int input_open(struct input *input, const char *path)
{
	bool standard = !strcmp(path, "-");
	int fd = standard ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) :
			    open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	const char *name = standard ? "standard input" : path;

	*input = (struct input){ .name = fd < 0 ? NULL : name, .fd = fd };
	if (fd < 0 || fstat(fd, &input->status))
		return kit_fail_system("%s: cannot open it: %m", name);
	if (S_ISDIR(input->status.st_mode))
		return kit_error(-EISDIR, "%s is a folder; name a file", name);
	if (S_ISREG(input->status.st_mode)) {
		off_t start = lseek(fd, 0, SEEK_CUR);

		input->start = MIN(MAX(start, 0), input->status.st_size);
		input->size = input->status.st_size - input->start;
	}
	return 0;
}

void input_open_memory(struct input *input, const char *name, const void *data, size_t size)
{
	*input = (struct input){
		.name = name, .memory = data, .size = size, .status.st_mode = S_IFREG
	};
}

static bool is_file(const struct input *input)
{
	return !input->memory && !input->maker;
}

int input_duplicate(struct input *copy, const struct input *input, const char *name)
{
	if (input->maker)
		return kit_refuse("%s is an archive inside another; unpack the outer one", name);
	*copy = *input;
	copy->name = NULL;
	if (is_file(input)) {
		copy->fd = fcntl(input->fd, F_DUPFD_CLOEXEC, 0);
		if (copy->fd < 0)
			return kit_fail_system("%s: cannot open it: %m", name);
	}
	copy->name = name;
	return 0;
}

void input_close(struct input *input)
{
	if (input->name && input->maker)
		input->maker->free(input->state);
	else if (input->name && is_file(input))
		close(input->fd);
	input->name = NULL;
}

static bool wait_for_data(const struct input *input, int timeout_ms)
{
	struct pollfd event = { .fd = input->fd, .events = POLLIN };

	return poll(&event, 1, timeout_ms) > 0;
}

bool input_ready(const struct input *input)
{
	return S_ISREG(input->status.st_mode) || wait_for_data(input, 0);
}

/* Whole units do not wait for the rest of the one after them. */
static void keep_part(struct input *input, const char *data, size_t unit, size_t *got)
{
	size_t part = *got % unit;

	if (*got < unit || !part || part > sizeof(input->part) || input_ready(input))
		return;
	*got -= part;
	memcpy(input->part, data + *got, part);
	input->part_size = part;
}

int input_read_at(const struct input *input, void *data, size_t size, uint64_t position,
		  size_t *got)
{
	size = position < input->size ? MIN(size, input->size - position) : 0;
	for (*got = 0; *got < size;) {
		size_t count = size - *got;
		char *to = (char *)data + *got;

		if (input->memory) {
			memcpy(to, input->memory + position, count);
		} else if (input->maker) {
			int ret = input->maker->read_at(input->state, to, count, position, &count);

			if (ret)
				return ret;
		} else {
			ssize_t result = pread(input->fd, to, count, input->start + position);

			if (!result)
				break;
			if (result < 0 && errno != EINTR)
				return kit_fail_system("%s: cannot read it: %m", input->name);
			count = MAX(result, 0);
		}
		*got += count;
		position += count;
	}
	return 0;
}

int input_read(struct input *input, void *data, size_t size, size_t unit, size_t *got)
{
	if (!is_file(input)) {
		int ret = input_read_at(input, data, size, input->position, got);

		input->position += *got;
		return ret;
	}
	*got = MIN(size, input->part_size);
	memcpy(data, input->part, *got);
	input->part_size -= *got;
	memmove(input->part, input->part + *got, input->part_size);
	while (*got < size && (!*got || *got % unit)) {
		ssize_t count = read(input->fd, (char *)data + *got, size - *got);

		if (!count)
			break;
		if (count > 0) {
			*got += count;
			keep_part(input, data, unit, got);
		} else if (errno == EAGAIN) {
			wait_for_data(input, -1);
		} else if (errno != EINTR) {
			return kit_fail_system("%s: cannot read it: %m", input->name);
		}
	}
	input->position += *got;
	return 0;
}

int input_unread(struct input *input, const void *data, size_t size)
{
	if (S_ISREG(input->status.st_mode))
		return input_seek(input, input->position - size);
	memmove(input->part + size, input->part, input->part_size);
	memcpy(input->part, data, size);
	input->part_size += size;
	input->position -= size;
	return 0;
}

int input_peek(struct input *input, void *data, size_t size, size_t *got)
{
	int ret = input_read(input, data, MIN(size, INPUT_MAX_PEEK), 1, got);

	return ret ?: input_unread(input, data, *got);
}

int input_seek(struct input *input, uint64_t position)
{
	if (is_file(input) && lseek(input->fd, (off_t)(position - input->position), SEEK_CUR) < 0)
		return kit_fail_system("%s: cannot seek in it: %m", input->name);
	input->position = position;
	return 0;
}

/* SPDX-License-Identifier: MIT */
/* A file to read; "-" is standard input. */
#ifndef KIT_INPUT_H
#define KIT_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>

#define INPUT_MAX_PEEK 512

/* What makes the bytes of an input that is no file of its own. */
struct input_maker {
	/* At least one byte. It is never asked for none, or for any past the input's size. */
	int (*read_at)(void *state, void *data, size_t size, uint64_t position, size_t *got);
	void (*free)(void *state);
};

struct input {
	const char *name; /* for messages; NULL while closed */
	int fd;
	const char *memory; /* or NULL */
	const struct input_maker *maker; /* or NULL */
	void *state; /* the maker's */
	uint64_t start; /* where in a regular file reading began */
	struct stat status;
	uint64_t size; /* 0 if unknown */
	uint64_t position; /* bytes read */
	char part[INPUT_MAX_PEEK]; /* what was peeked at, or the start of a unit in which a pipe stalled */
	size_t part_size;
	bool may_tear; /* it may end inside a sample, as when a radio is stopped */
};

int input_open(struct input *input, const char *path);
/* These bytes, as a regular file. */
void input_open_memory(struct input *input, const char *name, const void *data, size_t size);
/* Another hold on a regular file or on memory, for input_read_at() alone. */
int input_duplicate(struct input *copy, const struct input *input, const char *name);
/* Safe on one that is zeroed or closed. */
void input_close(struct input *input);

/* Whether a read would return at once. */
bool input_ready(const struct input *input);
/* Read what is there, up to @size bytes, in multiples of @unit: only the end gives less. */
int input_read(struct input *input, void *data, size_t size, size_t unit, size_t *got);
/* As input_read() with a unit of 1, but the bytes stay to be read. A pipe gives what it has. */
int input_peek(struct input *input, void *data, size_t size, size_t *got);
/* Of a regular file, whose position stays. Only the end gives less than @size. */
int input_read_at(const struct input *input, void *data, size_t size, uint64_t position,
		  size_t *got);
/* Give back what the last read gave, if that was at most INPUT_MAX_PEEK bytes. */
int input_unread(struct input *input, const void *data, size_t size);
/* Go to @position, which counts from where reading began. Only a regular file can. */
int input_seek(struct input *input, uint64_t position);

#endif /* KIT_INPUT_H */

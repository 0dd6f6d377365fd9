/* SPDX-License-Identifier: MIT */
/* File formats. Each is a file in formats/ and a row of the table in format.c. */
#ifndef CLI_FORMAT_H
#define CLI_FORMAT_H

#include "crest.h"
#include "input.h"
#include "output.h"

#define COMPLEX_SIZE sizeof(float[2])

struct source;
struct sink;

/* Only read and write are needed; a format without one of them serves the other direction. */
struct format {
	const char *name;
	const char *const *extensions; /* with the dot, ending in NULL */
	/* What read gives and write takes, by the library's name: bits, cf32, ci16 or ci8. */
	const char *layout;

	int (*start_reading)(struct source *source);
	int (*read)(struct source *source, void *data, size_t size, size_t *got);
	void (*free_source)(struct source *source);

	int (*start_writing)(struct sink *sink);
	int (*write)(struct sink *sink, const void *data, size_t size);
	int (*finish_writing)(struct sink *sink);
	void (*free_sink)(struct sink *sink);
};

struct source {
	const struct format *format; /* NULL while closed */
	struct input input;
	uint64_t size; /* bytes that reading will give, for progress; 0 if unknown */
	void *state; /* the format's */
};

struct sink {
	const struct format *format; /* NULL while closed */
	struct output output;
	const struct crest_shape *shape;
	void *state; /* the format's */
};

extern const struct format bits_format;
extern const struct format cf32_format;

static inline bool format_is_bits(const struct format *format)
{
	return format == &bits_format;
}

/* The format called @name, which came with @flag; else that of @path's extension; else @usual. */
int format_pick(const struct format **format, const char *flag, const char *name, const char *path,
		const struct format *usual);

/* The close functions are safe on one that is zeroed, or failed to open. */
int source_open(struct source *source, const char *path, const struct format *format);
void source_close(struct source *source);
/* Whether a read would return at once. */
bool source_ready(const struct source *source);
/* Whole, finite values, up to @size bytes: as many as are there, and none only at the end. */
int source_read(struct source *source, void *data, size_t size, size_t *got);

int sink_open(struct sink *sink, const char *path, const struct format *format,
	      const struct crest_shape *shape);
void sink_close(struct sink *sink);
int sink_write(struct sink *sink, const void *data, size_t size);
/* Finish the file, and put it in place together with @beside. Either may be closed. */
int sink_commit(struct sink *sink, struct output *beside);

/* The write of a format that stores its layout as it is. */
int sink_write_raw(struct sink *sink, const void *data, size_t size);

#endif /* CLI_FORMAT_H */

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

/* What the rows and columns of a two-dimensional array are. */
enum grid_layout { LAYOUT_AUTO, LAYOUT_BLOCKS_BY_TONES, LAYOUT_TONES_BY_BLOCKS };

extern const char *const grid_layouts[];

#define LAYOUT_FLAG(type, member)                                                     \
	{                                                                             \
		"layout", "ORDER", "of an array: blocks-by-tones or tones-by-blocks", \
			FLAG(choice, type, member), .names = grid_layouts             \
	}

/* How a file's values group into blocks. All zeros for a plain run of samples. */
struct grid {
	unsigned int symbols; /* in a block */
	unsigned int layout; /* an enum grid_layout */
};

/* What a file says of itself; zeros where it does not. */
struct recording {
	double rate; /* of its samples, in Hz */
	double carrier; /* Hz */
	const char *profile; /* the transmitter's, as the library's text */
	uint64_t blocks;
	uint64_t payload_bits; /* without the zeros that fill the last block */
	uint64_t payload_symbols; /* the same, if symbols were sent */
	bool has_choices;
};

/* Only read and write are needed; a format without one of them serves the other direction. */
struct format {
	const char *name;
	const char *const *extensions; /* with the dot, ending in NULL */
	/* What write takes, by the library's name: bits, cf32, ci16 or ci8. Read gives bits or cf32. */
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
	struct grid grid;
	struct recording recording;
	uint64_t size; /* bytes that reading will give, for progress; 0 if unknown */
	void *state; /* the format's */
};

struct sink {
	const struct format *format; /* NULL while closed */
	struct output output;
	const struct crest_shape *shape;
	struct grid grid;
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

/* @grid is NULL for samples. Closing is safe on one that is zeroed, or failed to open. */
int source_open(struct source *source, const char *path, const struct format *format,
		const struct grid *grid);
void source_close(struct source *source);
/* Go back to the first value. A pipe is refused, read or not, in the name of the option @why. */
int source_rewind(struct source *source, const char *why);
/* Whether a read would return at once. */
bool source_ready(const struct source *source);
/* Whole, finite values, up to @size bytes: as many as are there, and none only at the end. */
int source_read(struct source *source, void *data, size_t size, size_t *got);

int sink_open(struct sink *sink, const char *path, const struct format *format,
	      const struct crest_shape *shape, const struct grid *grid);
void sink_close(struct sink *sink);
int sink_write(struct sink *sink, const void *data, size_t size);
/* Finish the file, and put it in place together with @beside. Either may be closed. */
int sink_commit(struct sink *sink, struct output *beside);

/* The write of a format that stores its layout as it is. */
int sink_write_raw(struct sink *sink, const void *data, size_t size);

#endif /* CLI_FORMAT_H */

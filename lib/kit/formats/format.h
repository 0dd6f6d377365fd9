/* SPDX-License-Identifier: MIT */
/* File formats. Each is a file in formats/ and a row of the table in names.c. */
#ifndef KIT_FORMAT_H
#define KIT_FORMAT_H

#include "input.h"
#include "kit/crestkit.h"
#include "output.h"

#define COMPLEX_SIZE sizeof(float[2])
#define MAX_TOPICS 16 /* more than any format has */

struct sample_type;
struct source;
struct sink;

/* What the rows and columns of a two-dimensional array are. */
enum grid_layout { LAYOUT_AUTO, LAYOUT_BLOCKS_BY_TONES, LAYOUT_TONES_BY_BLOCKS };

extern const char *const grid_layouts[];

/* Signals are complex and finite; of a mask only zero or not counts; limits are real, or infinite. */
enum grid_content { HOLDS_SIGNAL, HOLDS_MARKS, HOLDS_LIMITS };

/* How a file's values group into blocks. All zeros for a plain run of samples. */
struct grid {
	unsigned int symbols; /* in a block */
	unsigned int layout; /* an enum grid_layout */
	unsigned int holds; /* an enum grid_content */
};

/* What a file says of itself; zeros where it does not. */
struct recording {
	double rate; /* of its samples, in Hz */
	double carrier; /* Hz */
	const char *profile; /* the transmitter's, as the library's text */
	uint64_t frame; /* the blocks of payload in one, if it holds frames */
	uint64_t blocks;
	uint64_t payload_bits; /* without the zeros that fill the last block */
	uint64_t payload_symbols; /* the same, if symbols were sent */
	bool has_choices;
	bool integers; /* are what it stores, so its gain has another default */
	struct source *origin; /* NULL, or the file whose metadata a sink is to keep */
};

/* Only read and write are needed; a format without one of them serves the other direction. */
struct format {
	const char *name;
	const char *const *extensions; /* with the dot, ending in NULL */
	/* More of them. Release 0.1.0 took these for bits, so where bits are usual they still are. */
	const char *const *later_extensions;
	/* What write takes, by the library's name: bits, cf32, ci16 or ci8. Read gives bits or cf32. */
	const char *layout;
	const struct sample_type *type; /* of a raw format */
	bool writes_integers; /* of any other */
	bool has_variables, has_columns; /* so that a caller may choose among them */

	/* For a format that opens its own files. The state that this makes outlasts a rewind. */
	int (*open_source)(struct source *source, const char *path);
	int (*start_reading)(struct source *source);
	int (*read)(struct source *source, void *data, size_t size, size_t *got);
	int (*read_choices)(struct source *source, struct crest_block *records, size_t count,
			    uint64_t candidates);
	void (*free_source)(struct source *source);

	int (*open_sink)(struct sink *sink, const char *path);
	int (*start_writing)(struct sink *sink);
	int (*write)(struct sink *sink, const void *data, size_t size);
	int (*write_choices)(struct sink *sink, const struct crest_block *records, size_t count);
	int (*finish_writing)(struct sink *sink);
	void (*free_sink)(struct sink *sink);
};

struct source {
	const struct format *format; /* NULL while closed */
	struct input input;
	struct input metadata; /* closed, unless that is a file of its own */
	struct grid grid;
	struct recording recording;
	char *variable, *columns; /* the caller's choice, or NULL */
	double given_rate, given_carrier; /* by the caller, over the file's own; or 0 */
	bool named; /* the caller gave the format */
	bool unseen; /* its first bytes have yet to be held against the format */
	uint64_t size; /* bytes that reading will give, for progress; 0 if unknown */
	uint64_t given; /* bytes so far */
	const char *topics[MAX_TOPICS]; /* of source_first_time(); they outlast a rewind */
	void *state; /* the format's */
};

struct sink {
	const struct format *format; /* NULL while closed */
	struct output output;
	struct output metadata; /* closed, unless that is a file of its own */
	const struct sample_type *type; /* or NULL */
	bool encoded; /* the values come in that type already, from an engine */
	struct grid grid;
	struct recording recording; /* the writer adds the profile and lengths before it commits */
	uint64_t choices; /* written */
	uint64_t saturated; /* in the format's conversion, not in the engine */
	void *state; /* the format's */
};

extern const struct format bits_format;
extern const struct format cf32_format;
extern const struct format cf64_format;
extern const struct format ci8_format;
extern const struct format ci16_format;
extern const struct format ci32_format;
extern const struct format cu8_format;
extern const struct format sc16q11_format;
extern const struct format sigmf_format;
extern const struct format sigmf_archive_format;
extern const struct format wav_format;
extern const struct format wv_format;
extern const struct format iqtar_format;
extern const struct format grmeta_format;
extern const struct format mat_format;
extern const struct format npz_format;
extern const struct format npy_format;
extern const struct format csv_format;

static inline bool format_is_bits(const struct format *format)
{
	return format == &bits_format;
}

bool format_has_integers(const struct format *format);

/* The format that has its extension, or NULL. */
const struct format *format_of_path(const char *path);
/* The format called @name, which came with @flag; else that of @path's extension; else @usual. */
int format_pick(const struct format **format, const char *flag, const char *name, const char *path,
		const struct format *usual);

/* Check a caller's @file, and find its format, by @flag's rules, and its enum grid_layout. */
int file_check(const struct crest_file *file, const char *flag, const struct format *usual,
	       const struct format **format, unsigned int *layout);

static inline bool file_is_given(const struct crest_file *file)
{
	return file->path || file->data;
}

/* @grid is NULL for samples. Closing is safe on one that is zeroed, or failed to open. */
int source_open(struct source *source, const struct crest_file *file, const struct format *format,
		const struct grid *grid);
void source_close(struct source *source);
/* Go back to the first value. A pipe is refused, read or not, in the name of the option @why. */
int source_rewind(struct source *source, const char *why);
/* Whether a read would return at once. */
bool source_ready(const struct source *source);
/* Whole, finite values, up to @size bytes: as many as are there, and none only at the end. */
int source_read(struct source *source, void *data, size_t size, size_t *got);

/* Whether this is the source's first call with @topic, which must be a literal. */
bool source_first_time(struct source *source, const char *topic);
/* Say a thing once for a source, however often it is met and the source is rewound. */
#define say_once(say, source, format, ...) \
	(source_first_time(source, format) ? say(format, __VA_ARGS__) : (void)0)
#define warn_once(...) say_once(kit_warn, __VA_ARGS__)
#define notice_once(...) say_once(kit_notice, __VA_ARGS__)

/* Pass over @count values, or all that are left. */
int source_skip(struct source *source, uint64_t count);

/* A raw format under a name of SigMF makes a recording of that type. */
int sink_open(struct sink *sink, const struct crest_file *file, const struct format *format,
	      const struct recording *recording, const struct grid *grid);
void sink_close(struct sink *sink);
int sink_write(struct sink *sink, const void *data, size_t size);
/* Keep the choices of the next @count blocks, if the format can and there is a choice. */
int sink_write_choices(struct sink *sink, const struct crest_block *records, size_t count);
/* Refuse to write over a file of @source, or twice to one file. The last two may be NULL. */
int sink_check(const struct sink *sink, const struct source *source, const struct input *also_read,
	       const struct output *also_written);
/* Finish the file, and put it in place. */
int sink_commit(struct sink *sink);
/* As output_conclude(), for the sink and @beside, which may be NULL. Either may be closed. */
int sink_conclude(struct sink *sink, struct output *beside, json_t *report, char **text);
/* Refuse to write samples to a terminal. */
int sink_check_terminal(const struct sink *sink);

/* Whether GNU Radio's metadata starts this regular file, or lies beside it. */
bool grmeta_describes(struct input *input, const char *path);

/* The write of a format that stores its layout as it is. */
int sink_write_raw(struct sink *sink, const void *data, size_t size);

#endif /* KIT_FORMAT_H */

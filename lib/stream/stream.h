/* SPDX-License-Identifier: MIT */
/* A stream: what all kinds share, and what each does for itself. */
#ifndef CREST_STREAM_H
#define CREST_STREAM_H

#include "engine/engine.h"

#define STREAM_ALIGN 64

struct stream_ops {
	/* Where the next input goes, and how much fits; 0 until output is taken. */
	size_t (*space)(struct crest_stream *stream, void **data);
	/* @size bytes were put there, perhaps none. Start what can start. */
	int (*advance)(struct crest_stream *stream, size_t size, struct crest_error *error);
	/* Bring the blocks written and the bytes left over up to date. */
	void (*count)(struct crest_stream *stream);
	/* May the input end here? NULL if it always may. */
	int (*check_end)(struct crest_stream *stream, struct crest_error *error);
	/*
	 * As crest_stream_next(), but -ETIMEDOUT leaves @error alone. The piece is the program's until
	 * the next release.
	 */
	int (*next)(struct crest_stream *stream, struct crest_piece *piece,
		    struct crest_error *error);
	void (*release)(struct crest_stream *stream);
	/* NULL if it takes none. */
	int (*write_records)(struct crest_stream *stream, const struct crest_block *records,
			     size_t count);
	void (*free)(struct crest_stream *stream);
};

/* Bytes that wait their turn. Start it as zeros, and free @data. */
struct backlog {
	uint8_t *data;
	size_t start, length, size;
};

/* The first member of each kind's own structure. */
struct crest_stream {
	const struct stream_ops *ops;
	struct crest_profile *profile;
	struct crest_stream_setup setup; /* without its mask */
	struct crest_stream_info info;
	uint64_t written; /* bytes, @backlog included */
	uint64_t wanted; /* the most that @written can be: later bytes are dropped */
	struct backlog backlog;
	bool flushed, finished;
	struct crest_piece piece; /* what crest_stream_read() has left of it */
	struct crest_error failure; /* its code is 0 until there is one */
};

/* Is a job that is not full worth starting, and its output worth waiting for? */
static inline bool stream_hurries(const struct crest_stream *stream)
{
	return stream->flushed && !stream->backlog.length;
}

static inline bool stream_has_ended(const struct crest_stream *stream)
{
	return stream->finished && !stream->backlog.length;
}

/* backlog.c; adding gives 0 or -ENOMEM. */
int backlog_add(struct backlog *backlog, const void *data, size_t size);
void backlog_drop(struct backlog *backlog, size_t size);

/* The kinds. Each allocates its structure around a copy of @common, even if it then fails. */
int sender_new(struct crest_stream **stream, const struct crest_stream *common, const uint8_t *mask,
	       struct crest_error *error);
int listener_new(struct crest_stream **stream, const struct crest_stream *common,
		 struct crest_error *error);

#endif /* CREST_STREAM_H */

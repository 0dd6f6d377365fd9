// SPDX-License-Identifier: MIT
/* The calls on a stream of any kind: input of any size in, output of any size out. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "stream.h"

#define SENDER_FLAGS (CREST_STREAM_PAD | CREST_STREAM_LEAD_IN)
#define LISTENER_FLAGS (CREST_STREAM_RECEIVE | CREST_STREAM_SYMBOLS | CREST_STREAM_RECORDS)

static int check_setup(const struct crest_stream_setup *setup, struct crest_error *error)
{
	bool receives = setup->flags & CREST_STREAM_RECEIVE;

	if (!all_zero(setup->reserved, ARRAY_SIZE(setup->reserved)))
		return refuse(error, "a reserved field of the setup is set: start it as zeros");
	if (setup->flags & ~(uint64_t)(receives ? LISTENER_FLAGS : SENDER_FLAGS))
		return refuse(
			error, "flags=%#" PRIx64 ": %s", setup->flags,
			receives ?
				"a receiver takes CREST_STREAM_SYMBOLS and CREST_STREAM_RECORDS" :
				"a transmitter takes CREST_STREAM_PAD and CREST_STREAM_LEAD_IN");
	if (receives && (setup->mask || setup->mask_size || setup->bit_offset || setup->blocks))
		return refuse(error,
			      "a receiver has no mask, bit_offset or blocks: leave them zero");
	if (setup->first_block > INT64_MAX)
		return refuse(error, "first_block=%" PRIu64 ": use one under 2^63",
			      setup->first_block);
	if (setup->timeout_ms > INT32_MAX)
		return refuse(error, "timeout_ms=%" PRIu64 ": use at most %d, or 0 for no limit",
			      setup->timeout_ms, INT32_MAX);
	return 0;
}

int crest_stream_new(struct crest_stream **stream, struct crest_profile *profile,
		     const struct crest_stream_setup *setup, struct crest_error *error)
{
	struct crest_stream common = { .profile = profile, .wanted = UINT64_MAX };
	int ret;

	*stream = NULL;
	if (setup)
		common.setup = *setup;
	ret = check_setup(&common.setup, error);
	if (ret)
		return ret;
	common.setup.mask = NULL;
	if (common.setup.flags & CREST_STREAM_RECEIVE && profile_reduces(profile))
		return refuse(error, "a reducer cannot receive: drop CREST_STREAM_RECEIVE");
	if (common.setup.flags & CREST_STREAM_RECEIVE)
		ret = listener_new(stream, &common, error);
	else
		ret = sender_new(stream, &common, setup ? setup->mask : NULL, error);
	if (!ret) {
		profile->streams++;
	} else if (*stream) {
		(*stream)->ops->free(*stream);
		*stream = NULL;
	}
	return ret;
}

void crest_stream_free(struct crest_stream *stream)
{
	struct crest_profile *profile;

	if (!stream)
		return;
	profile = stream->profile;
	free(stream->backlog.data);
	stream->ops->free(stream);
	profile->streams--;
	profile_put(profile);
}

/* The end of each call. Steps leave their reason in the stream, which so remembers it. */
static int outcome(const struct crest_stream *stream, struct crest_error *error)
{
	if (stream->failure.code && error)
		*error = stream->failure;
	return stream->failure.code;
}

/* Give the kind what it has room for, and return how much that was. */
static size_t offer(struct crest_stream *stream, const uint8_t *data, size_t size)
{
	size_t taken = 0, room;
	void *place;

	while (taken < size && !stream->failure.code &&
	       (room = stream->ops->space(stream, &place))) {
		room = MIN(room, size - taken);
		if (place != data + taken)
			memmove(place, data + taken, room);
		taken += room;
		stream->ops->advance(stream, room, &stream->failure);
	}
	return taken;
}

static void catch_up(struct crest_stream *stream)
{
	struct backlog *backlog = &stream->backlog;

	if (backlog->length)
		backlog_drop(backlog,
			     offer(stream, backlog->data + backlog->start, backlog->length));
	if (!stream->failure.code)
		stream->ops->advance(stream, 0, &stream->failure);
}

size_t crest_stream_space(struct crest_stream *stream, void **data)
{
	*data = NULL;
	if (stream->failure.code || stream->finished || stream->backlog.length)
		return 0;
	return stream->ops->space(stream, data);
}

int crest_stream_write(struct crest_stream *stream, const void *data, size_t size,
		       struct crest_error *error)
{
	size_t taken;

	if (stream->failure.code)
		return outcome(stream, error);
	if (stream->finished)
		return refuse(error, "the stream is finished: start another");
	if (!size)
		return 0;
	if (!data)
		return refuse(error, "data is NULL: give %zu bytes", size);
	stream->flushed = false;
	size = MIN(size, stream->wanted - stream->written);
	taken = stream->backlog.length ? 0 : offer(stream, data, size);
	if (!stream->failure.code &&
	    backlog_add(&stream->backlog, (const uint8_t *)data + taken, size - taken))
		error_set(&stream->failure, -ENOMEM,
			  "size=%zu: out of memory; write less at a time, and read in between",
			  size);
	stream->written += size;
	stream->ops->count(stream);
	return outcome(stream, error);
}

int crest_stream_write_records(struct crest_stream *stream, const struct crest_block *records,
			       size_t count, struct crest_error *error)
{
	if (stream->failure.code)
		return outcome(stream, error);
	if (!stream->ops->write_records || !(stream->setup.flags & CREST_STREAM_RECORDS))
		return refuse(
			error,
			"the stream takes no records: start it with CREST_STREAM_RECEIVE and CREST_STREAM_RECORDS");
	if (count && !records)
		return refuse(error, "records is NULL: give %zu of them", count);
	if (count > SIZE_MAX / sizeof(*records) ||
	    stream->ops->write_records(stream, records, count))
		error_set(&stream->failure, -ENOMEM,
			  "count=%zu: out of memory; write fewer at a time, and read in between",
			  count);
	return outcome(stream, error);
}

int crest_stream_flush(struct crest_stream *stream, struct crest_error *error)
{
	stream->flushed = true;
	catch_up(stream);
	return outcome(stream, error);
}

int crest_stream_finish(struct crest_stream *stream, struct crest_error *error)
{
	if (!stream->failure.code && stream->ops->check_end)
		stream->ops->check_end(stream, &stream->failure);
	stream->finished = true;
	return crest_stream_flush(stream, error);
}

/* Put the next piece in place of the last, and return 1; or 0 with none, or a negative errno. */
static int turn(struct crest_stream *stream)
{
	stream->piece = (struct crest_piece){ 0 };
	stream->ops->release(stream);
	catch_up(stream);
	return stream->failure.code ?: stream->ops->next(stream, &stream->piece, &stream->failure);
}

/* The end of a read, whose last turn gave @turned. */
static int read_outcome(const struct crest_stream *stream, int turned, struct crest_error *error)
{
	if (turned == -ETIMEDOUT && !stream->failure.code)
		return fail(error, turned,
			    "no output came within timeout_ms=%" PRIu64 "; read again",
			    stream->setup.timeout_ms);
	return outcome(stream, error);
}

ptrdiff_t crest_stream_read(struct crest_stream *stream, void *data, size_t size,
			    struct crest_error *error)
{
	struct crest_piece *piece = &stream->piece;
	size_t given = 0;
	int turned = 0;

	if (stream->failure.code)
		return outcome(stream, error);
	if (size && !data)
		return refuse(error, "data is NULL: give room for %zu bytes", size);
	while (given < size && (piece->size || (turned = turn(stream)) > 0)) {
		size_t part = MIN(size - given, piece->size);

		memcpy((uint8_t *)data + given, piece->data, part);
		piece->data = (const uint8_t *)piece->data + part;
		piece->size -= part;
		given += part;
	}
	return given ? (ptrdiff_t)given : read_outcome(stream, turned, error);
}

int crest_stream_next(struct crest_stream *stream, struct crest_piece *piece,
		      struct crest_error *error)
{
	int turned;

	*piece = (struct crest_piece){ 0 };
	if (stream->failure.code)
		return outcome(stream, error);
	if (stream->piece.size)
		return refuse(error,
			      "%zu bytes of a piece are unread: take them with crest_stream_read()",
			      stream->piece.size);
	turned = turn(stream);
	*piece = stream->piece;
	stream->piece.size = 0;
	return read_outcome(stream, turned, error) ?: turned > 0;
}

const struct crest_stream_info *crest_stream_describe(const struct crest_stream *stream)
{
	return &stream->info;
}

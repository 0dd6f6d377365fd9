// SPDX-License-Identifier: MIT
/* A stream that receives. It works in the calling thread, when its output is asked for. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "stream.h"

#define BATCH_SIZE (256U << 10) /* bytes of samples, unless a block needs more */

struct listener {
	struct crest_stream stream;
	uint8_t *samples, *output;
	size_t held, lent; /* bytes of @samples: all, and those of the last piece */
	size_t output_size;
	struct backlog records;
	uint8_t spare; /* the bits after the last whole byte */
	unsigned int spare_bits;
};

static struct listener *to_listener(struct crest_stream *stream)
{
	return (struct listener *)stream;
}

static uint64_t size_of(const struct crest_stream *stream, uint64_t skip, uint64_t blocks)
{
	return crest_profile_samples(stream->profile, stream->setup.first_block + skip, blocks) *
	       stream->profile->shape.sample_size;
}

/* The whole blocks in @size bytes, after the first @skip. Prefixes differ in length, so search. */
static uint64_t blocks_in(const struct crest_stream *stream, uint64_t skip, uint64_t size)
{
	const struct crest_shape *shape = &stream->profile->shape;
	uint64_t low = size / shape->sample_size / shape->max_block_samples;
	uint64_t high = size / shape->sample_size / shape->fft / shape->oversample;

	while (low < high) {
		uint64_t middle = (low + high + 1) / 2;

		if (size_of(stream, skip, middle) <= size)
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}

static size_t listener_space(struct crest_stream *stream, void **data)
{
	struct listener *listener = to_listener(stream);

	*data = listener->samples + listener->held;
	return listener->lent ? 0 :
				size_of(stream, stream->info.blocks, stream->info.job_blocks) -
					listener->held;
}

static int listener_advance(struct crest_stream *stream, size_t size,
			    struct crest_error *error __attribute__((unused)))
{
	to_listener(stream)->held += size;
	return 0;
}

static void listener_count(struct crest_stream *stream)
{
	struct crest_stream_info *info = &stream->info;

	info->blocks_written = blocks_in(stream, 0, stream->written);
	info->left_over = stream->written - size_of(stream, 0, info->blocks_written);
}

static int receive(struct listener *listener, uint64_t blocks, struct crest_piece *piece,
		   struct crest_error *error)
{
	struct crest_stream *stream = &listener->stream;
	const struct crest_shape *shape = &stream->profile->shape;
	uint64_t bits = listener->spare_bits + blocks * shape->bits;
	struct crest_reception job = {
		.samples = listener->samples,
		.samples_size = size_of(stream, stream->info.blocks, blocks),
		.blocks = blocks,
		.first_block = stream->setup.first_block + stream->info.blocks,
		.bit_offset = listener->spare_bits,
	};
	int ret;

	if (stream->setup.flags & CREST_STREAM_RECORDS) {
		job.records = (const struct crest_block *)(listener->records.data +
							   listener->records.start);
		job.records_size = blocks * sizeof(*job.records);
	}
	if (stream->setup.flags & CREST_STREAM_SYMBOLS) {
		job.symbols = (float *)listener->output;
		job.symbols_size = listener->output_size;
		bits = 8 * blocks * shape->symbols * sizeof(float[2]);
	} else {
		job.bits = listener->output;
		job.bits_size = listener->output_size;
	}
	listener->output[0] = listener->spare;
	ret = crest_receive(stream->profile, &job, error);
	if (ret)
		return ret;
	backlog_drop(&listener->records, job.records_size);
	listener->lent = job.samples_size;
	listener->spare_bits = bits % 8;
	listener->spare = bits % 8 ? listener->output[bits / 8] : 0;
	stream->info.blocks += blocks;
	stream->info.samples += job.samples_size / shape->sample_size;
	*piece = (struct crest_piece){
		.data = listener->output,
		.size = bits / 8,
		.input = listener->samples,
		.first_block = job.first_block,
		.blocks = blocks,
	};
	return 1;
}

static int listener_next(struct crest_stream *stream, struct crest_piece *piece,
			 struct crest_error *error)
{
	struct listener *listener = to_listener(stream);
	uint64_t whole = blocks_in(stream, stream->info.blocks, listener->held), blocks = whole;

	if (stream->setup.flags & CREST_STREAM_RECORDS)
		blocks = MIN(blocks, listener->records.length / sizeof(struct crest_block));
	if (blocks)
		return receive(listener, blocks, piece, error);
	if (whole && stream->finished)
		return refuse(
			error,
			"block %" PRIu64
			" has no record: give crest_stream_write_records() one for each block",
			stream->setup.first_block + stream->info.blocks);
	if (!stream_has_ended(stream) || !listener->spare_bits)
		return 0;
	listener->spare_bits = 0;
	*piece = (struct crest_piece){
		.data = &listener->spare,
		.size = 1,
		.first_block = stream->setup.first_block + stream->info.blocks,
	};
	return 1;
}

static void listener_release(struct crest_stream *stream)
{
	struct listener *listener = to_listener(stream);

	listener->held -= listener->lent;
	memmove(listener->samples, listener->samples + listener->lent, listener->held);
	listener->lent = 0;
}

static int listener_write_records(struct crest_stream *stream, const struct crest_block *records,
				  size_t count)
{
	return backlog_add(&to_listener(stream)->records, records, count * sizeof(*records));
}

static void listener_free(struct crest_stream *stream)
{
	struct listener *listener = to_listener(stream);

	free(listener->records.data);
	free(listener->output);
	free(listener->samples);
	free(listener);
}

static const struct stream_ops listener_ops = {
	.space = listener_space,
	.advance = listener_advance,
	.count = listener_count,
	.next = listener_next,
	.release = listener_release,
	.write_records = listener_write_records,
	.free = listener_free,
};

int listener_new(struct crest_stream **stream, const struct crest_stream *common,
		 struct crest_error *error)
{
	const struct crest_shape *shape = &common->profile->shape;
	size_t block_size = (size_t)shape->max_block_samples * shape->sample_size;
	size_t blocks = MAX(BATCH_SIZE / block_size, 1);
	struct listener *listener = calloc(1, sizeof(*listener));

	if (!listener)
		return fail_memory(error);
	listener->stream = *common;
	listener->stream.ops = &listener_ops;
	listener->stream.info.job_blocks = blocks;
	if (shape->needs_records)
		listener->stream.setup.flags |= CREST_STREAM_RECORDS;
	*stream = &listener->stream;
	/* Bits always take less than their symbols. */
	listener->output_size = blocks * shape->symbols * sizeof(float[2]);
	listener->output = malloc(listener->output_size);
	listener->samples = malloc(blocks * block_size);
	return listener->output && listener->samples ? 0 : fail_memory(error);
}

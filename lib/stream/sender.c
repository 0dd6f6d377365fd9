// SPDX-License-Identifier: MIT
/*
 * A stream that transmits or reduces. Each job's input starts with what the last one left: its
 * lead-in block, and the bits after its own last block. Places count from the first byte written.
 *
 *   last job   |lead-in|  blocks ...  |  last  |part|
 *   this job                          |lead-in |  blocks ...
 *                                     ^ start       ^ end
 *
 * A reducer's lead-in is only the last margin of that block, and its jobs need one after them too.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "pipeline.h"
#include "text/headroom.h"

#define SYMBOL_SIZE sizeof(float[2])

struct sender {
	struct crest_stream stream;
	struct pipeline pipeline;
	uint64_t block_bits; /* of input, symbols too */
	uint64_t lead_bits, tail; /* what a job needs before its blocks, and the bytes after them */
	uint64_t origin; /* the block with which the input starts */
	uint64_t next_block;
	uint64_t stop; /* the first block past &crest_stream_setup.blocks, or UINT64_MAX */
	size_t input_size; /* of a slot */
	uint8_t *held; /* the input's bytes from @start up to @end */
	uint64_t start, end;
	bool filling; /* they lie in the pipeline's head */
	double power; /* the sum of the blocks' mean powers */
	uint8_t mask[];
};

static struct sender *to_sender(struct crest_stream *stream)
{
	return (struct sender *)stream;
}

static uint64_t first_bit(const struct sender *sender, uint64_t block)
{
	return sender->stream.setup.bit_offset + (block - sender->origin) * sender->block_bits;
}

/* The block in which the input ends if it has @bytes, or which starts there. */
static uint64_t block_at(const struct sender *sender, uint64_t bytes)
{
	uint64_t bits = bytes ? 8 * bytes - sender->stream.setup.bit_offset : 0;

	return MIN(sender->origin + bits / sender->block_bits, sender->stop);
}

/* The program's own lead-in block is in the first job's input, even with no window to use it. */
static bool leads_in(const struct sender *sender)
{
	const struct crest_stream *stream = &sender->stream;

	return sender->next_block > sender->origin &&
	       (stream->profile->shape.window || sender->tail ||
		sender->next_block == stream->setup.first_block);
}

static uint64_t first_needed(const struct sender *sender)
{
	return first_bit(sender, sender->next_block) - leads_in(sender) * sender->lead_bits;
}

/* The byte after all that these blocks need. */
static uint64_t end_needed(const struct sender *sender, uint64_t end_block)
{
	return howmany(first_bit(sender, end_block), 8) + sender->tail;
}

/* Move the bytes that the next job needs to its start. */
static void hold_in(struct sender *sender, struct crest_job *job)
{
	uint64_t start = MIN(first_needed(sender) / 8, sender->end);

	if (sender->held && (sender->held != job->input || start != sender->start))
		memmove((void *)job->input, sender->held + (start - sender->start),
			sender->end - start);
	sender->held = (uint8_t *)job->input;
	sender->start = start;
}

/* The job that is being filled, or NULL if the pipeline is full. */
static struct crest_job *open_job(struct sender *sender)
{
	struct crest_job *job = pipeline_head(&sender->pipeline);

	if (!job || sender->filling)
		return job;
	hold_in(sender, job);
	sender->filling = true;
	return job;
}

static size_t sender_space(struct crest_stream *stream, void **data)
{
	struct sender *sender = to_sender(stream);
	uint64_t full = end_needed(sender, sender->next_block + stream->info.job_blocks);

	if (!open_job(sender))
		return 0;
	/* No job will start again, so the whole slot can take what is dropped. */
	if (sender->next_block == sender->stop) {
		*data = sender->held;
		return sender->input_size;
	}
	*data = sender->held + (sender->end - sender->start);
	return full - MIN(full, sender->end);
}

static void fill_mask(const struct sender *sender, struct crest_job *job, uint64_t first)
{
	size_t symbols = sender->stream.profile->shape.symbols;
	uint64_t period = sender->stream.setup.mask_size / symbols;

	job->mask_size = 0;
	for (uint64_t block = first; block < job->first_block + job->blocks; block++) {
		memcpy((uint8_t *)job->mask + job->mask_size,
		       sender->mask + block % period * symbols, symbols);
		job->mask_size += symbols;
	}
}

static int submit(struct sender *sender, struct crest_job *job, uint64_t blocks,
		  struct crest_error *error)
{
	struct crest_profile *profile = sender->stream.profile;
	uint64_t first = sender->next_block - leads_in(sender);
	size_t held = sender->end - sender->start;
	size_t whole = end_needed(sender, sender->next_block + blocks) - sender->start;
	uint64_t samples = crest_profile_samples(profile, sender->next_block, blocks);

	if (profile_reduces(profile)) {
		samples = MIN(samples, (sender->end - first_bit(sender, sender->next_block) / 8) /
					       profile->input_size);
		whole = MIN(whole, held);
	}
	if (whole > held)
		memset(sender->held + held, 0, whole - held);
	job->first_block = sender->next_block;
	job->blocks = blocks;
	job->flags = leads_in(sender) ? CREST_LEAD_IN : 0;
	job->bit_offset = first_needed(sender) - 8 * sender->start;
	job->input_size = whole;
	job->output_size = samples * profile->shape.sample_size;
	job->records_size = blocks * sizeof(*job->records);
	if (job->mask)
		fill_mask(sender, job, first);
	sender->next_block += blocks;
	sender->filling = false;
	return pipeline_submit(&sender->pipeline, error);
}

/* How many blocks the next job can have, if it starts now. */
static uint64_t blocks_ready(const struct sender *sender)
{
	const struct crest_stream *stream = &sender->stream;
	uint64_t kept = stream_has_ended(stream) ? 0 : MIN(sender->tail, sender->end);
	uint64_t last = block_at(sender, sender->end - kept), full = stream->info.job_blocks;

	if (stream_has_ended(stream) && last < sender->stop)
		last += first_bit(sender, last) < 8 * sender->end;
	if (last <= sender->next_block)
		return 0;
	if (last - sender->next_block >= full)
		return full;
	return stream_hurries(stream) || last == sender->stop ? last - sender->next_block : 0;
}

static int sender_advance(struct crest_stream *stream, size_t size, struct crest_error *error)
{
	struct sender *sender = to_sender(stream);
	struct crest_job *job;
	uint64_t blocks;
	int ret = 0;

	sender->end += size;
	while (!ret && (blocks = blocks_ready(sender)) && (job = open_job(sender))) {
		/* A reducer takes only the end of the program's lead-in block. */
		hold_in(sender, job);
		ret = submit(sender, job, blocks, error);
	}
	return ret;
}

static void sender_count(struct crest_stream *stream)
{
	const struct sender *sender = to_sender(stream);
	uint64_t last = block_at(sender, stream->written), bits = 8 * stream->written;

	stream->info.blocks_written = last - MIN(last, stream->setup.first_block);
	stream->info.left_over =
		last < sender->stop ? howmany(bits - MIN(bits, first_bit(sender, last)), 8) : 0;
}

static int sender_check_end(struct crest_stream *stream, struct crest_error *error)
{
	const struct crest_stream_info *info = &stream->info;

	if (stream->profile->takes_bits || !info->left_over)
		return 0;
	if (profile_reduces(stream->profile) && !(info->left_over % stream->profile->input_size))
		return 0;
	if (profile_reduces(stream->profile))
		return refuse(error,
			      "the input ends inside a sample, after %" PRIu64
			      " bytes; give each its %u",
			      stream->written, stream->profile->input_size);
	if (info->left_over % SYMBOL_SIZE)
		return refuse(error,
			      "the input ends inside a symbol, after %" PRIu64
			      " bytes; give each its %zu",
			      stream->written, SYMBOL_SIZE);
	if (stream->setup.flags & CREST_STREAM_PAD)
		return 0;
	return refuse(error,
		      "the input ends inside block %" PRIu64 ", after %" PRIu64
		      " of its %u symbols; give whole blocks, or CREST_STREAM_PAD",
		      block_at(to_sender(stream), stream->written), info->left_over / SYMBOL_SIZE,
		      stream->profile->shape.symbols);
}

static void add_up(struct sender *sender, const struct crest_job *job,
		   const struct crest_result *result)
{
	const struct crest_shape *shape = &sender->stream.profile->shape;
	struct crest_stream_info *info = &sender->stream.info;
	double power = sender->power;

	for (uint64_t i = 0; i < job->blocks; i++)
		power += job->records[i].mean_power;
	/* A reducer's last frame may be short. */
	if (profile_reduces(sender->stream.profile))
		power -= job->records[job->blocks - 1].mean_power *
			 (job->blocks -
			  (double)job->output_size / shape->sample_size / shape->max_block_samples);
	sender->power = power;
	info->blocks += job->blocks;
	info->samples += job->output_size / shape->sample_size;
	info->saturated += result->saturated;
	info->peak_power = MAX(info->peak_power, result->peak_power);
	info->mean_power = power / (profile_reduces(sender->stream.profile) ?
					    (double)info->samples / shape->max_block_samples :
					    info->blocks);
	info->safe_gain_db = safe_gain_db(shape->gain_db, info->peak_power);
}

static int sender_next(struct crest_stream *stream, struct crest_piece *piece,
		       struct crest_error *error)
{
	struct sender *sender = to_sender(stream);
	const struct crest_result *result;
	const struct crest_job *job;
	int ret = pipeline_take(&sender->pipeline, stream_hurries(stream), stream->setup.timeout_ms,
				&job, &result, error);

	if (ret <= 0)
		return ret;
	add_up(sender, job, result);
	*piece = (struct crest_piece){
		.data = job->output,
		.size = job->output_size,
		.records = job->records,
		.input = job->input,
		.bit_offset =
			job->bit_offset + (job->flags & CREST_LEAD_IN ? sender->lead_bits : 0),
		.first_block = job->first_block,
		.blocks = job->blocks,
	};
	return 1;
}

static void sender_release(struct crest_stream *stream)
{
	to_sender(stream)->pipeline.lent = false;
}

static void sender_free(struct crest_stream *stream)
{
	pipeline_fini(&to_sender(stream)->pipeline);
	free(stream);
}

static const struct stream_ops sender_ops = {
	.space = sender_space,
	.advance = sender_advance,
	.count = sender_count,
	.check_end = sender_check_end,
	.next = sender_next,
	.release = sender_release,
	.free = sender_free,
};

static int check_setup(const struct crest_stream *stream, const uint8_t *mask,
		       struct crest_error *error)
{
	const struct crest_stream_setup *setup = &stream->setup;
	uint32_t symbols = stream->profile->shape.symbols;

	if (profile_reduces(stream->profile) && (mask || setup->mask_size))
		return refuse(error, "a reducer takes no mask: leave it out");
	if (!mask != !setup->mask_size || (mask && setup->mask_size % symbols) ||
	    setup->mask_size > SIZE_MAX / 2)
		return refuse(error, "mask_size=%zu: give a mask of whole blocks, each of %u bytes",
			      setup->mask_size, symbols);
	if (setup->bit_offset > (stream->profile->takes_bits ? 7 : 0))
		return refuse(error,
			      "bit_offset=%" PRIu64 ": use 0 to 7 with bits, and 0 with symbols",
			      setup->bit_offset);
	if (setup->flags & CREST_STREAM_LEAD_IN && !setup->first_block)
		return refuse(error,
			      "first_block=0 has no block before it: drop CREST_STREAM_LEAD_IN");
	return 0;
}

int sender_new(struct crest_stream **stream, const struct crest_stream *common, const uint8_t *mask,
	       struct crest_error *error)
{
	const struct crest_stream_setup *setup = &common->setup;
	const struct crest_shape *shape = &common->profile->shape;
	size_t block_size = (size_t)shape->max_block_samples * shape->sample_size;
	uint64_t blocks = pipeline_job_blocks(common->profile, block_size);
	size_t sizes[CREST_RANGES];
	struct sender *sender;
	int ret = check_setup(common, mask, error);

	if (ret)
		return ret;
	sender = calloc(1, sizeof(*sender) + setup->mask_size);
	if (!sender)
		return fail_memory(error);
	sender->stream = *common;
	sender->stream.ops = &sender_ops;
	sender->stream.info.job_blocks = blocks;
	sender->stream.info.safe_gain_db = shape->gain_db;
	sender->block_bits = common->profile->takes_bits ? shape->bits :
							   shape->symbols * SYMBOL_SIZE * 8;
	sender->lead_bits = sender->block_bits;
	if (profile_reduces(common->profile)) {
		sender->block_bits = 8ULL * shape->max_block_samples * common->profile->input_size;
		sender->tail = shape->margin * common->profile->input_size;
		sender->lead_bits = 8 * sender->tail;
	}
	sender->next_block = setup->first_block;
	sender->origin = setup->first_block - !!(setup->flags & CREST_STREAM_LEAD_IN);
	sender->stop = UINT64_MAX;
	/* A limit whose bits cannot be counted is never reached. */
	if (setup->blocks && setup->blocks < INT64_MAX / sender->block_bits) {
		sender->stop = setup->first_block + setup->blocks;
		sender->stream.wanted = end_needed(sender, sender->stop);
	}
	if (mask)
		memcpy(sender->mask, mask, setup->mask_size);
	*stream = &sender->stream;

	/* With the block before, and a part of a byte at each end. */
	sender->input_size = (blocks + 1) * sender->block_bits / 8 + 2 + sender->tail;
	sizes[CREST_RANGE_INPUT] = sender->input_size;
	sizes[CREST_RANGE_OUTPUT] = blocks * block_size;
	sizes[CREST_RANGE_RECORDS] = blocks * sizeof(struct crest_block);
	sizes[CREST_RANGE_MASK] = mask ? (blocks + 1) * shape->symbols : 0;
	return pipeline_init(&sender->pipeline, common->profile, sizes, error);
}

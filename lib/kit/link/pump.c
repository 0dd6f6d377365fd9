// SPDX-License-Identifier: MIT
/* A ring of slots in one of the engine's buffers; each holds a job's input, samples and records. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "report/message.h"
#include "report/progress.h"
#include "kit/sim/random.h"
#include "signals.h"
#include "pump.h"

/* Bytes of samples in a job: the caller's stay in its cache, and the others pay for a wake-up. */
#define CALLER_JOB_SIZE (256U << 10)
#define QUEUED_JOB_SIZE (1U << 20)
/* Samples examined for each worker: slow schemes still show progress and stop soon. */
#define MAX_JOB_WORK (1U << 25)
#define MIN_SLOTS 8
#define MAX_SLOTS 64
#define MAX_RING_SIZE (32U << 20) /* unless two blocks need more */
#define ALIGNMENT 64
#define WORD_BITS 64

struct stream {
	const struct transmission *spec;
	struct transmit_totals *totals;
	const struct crest_shape *shape;
	bool symbols;
	uint64_t block_bits; /* of input, symbols too */
	uint64_t job_blocks;

	struct crest_job slots[MAX_SLOTS];
	unsigned int slot_count, head, tail, out;
	uint64_t next_block;
	struct crest_result results[MAX_SLOTS]; /* of the last reap */
	unsigned int reaped, handed;

	/* The last job's input holds the file's bytes from held_start up to held_end. */
	const uint8_t *held;
	uint64_t held_start, held_end;
	bool ended;
};

static bool takes_symbols(const struct crest_shape *shape)
{
	return strcmp(shape->input, bits_format.layout);
}

static uint64_t block_bits(const struct crest_shape *shape)
{
	return takes_symbols(shape) ? shape->symbols * COMPLEX_SIZE * 8 : shape->bits;
}

uint64_t transmit_length(const struct transmission *spec)
{
	if (!spec->source)
		return spec->blocks;
	return howmany(spec->source->size * 8, block_bits(crest_profile_shape(spec->profile)));
}

static size_t block_size(const struct crest_shape *shape)
{
	return (size_t)shape->max_block_samples * shape->sample_size;
}

uint64_t transmit_job_blocks(const struct crest_engine_info *info, const struct crest_shape *shape)
{
	uint64_t blocks = (info->workers ? QUEUED_JOB_SIZE : CALLER_JOB_SIZE) / block_size(shape);

	return MAX(MIN(blocks, MAX_JOB_WORK / MAX(shape->work, 1)), 1);
}

static int make_slots(struct stream *stream, struct crest_buffer **buffer)
{
	const struct crest_engine_info *info = crest_engine_describe(stream->spec->engine);
	uint64_t blocks = transmit_job_blocks(info, stream->shape);
	size_t input, output, records, mask = 0, size;
	struct crest_error error;
	unsigned int count = 1;

	/* With the block before, and a word's slack at each end. */
	input = roundup(((blocks + 1) * stream->block_bits + 2 * WORD_BITS) / 8 + 1, ALIGNMENT);
	output = roundup(blocks * block_size(stream->shape), ALIGNMENT);
	records = roundup(blocks * sizeof(struct crest_block), ALIGNMENT);
	if (stream->spec->mask)
		mask = roundup((blocks + 1) * stream->shape->symbols, ALIGNMENT);
	size = output + records + input + mask;
	if (info->workers) {
		count = MIN(MAX(2 * info->workers, MIN_SLOTS), MAX(MAX_RING_SIZE / size, 2));
		count = MIN(count, MIN(info->depth, MAX_SLOTS));
	}

	if (crest_buffer_new(buffer, stream->spec->engine, count * size, &error))
		return fail_library(&error);
	for (unsigned int i = 0; i < count; i++) {
		uint8_t *data = (uint8_t *)crest_buffer_data(*buffer) + i * size;

		stream->slots[i] = (struct crest_job){
			.output = data,
			.records = (struct crest_block *)(data + output),
			.input = data + output + records,
			.mask = mask ? data + output + records + input : NULL,
		};
	}
	stream->slot_count = count;
	stream->job_blocks = blocks;
	return 0;
}

static unsigned int slot_after(const struct stream *stream, unsigned int slot)
{
	return slot + 1 == stream->slot_count ? 0 : slot + 1;
}

/* Hand on the blocks of the oldest job, which has this @result. */
static int hand_on(struct stream *stream, const struct crest_result *result)
{
	const struct crest_job *job = &stream->slots[stream->tail];
	const struct batch batch = {
		.first_block = job->first_block,
		.blocks = job->blocks,
		.input = job->input,
		.bit_offset =
			job->bit_offset + (job->flags & CREST_LEAD_IN ? stream->block_bits : 0),
		.samples = job->output,
		.samples_size = job->output_size,
		.records = job->records,
	};
	struct transmit_totals *totals = stream->totals;

	stream->tail = slot_after(stream, stream->tail);
	stream->out--;
	if (result->status)
		return fail("%s: block %" PRIu64 ": %s",
			    crest_engine_describe(stream->spec->engine)->name, job->first_block,
			    result->message);

	totals->blocks += result->blocks;
	totals->saturated += result->saturated;
	totals->peak_power = MAX(totals->peak_power, result->peak_power);
	return stream->spec->consume(stream->spec->context, &batch);
}

/* Hand on the oldest job. If it is not yet reaped, wait for @count, or fewer if a signal comes. */
static int retire(struct stream *stream, unsigned int count)
{
	while (stream->handed == stream->reaped) {
		struct crest_error error;
		int got =
			crest_reap(stream->spec->engine, stream->results, count, count, -1, &error);

		if (got < 0 && got != -EINTR)
			return fail_library(&error);
		stream->reaped = MAX(got, 0);
		stream->handed = 0;
	}
	return hand_on(stream, &stream->results[stream->handed++]);
}

static int retire_all(struct stream *stream)
{
	int ret = 0;

	while (!ret && stream->out)
		ret = retire(stream, 1);
	return ret;
}

/* The fill functions give @job the input from the stream's bit @start on, and count its blocks. */

static void fill_random(struct stream *stream, struct crest_job *job, uint64_t start)
{
	const struct transmission *spec = stream->spec;
	uint64_t left = spec->first_block + spec->blocks - stream->next_block, words;

	job->blocks = MIN(left, stream->job_blocks);
	words = howmany((stream->next_block + job->blocks) * stream->block_bits, WORD_BITS) -
		start / WORD_BITS;
	random_fill((uint64_t *)job->input, words, spec->seed, start / WORD_BITS);
	job->input_size = words * sizeof(uint64_t);
	job->bit_offset = start % WORD_BITS;
}

/* A source that stalls holds back no whole block. */
static int read_ahead(struct stream *stream, uint8_t *data)
{
	uint64_t wanted =
		howmany((stream->next_block + stream->job_blocks) * stream->block_bits, 8);
	struct source *source = stream->spec->source;

	while (!stream->ended && stream->held_end < wanted) {
		size_t got;
		int ret = 0;

		if (!source_ready(source)) {
			if (stream->held_end * 8 / stream->block_bits > stream->next_block)
				break;
			ret = retire_all(stream);
		}
		if (!ret)
			ret = source_read(source, data + (stream->held_end - stream->held_start),
					  wanted - stream->held_end, &got);
		if (ret)
			return ret;
		stream->held_end += got;
		stream->ended = !got;
	}
	return 0;
}

static int fill_from_source(struct stream *stream, struct crest_job *job, uint64_t start)
{
	uint8_t *data = (uint8_t *)job->input;
	uint64_t first = start / 8, blocks, spare;
	int ret;

	job->blocks = 0;
	if (stream->ended && stream->next_block * stream->block_bits >= stream->held_end * 8)
		return 0;
	if (stream->held)
		memmove(data, stream->held + (first - stream->held_start),
			stream->held_end - first);
	stream->held = data;
	stream->held_start = first;
	ret = read_ahead(stream, data);
	if (ret)
		return ret;

	blocks = stream->held_end * 8 / stream->block_bits;
	spare = stream->held_end * 8 % stream->block_bits;
	if (stream->ended && spare && stream->symbols)
		return fail(
			"%s ends inside block %" PRIu64 ", after %" PRIu64
			" of its %u symbols; add --pad to fill it with zeros, or check the profile",
			stream->spec->source->input.name, blocks, spare / 8 / COMPLEX_SIZE,
			stream->shape->symbols);
	blocks += stream->ended && spare;
	job->blocks = MIN(blocks - stream->next_block, stream->job_blocks);
	job->input_size = stream->held_end - first;
	job->bit_offset = start % 8;
	return 0;
}

/* From @first to the job's last block. */
static void fill_mask(const struct stream *stream, struct crest_job *job, uint64_t first)
{
	const struct transmission *spec = stream->spec;
	size_t symbols = stream->shape->symbols;

	job->mask_size = 0;
	for (uint64_t block = first; block < job->first_block + job->blocks; block++) {
		memcpy((uint8_t *)job->mask + job->mask_size,
		       spec->mask + block % spec->mask_blocks * symbols, symbols);
		job->mask_size += symbols;
	}
}

/* @job is left with no blocks at the end of the stream. */
static int submit(struct stream *stream, struct crest_job *job)
{
	bool lead_in = stream->shape->window && stream->next_block;
	uint64_t start = (stream->next_block - lead_in) * stream->block_bits;
	struct crest_profile *profile = stream->spec->profile;
	struct crest_error error;
	int ret = 0;

	if (stream->spec->source)
		ret = fill_from_source(stream, job, start);
	else
		fill_random(stream, job, start);
	if (ret || !job->blocks)
		return ret;

	job->first_block = stream->next_block;
	if (job->mask)
		fill_mask(stream, job, stream->next_block - lead_in);
	job->flags = lead_in ? CREST_LEAD_IN : 0;
	job->output_size = crest_profile_samples(profile, job->first_block, job->blocks) *
			   stream->shape->sample_size;
	job->records_size = job->blocks * sizeof(*job->records);
	ret = crest_submit(profile, job, 1, &error);
	if (ret != 1)
		return ret ? fail_library(&error) : fail("the engine's queue is full");
	stream->next_block += job->blocks;
	stream->head = slot_after(stream, stream->head);
	stream->out++;
	return 0;
}

static int pump(struct stream *stream)
{
	while (!signals_pending()) {
		struct crest_job *job = &stream->slots[stream->head];
		int ret = submit(stream, job);

		if (ret)
			return ret;
		if (!job->blocks)
			break;
		/* Half the ring shares one wake-up, while the other half keeps the engine busy. */
		if (stream->out == stream->slot_count)
			ret = retire(stream, howmany(stream->slot_count, 2));
		if (ret)
			return ret;
	}
	return retire_all(stream);
}

int transmit(const struct transmission *spec, struct transmit_totals *totals)
{
	const struct crest_shape *shape = crest_profile_shape(spec->profile);
	struct stream stream = {
		.spec = spec,
		.totals = totals,
		.shape = shape,
		.symbols = takes_symbols(shape),
		.block_bits = block_bits(shape),
		.next_block = spec->first_block,
	};
	struct crest_buffer *buffer = NULL;
	int ret;

	*totals = (struct transmit_totals){ 0 };
	ret = make_slots(&stream, &buffer) ?: pump(&stream);
	totals->samples = crest_profile_samples(spec->profile, spec->first_block, totals->blocks);

	/* This waits for any jobs that a failure left; once reaped, the engine takes more. */
	crest_buffer_free(buffer);
	crest_reap(spec->engine, stream.results, 0, MAX_SLOTS, 0, NULL);
	return ret;
}

struct trial {
	const struct transmission *spec;
	struct progress progress;
};

static int consume_trial(void *context, const struct batch *batch)
{
	struct trial *trial = context;

	progress_update(&trial->progress, batch->first_block + batch->blocks);
	return trial->spec->consume ? trial->spec->consume(trial->spec->context, batch) : 0;
}

int transmit_trial(const struct transmission *spec, const char *why, const char *unit,
		   struct transmit_totals *totals)
{
	struct transmission pass = *spec;
	struct trial trial = { .spec = spec };
	int ret;

	pass.consume = consume_trial;
	pass.context = &trial;
	progress_start(&trial.progress, unit, transmit_length(spec));
	ret = transmit(&pass, totals);
	progress_clear();
	return !ret && spec->source ? source_rewind(spec->source, why) : ret;
}

// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "report/message.h"
#include "report/progress.h"
#include "recover.h"

#define BATCH_SIZE (256U << 10) /* bytes of samples, unless a block needs more */

struct receiver {
	const struct reception *spec;
	const struct crest_shape *shape;
	uint64_t next_block, max_blocks;
	uint8_t *samples, *output;
	size_t samples_size, output_size;
	size_t held; /* bytes of @samples */
	struct crest_block *records;
	uint64_t written; /* bytes */
	unsigned int spare_bits; /* in the first byte of @output, not yet written */
};

static size_t size_of_blocks(const struct receiver *receiver, uint64_t blocks)
{
	return crest_profile_samples(receiver->spec->profile, receiver->next_block, blocks) *
	       receiver->shape->sample_size;
}

/* Prefixes differ in length, so search. */
static uint64_t blocks_held(const struct receiver *receiver)
{
	uint64_t low = 0, high = receiver->max_blocks;

	while (low < high) {
		uint64_t middle = (low + high + 1) / 2;

		if (size_of_blocks(receiver, middle) <= receiver->held)
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}

static int skip_offset(struct receiver *receiver)
{
	uint64_t left = receiver->spec->offset * receiver->shape->sample_size;
	size_t got = 1;

	for (; left && got; left -= got) {
		int ret = source_read(receiver->spec->source, receiver->samples,
				      MIN(left, receiver->samples_size), &got);

		if (ret)
			return ret;
	}
	return 0;
}

static int write_output(struct receiver *receiver, size_t size)
{
	size = MIN(size, receiver->spec->limit - receiver->written);
	receiver->written += size;
	return size ? sink_write(receiver->spec->sink, receiver->output, size) : 0;
}

static int read_choices(struct receiver *receiver, uint64_t blocks)
{
	struct source *source = receiver->spec->source;

	if (receiver->spec->records)
		return records_read(receiver->spec->records, receiver->records, blocks);
	return source->format->read_choices(source, receiver->records, blocks,
					    receiver->shape->candidates);
}

static int write_blocks(struct receiver *receiver, uint64_t blocks)
{
	uint64_t bits = receiver->spare_bits + blocks * receiver->shape->bits;
	struct sink *sink = receiver->spec->sink;
	int ret;

	if (!format_is_bits(sink->format))
		return write_output(receiver, blocks * receiver->shape->symbols * COMPLEX_SIZE);
	ret = write_output(receiver, bits / 8);
	receiver->spare_bits = bits % 8;
	if (receiver->spare_bits)
		receiver->output[0] = receiver->output[bits / 8];
	return ret;
}

static int receive_blocks(struct receiver *receiver, uint64_t blocks)
{
	struct crest_reception job = {
		.samples = receiver->samples,
		.samples_size = size_of_blocks(receiver, blocks),
		.blocks = blocks,
		.first_block = receiver->next_block,
		.bit_offset = receiver->spare_bits,
	};
	struct crest_error error;

	if (receiver->spec->records || receiver->spec->recorded_choices) {
		int ret = read_choices(receiver, blocks);

		if (ret)
			return ret;
		job.records = receiver->records;
		job.records_size = blocks * sizeof(*job.records);
	}
	if (format_is_bits(receiver->spec->sink->format)) {
		job.bits = receiver->output;
		job.bits_size = receiver->output_size;
	} else {
		job.symbols = (float *)receiver->output;
		job.symbols_size = receiver->output_size;
	}
	if (crest_receive(receiver->spec->profile, &job, &error))
		return fail_library(&error);

	receiver->next_block += blocks;
	receiver->held -= job.samples_size;
	memmove(receiver->samples, receiver->samples + job.samples_size, receiver->held);
	return write_blocks(receiver, blocks);
}

static int pump(struct receiver *receiver)
{
	struct source *source = receiver->spec->source;
	uint64_t samples = source->size / receiver->shape->sample_size, done = 0;
	struct progress progress;
	size_t got;

	progress_start(&progress, "samples", samples - MIN(samples, receiver->spec->offset));
	do {
		size_t wanted = size_of_blocks(receiver, receiver->max_blocks) - receiver->held;
		int ret = source_read(source, receiver->samples + receiver->held, wanted, &got);
		uint64_t blocks;

		if (ret)
			return ret;
		receiver->held += got;
		blocks = blocks_held(receiver);
		ret = blocks ? receive_blocks(receiver, blocks) : 0;
		if (ret)
			return ret;
		done += got / receiver->shape->sample_size;
		progress_update(&progress, done);
	} while (got);
	progress_clear();
	return receiver->spare_bits ? write_output(receiver, 1) : 0;
}

int receive(const struct reception *spec, struct receive_totals *totals)
{
	const struct crest_shape *shape = crest_profile_shape(spec->profile);
	size_t block_size = (size_t)shape->max_block_samples * shape->sample_size;
	size_t blocks = MAX(BATCH_SIZE / block_size, 1);
	struct receiver receiver = {
		.spec = spec,
		.shape = shape,
		.max_blocks = blocks,
		.samples_size = blocks * block_size,
		/* Bits always take less. */
		.output_size = blocks * shape->symbols * COMPLEX_SIZE,
	};
	int ret;

	receiver.samples = malloc(receiver.samples_size);
	receiver.output = malloc(receiver.output_size);
	receiver.records = calloc(blocks, sizeof(*receiver.records));
	if (receiver.samples && receiver.output && receiver.records)
		ret = skip_offset(&receiver) ?: pump(&receiver);
	else
		ret = fail_memory();
	*totals = (struct receive_totals){
		.blocks = receiver.next_block,
		.samples = crest_profile_samples(spec->profile, 0, receiver.next_block),
		.trailing = receiver.held / shape->sample_size,
	};
	free(receiver.records);
	free(receiver.output);
	free(receiver.samples);
	return ret;
}

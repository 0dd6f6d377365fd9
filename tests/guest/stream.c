// SPDX-License-Identifier: MIT
/*
 * stream ENGINE PROFILE MEMORY BLOCKS JOBS SEED
 *
 * Send JOBS x BLOCKS blocks of seeded bits, and write the samples and then the records to standard
 * output. MEMORY is "allocated" or "registered" for jobs of BLOCKS blocks that keep the queue
 * full, or "plain" for one call of crest_transmit() on the whole.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "crest.h"

#define BATCH 5 /* odd, so that batches straddle the end of a ring */
#define SKEW 24 /* keeps the program's own memory off page and vector boundaries */

static struct crest_engine *engine;
static struct crest_profile *profile;
static struct crest_error error;

static int check(int ret)
{
	if (ret < 0)
		errx(1, "%s", error.message);
	return ret;
}

static void *memory(const char *kind, size_t size)
{
	struct crest_buffer *buffer;
	char *data;

	if (!strcmp(kind, "allocated")) {
		check(crest_buffer_new(&buffer, engine, size, &error));
		return crest_buffer_data(buffer);
	}
	data = mmap(NULL, SKEW + size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (data == MAP_FAILED)
		err(1, "%zu bytes", size);
	data += SKEW;
	if (!strcmp(kind, "registered"))
		check(crest_buffer_register(&buffer, engine, data, size, 0, &error));
	return data;
}

/* Job @index of those into which @whole is cut. */
static struct crest_job cut(const struct crest_job *whole, uint64_t index, uint64_t blocks)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	uint64_t first = index * blocks, bit = first * shape->bits;
	uint64_t lead = first && shape->window ? shape->bits : 0;

	bit -= lead;
	return (struct crest_job){
		.input = (const char *)whole->input + bit / 8,
		.input_size = (bit % 8 + lead + blocks * shape->bits + 7) / 8,
		.bit_offset = bit % 8,
		.output = (char *)whole->output +
			  crest_profile_samples(profile, 0, first) * shape->sample_size,
		.output_size = crest_profile_samples(profile, first, blocks) * shape->sample_size,
		.records = whole->records + first,
		.records_size = blocks * sizeof(*whole->records),
		.blocks = blocks,
		.first_block = first,
		.user_data = index,
		.flags = lead ? CREST_LEAD_IN : 0,
	};
}

static void stream(const struct crest_job *whole, uint64_t blocks)
{
	uint64_t jobs = whole->blocks / blocks, submitted = 0, reaped = 0;
	struct crest_result results[BATCH];
	struct crest_job batch[BATCH];

	while (reaped < jobs) {
		int count = 0, taken = 0;

		for (; count < BATCH && submitted + count < jobs; count++)
			batch[count] = cut(whole, submitted + count, blocks);
		if (count)
			taken = check(crest_submit(profile, batch, count, &error));
		submitted += taken;
		if (taken == BATCH)
			continue;
		count = check(crest_reap(engine, results, 1, BATCH, -1, &error));
		for (int i = 0; i < count; i++, reaped++) {
			if (results[i].status)
				errx(1, "a job failed: %s", results[i].message);
			if (results[i].user_data != reaped || results[i].blocks != blocks)
				errx(1, "result %llu is not its job's", (unsigned long long)reaped);
		}
	}
}

int main(int argc, char **argv)
{
	const struct crest_shape *shape;
	struct crest_job whole = { 0 };
	unsigned char *bits;
	unsigned int seed;
	uint64_t blocks;

	if (argc != 7)
		errx(2, "usage: stream ENGINE PROFILE MEMORY BLOCKS JOBS SEED");
	check(crest_open(&engine, argv[1], &error));
	check(crest_profile_new(&profile, engine, argv[2], &error));
	shape = crest_profile_shape(profile);
	blocks = strtoull(argv[4], NULL, 10);
	whole.blocks = blocks * strtoull(argv[5], NULL, 10);
	seed = strtoul(argv[6], NULL, 10);
	if (!blocks || !whole.blocks)
		errx(2, "BLOCKS and JOBS must be 1 or more");

	whole.input_size = (whole.blocks * shape->bits + 7) / 8;
	whole.output_size = crest_profile_samples(profile, 0, whole.blocks) * shape->sample_size;
	whole.records_size = whole.blocks * sizeof(*whole.records);
	whole.input = bits = memory(argv[3], whole.input_size);
	whole.output = memory(argv[3], whole.output_size);
	whole.records = memory(argv[3], whole.records_size);
	for (size_t i = 0; i < whole.input_size; i++)
		bits[i] = rand_r(&seed) >> 8;

	if (!strcmp(argv[3], "plain"))
		check(crest_transmit(profile, &whole, &error));
	else
		stream(&whole, blocks);

	if (fwrite(whole.output, whole.output_size, 1, stdout) != 1 ||
	    fwrite(whole.records, whole.records_size, 1, stdout) != 1 || fflush(stdout))
		err(1, "standard output");
	crest_close(engine);
	return 0;
}

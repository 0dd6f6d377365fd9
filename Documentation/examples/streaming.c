// SPDX-License-Identifier: MIT
/* Turn standard input into samples on standard output, with several jobs on their way at once. */
#include <stdio.h>
#include <stdlib.h>

#include <crest.h>

#define PROFILE "fft=1024 used=600 cp=72 mod=64qam scheme=slm,u=16,side=4"
#define JOBS 4
#define BLOCKS 64 /* in a job; a multiple of 8, so that each job starts on a byte */

static struct crest_error error;

static void need(int ok, const char *why)
{
	if (!ok) {
		fprintf(stderr, "%s\n", why);
		exit(EXIT_FAILURE);
	}
}

static void *new_memory(struct crest_engine *engine, size_t size)
{
	struct crest_buffer *buffer;

	need(!crest_buffer_new(&buffer, engine, size, &error), error.message);
	return crest_buffer_data(buffer);
}

int main(void)
{
	struct crest_engine *engine;
	struct crest_profile *profile;
	const struct crest_shape *shape;
	size_t input_size, block_size;
	uint64_t sent = 0, reaped = 0;
	char *input, *output;

	need(!crest_open(&engine, NULL, &error), error.message);
	need(!crest_profile_new(&profile, engine, PROFILE, &error), error.message);
	shape = crest_profile_shape(profile);
	input_size = BLOCKS * shape->bits / 8;
	block_size = shape->max_block_samples * shape->sample_size;
	input = new_memory(engine, JOBS * input_size);
	output = new_memory(engine, JOBS * BLOCKS * block_size);

	while (!feof(stdin) || reaped < sent) {
		if (!feof(stdin) && sent - reaped < JOBS) {
			char *bits = input + sent % JOBS * input_size;
			size_t size = fread(bits, 1, input_size, stdin);
			struct crest_job job = {
				.input = bits,
				.input_size = size,
				.output = output + sent % JOBS * BLOCKS * block_size,
				.output_size = BLOCKS * block_size,
				.blocks = (8 * size + shape->bits - 1) / shape->bits,
				.first_block = sent * BLOCKS,
			};

			need(!ferror(stdin), "cannot read the input");
			need(!size || crest_submit(profile, &job, 1, &error) == 1,
			     "the engine did not take a job");
			sent += size > 0;
		} else {
			const char *samples = output + reaped++ % JOBS * BLOCKS * block_size;
			struct crest_result result;

			need(crest_reap(engine, &result, 1, 1, -1, &error) == 1, error.message);
			need(!result.status, result.message);
			fwrite(samples, block_size, result.blocks, stdout);
		}
	}
	need(!fflush(stdout) && !ferror(stdout), "cannot write the samples");
	crest_close(engine);
	return EXIT_SUCCESS;
}

// SPDX-License-Identifier: MIT
/* An event loop that turns standard input into samples, with several jobs on their way at once. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <crest.h>

#define PROFILE "fft=1024 used=600 cp=72 mod=64qam scheme=slm,u=16,side=4"
#define JOBS 4
#define BLOCKS 64 /* in a job; a multiple of 8, so that each job starts on a byte */

static void need(int ok, const char *why)
{
	if (!ok) {
		fprintf(stderr, "%s\n", why);
		exit(EXIT_FAILURE);
	}
}

int main(void)
{
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_buffer *buffer;
	struct crest_error error;

	need(!crest_open(&engine, NULL, &error), error.message);
	need(!crest_profile_new(&profile, engine, PROFILE, &error), error.message);

	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t block_size = shape->max_block_samples * shape->sample_size;
	size_t input_size = BLOCKS * shape->bits / 8, slot_size = input_size + BLOCKS * block_size;
	size_t sent = 0, reaped = 0, filled = 0;
	ssize_t got = 1; /* by the last read; 0 at the input's end */

	need(!crest_buffer_new(&buffer, engine, JOBS * slot_size, &error), error.message);
	while (got || reaped < sent) {
		char *slots = crest_buffer_data(buffer), *slot = slots + sent % JOBS * slot_size;
		struct pollfd events[] = {
			{ got && sent - reaped < JOBS ? STDIN_FILENO : -1, POLLIN, 0 },
			{ crest_engine_fd(engine), POLLIN, 0 },
		};
		struct crest_result result;
		int ready;

		need(poll(events, 2, -1) > 0, "cannot wait");
		if (events[0].revents) {
			got = read(STDIN_FILENO, slot + filled, input_size - filled);
			need(got >= 0, "cannot read the input");
			filled += got;
		}
		if (filled == input_size || (filled && !got)) {
			struct crest_job job = {
				.input = slot,
				.input_size = filled,
				.output = slot + input_size,
				.output_size = BLOCKS * block_size,
				.blocks = (8 * filled + shape->bits - 1) / shape->bits,
				.first_block = sent++ * BLOCKS,
			};

			need(crest_submit(profile, &job, 1, &error) == 1, error.message);
			filled = 0;
		}
		need(!(events[1].revents & POLLHUP), "the card is gone");
		while ((ready = crest_reap(engine, &result, 0, 1, 0, &error)) > 0) {
			need(!result.status, result.message);
			slot = slots + reaped++ % JOBS * slot_size;
			fwrite(slot + input_size, block_size, result.blocks, stdout);
		}
		need(!ready, error.message);
		need(!fflush(stdout) && !ferror(stdout), "cannot write the samples");
	}
	crest_close(engine);
	return EXIT_SUCCESS;
}

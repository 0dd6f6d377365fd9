// SPDX-License-Identifier: MIT
/* subframe ENGINE PROFILE CALLS: the seconds that crest_transmit() takes for 14 blocks of bits. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "crest.h"
#include "now.h"

#define BLOCKS 14

int main(int argc, char **argv)
{
	struct crest_job job = { .blocks = BLOCKS };
	const struct crest_shape *shape;
	struct crest_profile *profile;
	struct crest_engine *engine;
	struct crest_error error;
	double start;
	void *input;
	long calls;

	if (argc != 4)
		errx(2, "usage: subframe ENGINE PROFILE CALLS <PAYLOAD");
	if (crest_open(&engine, argv[1], &error) ||
	    crest_profile_new(&profile, engine, argv[2], &error))
		errx(1, "%s", error.message);
	calls = strtol(argv[3], NULL, 10);
	shape = crest_profile_shape(profile);
	job.input_size = BLOCKS * shape->bits / 8;
	job.output_size = crest_profile_samples(profile, 0, BLOCKS) * shape->sample_size;
	job.input = input = malloc(job.input_size);
	job.output = malloc(job.output_size);
	if (!input || !job.output || fread(input, job.input_size, 1, stdin) != 1)
		errx(1, "cannot read %zu bytes of payload", job.input_size);

	start = now();
	for (long i = 0; i < calls; i++)
		if (crest_transmit(profile, &job, &error))
			errx(1, "%s", error.message);
	printf("%g\n", (now() - start) / calls);
	free(input);
	free(job.output);
	crest_close(engine);
	return 0;
}

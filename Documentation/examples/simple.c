// SPDX-License-Identifier: MIT
/* Send a message on the card if there is one, print each block's PAPR, and receive it again. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <crest.h>

#define PROFILE "fft=64 used=52 cp=16 oversample=4 mod=16qam scheme=slm,u=16,side=4"

static const char message[] = "Bits go in, and samples with a low peak-to-average ratio come out.";

static int send_and_receive(struct crest_profile *profile, struct crest_error *error)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t blocks = (8 * sizeof(message) + shape->bits - 1) / shape->bits;
	size_t size = crest_profile_samples(profile, 0, blocks) * shape->sample_size;
	char samples[size], received[(blocks * shape->bits + 7) / 8];
	struct crest_block records[blocks];
	struct crest_job job = {
		.input = message,
		.input_size = sizeof(message),
		.output = samples,
		.output_size = sizeof(samples),
		.records = records,
		.records_size = sizeof(records),
		.blocks = blocks,
	};
	struct crest_reception reception = {
		.samples = samples,
		.samples_size = sizeof(samples),
		.bits = received,
		.bits_size = sizeof(received),
		.blocks = blocks,
	};

	if (crest_transmit(profile, &job, error) || crest_receive(profile, &reception, error))
		return -1;
	for (size_t i = 0; i < blocks; i++)
		printf("block %zu: candidate %2u, PAPR %.1f dB\n", i,
		       (unsigned int)records[i].choice,
		       10 * log10f(records[i].peak_power / records[i].mean_power));
	printf("received: %s\n", received);
	return 0;
}

int main(void)
{
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_error error;
	int failed = crest_open(&engine, NULL, &error) ||
		     crest_profile_new(&profile, engine, PROFILE, &error) ||
		     send_and_receive(profile, &error);

	if (failed)
		fprintf(stderr, "%s\n", error.message);
	crest_close(engine);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

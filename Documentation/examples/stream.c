// SPDX-License-Identifier: MIT
/* Turn standard input into LTE samples on standard output, on the card if there is one. */
#include <stdio.h>
#include <stdlib.h>

#include <crest.h>

#define PROFILE "preset=lte20 window=8 cfr=target=8"

/* Pass on the samples that are ready. */
static int pass_on(struct crest_stream *stream, struct crest_error *error)
{
	static char samples[1 << 16];
	ptrdiff_t size;

	while ((size = crest_stream_read(stream, samples, sizeof(samples), error)) > 0)
		fwrite(samples, 1, size, stdout);
	return size < 0;
}

static int send_input(struct crest_stream *stream, struct crest_error *error)
{
	char bytes[4096];
	size_t size;

	while ((size = fread(bytes, 1, sizeof(bytes), stdin)))
		if (crest_stream_write(stream, bytes, size, error) || pass_on(stream, error))
			return 1;
	return crest_stream_finish(stream, error) || pass_on(stream, error);
}

int main(void)
{
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_stream *stream = NULL;
	struct crest_error error;
	int failed = crest_open(&engine, NULL, &error) ||
		     crest_profile_new(&profile, engine, PROFILE, &error) ||
		     crest_stream_new(&stream, profile, NULL, &error) || send_input(stream, &error);

	if (failed) {
		fprintf(stderr, "%s\n", error.message);
	} else if (fflush(stdout) || ferror(stdout) || ferror(stdin)) {
		perror("cannot read or write");
		failed = 1;
	}
	crest_stream_free(stream);
	crest_close(engine);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

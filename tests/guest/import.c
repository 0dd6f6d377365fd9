// SPDX-License-Identifier: MIT
/* import ENGINE...: crest_buffer_import() on each. It prints the first check that fails. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../kselftest/dmabuf.h"
#include "../kselftest/rig.h"
#include "crest.h"

#define BLOCKS 64
#define IN_SIZE ((size_t)BLOCKS * 16)
#define OUT_SIZE ((size_t)BLOCKS * 512)

static struct crest_error error;

#define CHECK(condition) check(condition, #condition)

static void check(bool holds, const char *condition)
{
	if (holds)
		return;
	fprintf(stderr, "not so: %s; last error: %s\n", condition, error.message);
	exit(EXIT_FAILURE);
}

static void refusals(struct crest_engine *engine)
{
	struct crest_buffer *buffer;

	CHECK(crest_buffer_import(&buffer, engine, -1, 0, &error) == -EBADF && !buffer);
	CHECK(crest_buffer_import(&buffer, engine, STDERR_FILENO, 0, &error) == -EINVAL);
	CHECK(strstr(error.message, "fd=2 is no dma-buf"));
	CHECK(crest_buffer_import(&buffer, engine, -1, 4, &error) == -EINVAL);
}

static void use(struct crest_engine *engine, unsigned int flags)
{
	static uint8_t wanted[OUT_SIZE];
	uint8_t *bits = NULL, *samples = NULL;
	int in_fd = udmabuf_new(PAGE, &bits), out_fd = udmabuf_new(OUT_SIZE, &samples);
	struct crest_job job = { bits, IN_SIZE, wanted, OUT_SIZE, .blocks = BLOCKS };
	struct crest_profile *profile;
	struct crest_buffer *in, *out;
	struct crest_result result;

	CHECK(in_fd >= 0 && out_fd >= 0);
	fill_random(bits, PAGE, flags);
	CHECK(!crest_profile_new(&profile, engine, "fft=64", &error));
	CHECK(!crest_transmit(profile, &job, &error) && !all_bytes(wanted, OUT_SIZE, 0));

	CHECK(!crest_buffer_import(&in, engine, in_fd, flags | CREST_READ_ONLY, &error));
	CHECK(!crest_buffer_import(&out, engine, out_fd, flags, &error));
	CHECK(crest_buffer_size(in) == PAGE && crest_buffer_size(out) == OUT_SIZE);
	close(in_fd);
	job.input = crest_buffer_data(in);
	job.output = crest_buffer_data(out);
	CHECK(crest_submit(profile, &job, 1, &error) == 1);
	CHECK(crest_reap(engine, &result, 1, 1, -1, &error) == 1 && !result.status);
	CHECK(!memcmp(samples, wanted, OUT_SIZE));
	memset(samples, 0, OUT_SIZE);
	CHECK(!crest_transmit(profile, &job, &error) && !memcmp(samples, wanted, OUT_SIZE));
	CHECK(flags || !memcmp(job.output, wanted, OUT_SIZE));

	job.blocks = 1;
	job.output = (uint8_t *)crest_buffer_data(in) + IN_SIZE;
	job.output_size = PAGE - IN_SIZE;
	CHECK(crest_submit(profile, &job, 1, &error) == -EINVAL &&
	      strstr(error.message, "read-only"));
	CHECK(crest_transmit(profile, &job, &error) == -EINVAL);
	crest_buffer_free(out);
	CHECK(dmabuf_references(out_fd) == 1);
}

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		struct crest_engine *engine;

		CHECK(!crest_open(&engine, argv[i], &error));
		refusals(engine);
		if (has_udmabuf()) {
			use(engine, 0);
			use(engine, CREST_UNMAPPED);
		}
		crest_close(engine);
	}
	return 0;
}

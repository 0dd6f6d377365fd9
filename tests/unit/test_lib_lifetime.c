// SPDX-License-Identifier: MIT
/*
 * An engine and its children end in any order, and each works until its own end.
 * Arguments name the engines to use in place of the soft ones.
 */
#include <fcntl.h>

#include "burst.h"

#define TEXT "used=52 cp=16 window=4 scheme=slm,u=16,side=2"
#define BLOCKS 16
#define INPUT_SIZE ((size_t)BLOCKS * 100 / 8)
#define OUTPUT_SIZE (sizeof(float[2]) * BLOCKS * 80)

enum member { ENGINE, PROFILE, BUFFER, SENDER, LISTENER, MEMBERS };

#define ORDERS 120 /* of that many */

static const char *const soft_engines[] = { "soft,threads=0", "soft,threads=2" };

/* A member that is freed is NULL. */
struct family {
	struct crest_engine *engine;
	struct crest_profile *profile;
	struct crest_buffer *buffer;
	struct crest_stream *sender, *listener;
	const uint8_t *input;
	uint8_t *wanted, *got;
	int fd; /* the engine's, which closes when that ends */
};

static void transmit(const struct family *family, void *output)
{
	struct crest_job job = {
		.input = family->input,
		.input_size = INPUT_SIZE,
		.output = output,
		.output_size = OUTPUT_SIZE,
		.blocks = BLOCKS,
	};

	assert_done(crest_transmit(family->profile, &job, &unit_error));
}

static void feed(struct crest_stream *stream, const void *data, size_t size)
{
	assert_done(crest_stream_write(stream, data, size, &unit_error));
	assert_done(crest_stream_flush(stream, &unit_error));
}

/* Both streams are left with output on its way. */
static void found(struct family *family, const char *spec)
{
	struct crest_stream_setup receive = { .flags = CREST_STREAM_RECEIVE };

	assert_done(crest_open(&family->engine, spec, &unit_error));
	family->fd = crest_engine_fd(family->engine);
	family->profile = unit_profile(family->engine, TEXT);
	assert_done(crest_buffer_new(&family->buffer, family->engine, OUTPUT_SIZE, &unit_error));
	assert_done(crest_stream_new(&family->sender, family->profile, NULL, &unit_error));
	assert_done(crest_stream_new(&family->listener, family->profile, &receive, &unit_error));
	transmit(family, family->wanted);
	transmit(family, crest_buffer_data(family->buffer));
	feed(family->listener, family->wanted, OUTPUT_SIZE);
	feed(family->sender, family->input, INPUT_SIZE);
}

/* Read what is on its way, and send more after it. The first prefix fades in from another block. */
static void use_sender(const struct family *family)
{
	size_t skip = 16 * sizeof(float[2]);

	assert_int_equal(crest_stream_read(family->sender, family->got, OUTPUT_SIZE, &unit_error),
			 OUTPUT_SIZE);
	assert_false(memcmp(family->got + skip, family->wanted + skip, OUTPUT_SIZE - skip));
	feed(family->sender, family->input, INPUT_SIZE);
}

static void use_the_rest(const struct family *family)
{
	bool alive = family->engine || family->profile || family->buffer || family->sender ||
		     family->listener;

	assert_int_equal(fcntl(family->fd, F_GETFD) >= 0, alive);
	if (family->engine)
		crest_profile_free(unit_profile(family->engine, "fft=8"));
	if (family->profile) {
		transmit(family, family->got);
		assert_false(memcmp(family->got, family->wanted, OUTPUT_SIZE));
	}
	if (family->buffer)
		assert_false(
			memcmp(crest_buffer_data(family->buffer), family->wanted, OUTPUT_SIZE));
	if (family->listener) {
		assert_int_equal(crest_stream_read(family->listener, family->got, OUTPUT_SIZE,
						   &unit_error),
				 INPUT_SIZE);
		assert_memory_equal(family->got, family->input, INPUT_SIZE);
		feed(family->listener, family->wanted, OUTPUT_SIZE);
	}
	if (family->sender)
		use_sender(family);
}

static void end(struct family *family, enum member member, bool closes)
{
	if (member == ENGINE && closes) {
		crest_close(family->engine);
		family->engine = NULL;
		family->profile = NULL;
		family->buffer = NULL;
	} else if (member == ENGINE) {
		crest_engine_release(family->engine);
		family->engine = NULL;
	} else if (member == PROFILE) {
		crest_profile_free(family->profile);
		family->profile = NULL;
	} else if (member == BUFFER) {
		crest_buffer_free(family->buffer);
		family->buffer = NULL;
	} else if (member == SENDER) {
		crest_stream_free(family->sender);
		family->sender = NULL;
	} else {
		crest_stream_free(family->listener);
		family->listener = NULL;
	}
}

static void end_in_every_order(const char *spec, bool closes)
{
	struct family family = {
		.input = unit_random_bytes(INPUT_SIZE),
		.wanted = unit_alloc(OUTPUT_SIZE),
		.got = unit_alloc(OUTPUT_SIZE),
	};

	for (unsigned int order = 0; order < ORDERS; order++) {
		enum member left[] = { ENGINE, PROFILE, BUFFER, SENDER, LISTENER };
		unsigned int digits = order;

		found(&family, spec);
		for (unsigned int count = MEMBERS; count; digits /= count--) {
			end(&family, left[digits % count], closes);
			left[digits % count] = left[count - 1];
			use_the_rest(&family);
		}
	}
}

static void a_released_engine_ends_with_its_last_child(void **state)
{
	end_in_every_order(*state, false);
}

static void a_closed_engine_leaves_only_its_streams(void **state)
{
	end_in_every_order(*state, true);
}

/* The job is never reaped, and its memory is the program's own. */
static void a_running_job_outlasts_any_order(void **state)
{
	const uint8_t *input = unit_random_bytes(INPUT_SIZE);
	struct family family = { .input = input, .wanted = unit_alloc(OUTPUT_SIZE) };
	uint8_t *memory = unit_alloc(OUTPUT_SIZE + INPUT_SIZE);
	struct crest_job job = {
		.input = memcpy(memory + OUTPUT_SIZE, input, INPUT_SIZE),
		.input_size = INPUT_SIZE,
		.output = memory,
		.output_size = OUTPUT_SIZE,
		.blocks = BLOCKS,
	};

	for (unsigned int order = 0; order < 6; order++) {
		assert_done(crest_open(&family.engine, *state, &unit_error));
		family.fd = crest_engine_fd(family.engine);
		family.profile = unit_profile(family.engine, TEXT);
		assert_done(crest_buffer_register(&family.buffer, family.engine, memory,
						  OUTPUT_SIZE + INPUT_SIZE, 0, &unit_error));
		transmit(&family, family.wanted);
		memset(memory, 0, OUTPUT_SIZE);
		assert_int_equal(crest_submit(family.profile, &job, 1, &unit_error), 1);
		/* The three rotations, in each direction. */
		for (unsigned int i = 0; i < 3; i++)
			end(&family, (order + i * (1 + order / 3)) % 3, false);
		assert_int_equal(fcntl(family.fd, F_GETFD), -1);
		assert_false(memcmp(memory, family.wanted, OUTPUT_SIZE));
	}
}

#define ADD(test, engine) unit_add(test, engine, #test ": %s", engine)

int main(int argc, char **argv)
{
	const char *const *engines = argc > 1 ? (const char *const *)argv + 1 : soft_engines;
	size_t count = argc > 1 ? (size_t)argc - 1 : UNIT_COUNT(soft_engines);

	for (size_t i = 0; i < count; i++) {
		ADD(a_released_engine_ends_with_its_last_child, engines[i]);
		ADD(a_closed_engine_leaves_only_its_streams, engines[i]);
		ADD(a_running_job_outlasts_any_order, engines[i]);
	}
	return unit_run();
}

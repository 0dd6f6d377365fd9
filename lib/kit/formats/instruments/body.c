// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "body.h"
#include "kit/scope.h"

int body_fill(struct input *input, void *data, size_t size, size_t *got)
{
	*got = 0;
	return size ? input_read(input, data, size, size, got) : 0;
}

int body_peek(struct input *input, void *data, size_t size, size_t *got)
{
	int ret = body_fill(input, data, MIN(size, INPUT_MAX_PEEK), got);

	return ret ?: input_unread(input, data, *got);
}

uint64_t body_left(const struct input *input)
{
	if (!S_ISREG(input->status.st_mode))
		return UINT64_MAX;
	return input->size - MIN(input->position, input->size);
}

int body_skip(struct input *input, uint64_t size, const char *what)
{
	char chunk[BODY_CHUNK];
	size_t got = 1;
	int ret = 0;

	if (S_ISREG(input->status.st_mode) && size <= body_left(input))
		return input_seek(input, input->position + size);
	for (; !ret && size && got && !S_ISREG(input->status.st_mode); size -= got)
		ret = input_read(input, chunk, MIN(size, sizeof(chunk)), 1, &got);
	if (!ret && size)
		return kit_fail("%s ends inside %s; is it cut short?", input->name, what);
	return ret;
}

int body_decode(const struct source *source, const struct sample_type *type, const void *stored,
		size_t count, float *values, size_t *got)
{
	struct input memory;

	input_open_memory(&memory, source->input.name, stored, count * raw_stride(type));
	return raw_read(&memory, type, source->given / COMPLEX_SIZE, values, count, got);
}

int body_fail_cut(const struct source *source, uint64_t there, uint64_t stated)
{
	return kit_fail("%s ends after %" PRIu64 " of the %" PRIu64
			" samples that its header gives; is it cut short?",
			source->input.name, there, stated);
}

int body_need_rate(const struct sink *sink)
{
	if (sink->recording.rate > 0)
		return 0;
	return kit_refuse(
		"%s: the format %s states a sample rate, and none is known; add --rate HZ, or use another format",
		sink->output.name, sink->format->name);
}

static int go_to(struct output *output, long offset, int whence)
{
	int ret = output_flush(output);

	if (!ret && fseek(output->file, offset, whence))
		return kit_fail_system("%s: cannot seek in it: %m", output->name);
	return ret;
}

int body_start(struct sink *sink, size_t room)
{
	return sink->output.in_place ? 0 : go_to(&sink->output, room, SEEK_SET);
}

int body_write(struct sink *sink, struct body *body, const float *values, size_t size,
	       void (*see)(struct sink *sink, const void *stored, size_t count))
{
	size_t stride = raw_stride(sink->type), left = size / COMPLEX_SIZE;
	int ret = sink->output.in_place ? spool_write(&body->spool, values, size) : 0;
	uint64_t stored[BODY_CHUNK / sizeof(uint64_t)];

	body->count += left;
	while (!ret && left) {
		size_t count = MIN(left, BODY_CHUNK / stride);

		ret = raw_encode(sink, values, count, stored);
		if (!ret && see)
			see(sink, stored, count);
		if (!ret && !sink->output.in_place)
			ret = sink_write_raw(sink, stored, count * stride);
		values += 2 * count;
		left -= count;
	}
	return ret;
}

int body_finish(struct sink *sink, struct body *body, const void *header, size_t size)
{
	struct output *output = &sink->output;
	uint64_t saturated = sink->saturated;
	int ret;

	if (!output->in_place)
		return go_to(output, 0, SEEK_SET)		  ?:
			       output_write(output, header, size) ?:
								    go_to(output, 0, SEEK_END);
	ret = output_write(output, header, size);
	if (!ret && body->spool)
		ret = spool_rewind(body->spool, 1) ?: spool_drain(body->spool, sink, raw_write);
	/* They were counted on their way into the spool. */
	sink->saturated = saturated;
	return ret;
}

void body_free_sink(struct sink *sink)
{
	struct body *body = sink->state;

	spool_free(body->spool);
	free(body);
}

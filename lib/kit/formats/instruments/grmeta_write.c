// SPDX-License-Identifier: MIT
/* A segment waits in memory until its length is known, so a pipe needs no temporary file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "body.h"
#include "grmeta.h"
#include "grmeta_header.h"
#include "kit/scope.h"

#define SEGMENT_SAMPLES 131072

struct writer {
	uint64_t written; /* samples */
	size_t held; /* bytes */
	uint8_t segment[SEGMENT_SAMPLES * COMPLEX_SIZE];
};

int grmeta_start_writing(struct sink *sink)
{
	int ret = body_need_rate(sink);

	if (ret)
		return ret;
	sink->state = calloc(1, sizeof(struct writer));
	return sink->state ? 0 : kit_fail_memory();
}

static int write_segment(struct sink *sink)
{
	struct writer *writer = sink->state;
	double time = fmin(writer->written / sink->recording.rate, (double)INT64_MAX);
	const struct grmeta_header header = {
		.type = GR_FLOAT,
		.is_complex = true,
		.item_size = COMPLEX_SIZE,
		.bytes = writer->held,
		.rate = sink->recording.rate,
		.carrier = sink->recording.carrier,
		.seconds = time,
		.fraction = time - floor(time),
	};
	uint8_t bytes[GRMETA_WRITTEN_MOST];

	writer->written += writer->held / COMPLEX_SIZE;
	writer->held = 0;
	return sink_write_raw(sink, bytes, grmeta_header_make(bytes, &header)) ?:
		       sink_write_raw(sink, writer->segment, header.bytes);
}

int grmeta_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;
	int ret = 0;

	for (size_t done = 0, part; !ret && done < size; done += part) {
		part = MIN(size - done, sizeof(writer->segment) - writer->held);
		memcpy(writer->segment + writer->held, (const char *)data + done, part);
		writer->held += part;
		if (writer->held == sizeof(writer->segment))
			ret = write_segment(sink);
	}
	return ret;
}

int grmeta_finish_writing(struct sink *sink)
{
	const struct writer *writer = sink->state;

	return writer->held || !writer->written ? write_segment(sink) : 0;
}

void grmeta_free_sink(struct sink *sink)
{
	free(sink->state);
}

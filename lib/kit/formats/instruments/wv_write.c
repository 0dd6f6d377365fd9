// SPDX-License-Identifier: MIT
/* A waveform for a Rohde & Schwarz generator, which sets its output level by LEVEL OFFS. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "wv.h"

/* An EMPTYTAG fills what the other tags leave of it. */
#define HEADER_SIZE 512
#define EMPTY_TAG "{EMPTYTAG-%d:#%*s}"
/* With a length of three digits. */
#define EMPTY_TAG_FRAME ((int)sizeof("{EMPTYTAG-000:#}") - 1)

struct writer {
	struct body body;
	uint32_t sum;
	double energy, peak; /* of the stored integers, squared */
};

int wv_start_writing(struct sink *sink)
{
	int ret = body_need_rate(sink);
	struct writer *writer;

	if (ret)
		return ret;
	writer = calloc(1, sizeof(*writer));
	if (!writer)
		return kit_fail_memory();
	writer->sum = WV_CHECKSUM_START;
	sink->state = writer;
	sink->type = &wv_type;
	return body_start(sink, HEADER_SIZE);
}

static void measure(struct sink *sink, const void *stored, size_t count)
{
	struct writer *writer = sink->state;

	writer->sum = wv_checksum(writer->sum, stored, count);
	for (size_t i = 0; i < count; i++) {
		int16_t pair[2];
		double power;

		memcpy(pair, (const char *)stored + i * WV_STRIDE, sizeof(pair));
		power = (double)pair[0] * pair[0] + (double)pair[1] * pair[1];
		writer->energy += power;
		writer->peak = MAX(writer->peak, power);
	}
}

int wv_write(struct sink *sink, const void *data, size_t size)
{
	struct writer *writer = sink->state;

	return body_write(sink, &writer->body, data, size, measure);
}

/* Silence has no level to set. */
static double below_full_scale(double power)
{
	return power > 0 ? 10 * log10(wv_type.one * wv_type.one / power) : 0;
}

int wv_finish_writing(struct sink *sink)
{
	struct writer *writer = sink->state;
	uint64_t count = writer->body.count;
	double peak = below_full_scale(writer->peak);
	char header[HEADER_SIZE + 1], last[48];
	int length, spaces;

	/* Rounding I and Q takes a sample on the unit circle up to this far out. */
	if (sqrt(writer->peak) > wv_type.one + M_SQRT1_2)
		kit_warn(
			"%s: its peak magnitude is %.2f dB over full scale, where a generator may clip; lower --gain",
			sink->output.name, -peak);
	length = snprintf(header, sizeof(header),
			  "{TYPE: SMU-WV,%" PRIu32
			  "}{CLOCK:%.17g}{LEVEL OFFS:%.6f,%.6f}{SAMPLES:%" PRIu64 "}",
			  writer->sum, sink->recording.rate,
			  below_full_scale(writer->energy / MAX(count, 1)), peak, count);
	spaces = HEADER_SIZE - length - EMPTY_TAG_FRAME -
		 snprintf(last, sizeof(last), "{WAVEFORM-%" PRIu64 ":#", count * WV_STRIDE + 1);
	snprintf(header + length, sizeof(header) - length, EMPTY_TAG "%s", spaces + 1, spaces, "",
		 last);
	return body_finish(sink, &writer->body, header, HEADER_SIZE) ?:
								       sink_write_raw(sink, "}", 1);
}

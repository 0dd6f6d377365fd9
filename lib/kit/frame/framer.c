// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "framer.h"

#define MAX_CONTROL_BLOCKS (PREAMBLE_BLOCKS + howmany(HEADER_CODED_BITS, 2 * MIN_FRAME_TONES))

static int transmit(struct crest_profile *profile, struct crest_job job, double peaks[2])
{
	struct crest_result result;
	struct crest_error error;

	job.result = &result;
	job.records_size = job.blocks * sizeof(*job.records);
	if (crest_transmit(profile, &job, &error))
		return kit_fail_library(&error);
	peaks[0] = 0;
	for (uint64_t n = 0; n < job.blocks; n++)
		peaks[0] = fmax(peaks[0], job.records[n].peak_power);
	peaks[1] = result.peak_power;
	return 0;
}

/* The bodies of the control blocks from @first up to @end. */
static int make_bodies(struct framer *framer, uint32_t first, uint32_t end, const uint8_t *bits,
		       double peaks[2])
{
	const struct layout *layout = framer->layout;
	const struct crest_shape *shape = crest_profile_shape(layout->control);
	struct crest_block records[MAX_CONTROL_BLOCKS];
	struct crest_job job = {
		.input = framer->grid,
		.input_size = sizeof(*framer->grid) * shape->symbols * (end - first),
		.output = framer->bodies + (size_t)first * layout->body,
		.output_size = sizeof(*framer->bodies) * layout->body * (end - first),
		.records = records,
		.blocks = end - first,
	};

	for (uint32_t n = first; n < end; n++) {
		float complex *grid = framer->grid + (size_t)(n - first) * shape->symbols;

		layout_control(layout, n, bits, framer->values);
		/* A real grid starts with bin 1. */
		for (uint32_t i = 0; i < layout->tone_count; i++)
			grid[layout->bins[i] - shape->real] = framer->values[i];
	}
	return transmit(layout->control, job, peaks);
}

int framer_init(struct framer *framer, const struct layout *layout)
{
	*framer = (struct framer){
		.layout = layout,
		.bytes = malloc(layout->capacity + CRC_SIZE),
		.values = calloc(layout->tone_count, sizeof(*framer->values)),
		.grid = calloc((size_t)layout->control_blocks * layout->shape->fft,
			       sizeof(*framer->grid)),
		.bodies = calloc((size_t)layout->control_blocks * layout->body,
				 sizeof(*framer->bodies)),
		.tail = calloc(layout->fade + 1, sizeof(*framer->tail)),
		.samples =
			calloc(layout_samples(layout, layout->capacity), sizeof(*framer->samples)),
		.records = calloc(layout->blocks, sizeof(*framer->records)),
	};
	if (!framer->bytes || !framer->values || !framer->grid || !framer->bodies ||
	    !framer->tail || !framer->samples || !framer->records)
		return kit_fail_memory();
	return make_bodies(framer, 0, PREAMBLE_BLOCKS, NULL, framer->preamble_peaks);
}

void framer_free(struct framer *framer)
{
	free(framer->bytes);
	free(framer->values);
	free(framer->grid);
	free(framer->bodies);
	free(framer->tail);
	free(framer->samples);
	free(framer->records);
}

size_t framer_take(struct framer *framer, const void *data, size_t size)
{
	size = MIN(size, framer->layout->capacity - framer->length);
	memcpy(framer->bytes + framer->length, data, size);
	framer->length += size;
	return size;
}

static bool stays_under(const double peaks[2], unsigned int backoff, const double limits[2])
{
	double gain = backoff_gain(backoff);

	return backoff == UINT8_MAX ||
	       (gain * gain * peaks[0] <= limits[0] && gain * gain * peaks[1] <= limits[1]);
}

/* The back-off is among the header's bits, so each step also draws another peak. */
static int make_header(struct framer *framer, struct header *header, const double limits[2])
{
	uint8_t bits[HEADER_CODED_BITS];
	double peaks[2];

	while (!stays_under(framer->preamble_peaks, header->preamble_backoff, limits))
		header->preamble_backoff++;
	for (header->backoff = header->preamble_backoff;; header->backoff++) {
		int ret;

		header_encode(header, bits);
		ret = make_bodies(framer, PREAMBLE_BLOCKS, framer->layout->control_blocks, bits,
				  peaks);
		if (ret || stays_under(peaks, header->backoff, limits))
			return ret;
	}
}

/* What a body's start is multiplied by, to go on from its end. */
static float wrap_sign(const struct layout *layout)
{
	return layout->shape->tone_offset > 0 ? -1 : 1;
}

static void keep_tail(struct framer *framer, const float complex *body)
{
	for (uint32_t i = 0; i < framer->layout->fade; i++)
		framer->tail[i] = wrap_sign(framer->layout) * body[i];
}

/* As the library's window does. The payload's first prefix has @risen already. */
static void cross_fade(const struct framer *framer, float complex *prefix, bool risen)
{
	uint32_t length = framer->layout->fade;

	for (uint32_t i = 0; i < length; i++) {
		float rise = pow(sin(M_PI * (i + 1) / (2 * (length + 1))), 2);

		prefix[i] = (risen ? 1 : rise) * prefix[i] + (1 - rise) * framer->tail[i];
	}
}

static void place_control(struct framer *framer, const struct header *header)
{
	const struct layout *layout = framer->layout;

	for (uint32_t n = 0; n < layout->control_blocks; n++) {
		float gain = backoff_gain(n < PREAMBLE_BLOCKS ? header->preamble_backoff :
								header->backoff);
		float complex *body = framer->samples + layout_body_at(layout, n),
			      *prefix = body - layout->prefix;

		for (uint32_t i = 0; i < layout->body; i++)
			body[i] = gain * framer->bodies[(size_t)n * layout->body + i];
		if (n != 1) {
			for (uint32_t i = 0; i < layout->prefix; i++)
				prefix[i] = wrap_sign(layout) * prefix[layout->body + i];
			cross_fade(framer, prefix, false);
		}
		keep_tail(framer, body);
	}
	cross_fade(framer, framer->samples + layout->control_samples, true);
	keep_tail(framer, framer->samples + framer->sample_count - layout->body);
}

int framer_make(struct framer *framer)
{
	const struct layout *layout = framer->layout;
	struct header header = {
		.version = FRAME_VERSION,
		.last = !framer_is_full(framer),
		.number = framer->frames,
		.length = framer->length,
	};
	uint64_t samples = layout_samples(layout, header.length);
	struct crest_job job = {
		.input = framer->bytes,
		.input_size = header.length + CRC_SIZE,
		.output = framer->samples + layout->control_samples,
		.output_size = (samples - layout->control_samples) * sizeof(*framer->samples),
		.records = framer->records,
		.blocks = layout_payload_blocks(layout, header.length),
	};
	double peaks[2];
	int ret;

	payload_check(&header, framer->bytes, framer->bytes + header.length);
	ret = transmit(layout->payload, job, peaks) ?: make_header(framer, &header, peaks);
	if (ret)
		return ret;
	framer->sample_count = samples;
	framer->blocks = job.blocks;
	framer->peak_power = peaks[1];
	place_control(framer, &header);
	framer->length = 0;
	framer->frames++;
	return 0;
}

// SPDX-License-Identifier: MIT
#include <poll.h>
#include <stdlib.h>
#include <sys/param.h>

#include "frames.h"
#include "kit/frame/link.h"
#include "kit/sim/random.h"

#define PIECE_SIZE 65536
#define PATIENCE_MS 100

/* The random bytes whose frames have this many blocks of payload. */
static uint64_t random_size(const struct layout *layout, uint64_t blocks)
{
	uint64_t full = (blocks - 1) / layout->blocks;
	uint64_t rest = (blocks - full * layout->blocks) * layout->shape->bits / 8;

	return full * layout->capacity + MIN(MAX(rest, CRC_SIZE) - CRC_SIZE, layout->capacity - 1);
}

static int hand_on(struct pump *pump, struct crest_link *link)
{
	struct crest_link_piece frame;
	int ret;

	while ((ret = kit_stopped() ? kit_fail_stopped() : link_next(link, &frame)) > 0) {
		const struct crest_piece piece = {
			.data = frame.data,
			.size = frame.size,
			.records = link->framer.records,
			.first_block = link->totals.blocks - link->framer.blocks,
			.blocks = link->framer.blocks,
		};

		ret = pump->consume ? pump->consume(pump->context, &piece) : 0;
		if (ret)
			break;
		kit_progress(MIN(link->totals.blocks, pump_length(pump) ?: UINT64_MAX));
	}
	return ret;
}

int frames_send(struct pump *pump)
{
	struct crest_link *link = NULL;
	char bytes[PIECE_SIZE];
	uint64_t given = 0;
	int ret = link_new(&link, pump->engine, crest_profile_shape(pump->profile)->text,
			   pump->frame);

	if (ret)
		return ret;
	for (size_t size = 1; !ret && size; given += size) {
		if (pump->source) {
			ret = source_read(pump->source, bytes, sizeof(bytes), &size);
		} else {
			size = MIN(sizeof(bytes),
				   random_size(&link->layout, pump->setup.blocks) - given);
			random_bytes(bytes, size, pump->seed, given);
		}
		if (!ret && !size && !given && pump->source)
			break;
		ret = ret ?: size ? link_write(link, bytes, size) : link_finish(link);
		ret = ret ?: hand_on(pump, link);
	}
	pump->totals = link->totals;
	if (pump->frame_fields)
		link_report(link, pump->frame_fields);
	crest_link_free(link);
	return ret;
}

/*
 * A radio may fall silent, and the user then stops the run. Other formats than the raw ones may
 * hold samples back, and so must be read at once.
 */
static void await_samples(const struct source *source)
{
	struct pollfd event = { .fd = source->input.fd, .events = POLLIN };

	while (source->format->type && !kit_stopped() && !source_ready(source)) {
		poll(&event, 1, PATIENCE_MS);
		kit_progress(source->given / COMPLEX_SIZE);
	}
}

int frames_receive(struct crest_link *link, struct source *source, struct sink *sink)
{
	float samples[PIECE_SIZE / sizeof(float)];
	struct crest_link_piece frame;
	size_t size = 1;
	int ret = 0;

	source->input.may_tear = true;
	while (!ret && size) {
		size = 0;
		await_samples(source);
		if (!kit_stopped())
			ret = source_read(source, samples, sizeof(samples), &size);
		ret = ret ?: size ? link_write(link, samples, size) : link_finish(link);
		while (!ret && link_next(link, &frame) > 0)
			ret = sink_write(sink, frame.data, frame.size);
		kit_progress(source->given / COMPLEX_SIZE);
	}
	return ret;
}

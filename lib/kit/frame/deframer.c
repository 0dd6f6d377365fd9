// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "deframer.h"

#define MAX_DC_ROUNDS 4
#define MAX_PASSES 4
#define HOPELESS 0.25 /* of the tones, distrusted */

/* No step looks further before a sighting than this, or past the end of a frame. */
static int64_t slack(const struct layout *layout)
{
	return 2 * ((int64_t)layout->body + layout->prefix) + FRONT_REACH;
}

int deframer_init(struct deframer *deframer, const struct layout *layout)
{
	int ret;

	*deframer = (struct deframer){
		.layout = layout,
		.detector = { .layout = layout, .reel = &deframer->reel },
		.values = calloc(layout->tone_count, sizeof(*deframer->values)),
		.size = howmany((uint64_t)layout->blocks * layout->shape->bits, 8),
	};
	deframer->bytes = calloc(deframer->size, 1);
	if (!deframer->values || !deframer->bytes)
		return kit_fail_memory();
	/* Silence goes before the input, whose first sample may be a frame's. */
	deframer->reel.first = deframer->reel.end = deframer->reel.needed = -2 * slack(layout);
	detector_start(&deframer->detector, -(int64_t)layout->body / 2);
	ret = reel_add(&deframer->reel, NULL, 2 * slack(layout));
	ret = ret ?: front_init(&deframer->front, layout, &deframer->reel);
	ret = ret ?: acquirer_init(&deframer->acquirer, &deframer->front);
	return ret ?: tracker_init(&deframer->tracker, &deframer->front);
}

void deframer_free(struct deframer *deframer)
{
	tracker_free(&deframer->tracker);
	acquirer_free(&deframer->acquirer);
	front_free(&deframer->front);
	free(deframer->reel.samples);
	free(deframer->values);
	free(deframer->bytes);
}

int deframer_write(struct deframer *deframer, const void *samples, size_t count)
{
	deframer->reel.needed = detector_needs(&deframer->detector) - slack(deframer->layout);
	deframer->samples += samples ? count : 0;
	return reel_add(&deframer->reel, samples, count);
}

int deframer_finish(struct deframer *deframer)
{
	deframer->ended = true;
	return deframer_write(deframer, NULL, slack(deframer->layout));
}

static bool cancel_dc(struct deframer *deframer)
{
	return dc_cancel(&deframer->tracker.dc, &deframer->front, deframer->tracker.noise);
}

/* These return false if they need more samples. */

static bool take_known(struct deframer *deframer, uint32_t blocks, const struct header *header)
{
	uint8_t bits[HEADER_CODED_BITS];

	if (blocks > PREAMBLE_BLOCKS)
		header_encode(header, bits);
	for (uint32_t n = 0; n < blocks; n++) {
		layout_control(deframer->layout, n, bits, deframer->values);
		if (!tracker_known(&deframer->tracker, n, deframer->values,
				   backoff_gain(n < PREAMBLE_BLOCKS ? header->preamble_backoff :
								      header->backoff)))
			return false;
	}
	return true;
}

static bool read_header(struct deframer *deframer, const struct lock *lock, bool *found)
{
	const struct layout *layout = deframer->layout;
	float soft[HEADER_CODED_BITS] = { 0 };

	tracker_begin(&deframer->tracker, lock->origin, lock->turn);
	if (!take_known(deframer, PREAMBLE_BLOCKS, &(struct header){ 0 }))
		return false;
	for (uint32_t n = PREAMBLE_BLOCKS; n < layout->control_blocks; n++) {
		if (!tracker_guess(&deframer->tracker, n, deframer->values))
			return false;
		layout_add_soft(layout, n, deframer->values, soft);
	}
	*found = header_decode(&deframer->heard.header, soft);
	return true;
}

/* Until it stands at the payload of a frame. What it changes counts only then. */
static bool find_frame(struct deframer *deframer)
{
	float complex dc = deframer->front.dc;
	struct sighting sighting;
	bool found = false;

	while (!found && detector_find(&deframer->detector, &sighting)) {
		struct lock locks[MAX_LOCKS];
		int count = acquire(&deframer->acquirer, &sighting, locks);

		for (int i = 0; !found && i < count; i++)
			if (!read_header(deframer, &locks[i], &found))
				count = -EAGAIN;
		if (!found)
			deframer->front.dc = dc;
		if (count < 0)
			return false;
		if (!found)
			detector_pass(&deframer->detector);
	}
	return found;
}

/* Learn the channel from the control blocks, now that all their tones are known. */
static bool train(struct deframer *deframer, bool keep_channel)
{
	for (int round = 0; round < MAX_DC_ROUNDS; round++) {
		tracker_again(&deframer->tracker, keep_channel);
		if (!take_known(deframer, deframer->layout->control_blocks,
				&deframer->heard.header))
			return false;
		if (deframer->passes || round + 1 == MAX_DC_ROUNDS || !cancel_dc(deframer))
			break;
	}
	return true;
}

static void measure(struct deframer *deframer)
{
	const struct tracker *tracker = &deframer->tracker;
	double unit = 1 / (deframer->front.scale * deframer->front.scale);
	struct heard *heard = &deframer->heard;

	heard->signal = unit * response_strength(&tracker->response) *
			deframer->layout->shape->nominal_power;
	heard->noise = deframer->passes > 1 ? heard->noise : unit * tracker->first_noise;
	heard->error = tracker->lesson.error;
	heard->sent = tracker->lesson.sent;
	heard->offset_tones = tracker_turn(tracker) * deframer->layout->body / (2 * M_PI);
	heard->clock_ppm = -1e6 * tracker_stretch(tracker);
}

static bool is_whole(const struct deframer *deframer)
{
	const struct header *header = &deframer->heard.header;
	uint8_t check[CRC_SIZE];

	payload_check(header, deframer->bytes, check);
	return !memcmp(check, deframer->bytes + header->length, CRC_SIZE);
}

/* A payload with a wrong CRC is tried again, with all that its first decisions told of the channel. */
static bool read_payload(struct deframer *deframer)
{
	const struct layout *layout = deframer->layout;
	struct heard *heard = &deframer->heard;
	uint32_t end = layout->control_blocks + layout_payload_blocks(layout, heard->header.length);
	const struct lesson *lesson = &deframer->tracker.lesson;
	bool had_dc = true;

	for (;;) {
		if (!deframer->next) {
			if (!train(deframer, !had_dc))
				return false;
			deframer->next = layout->control_blocks;
			deframer->passes++;
		}
		for (; deframer->next < end; deframer->next++)
			if (!tracker_decide(&deframer->tracker, deframer->next, deframer->bytes,
					    deframer->size))
				return false;
		measure(deframer);
		heard->whole = is_whole(deframer);
		if (lesson->distrusted > HOPELESS * lesson->tones)
			return true;
		had_dc = cancel_dc(deframer);
		if (heard->whole || deframer->passes == MAX_PASSES ||
		    (deframer->passes > 1 && !had_dc))
			return true;
		deframer->next = 0;
	}
}

static bool start_frame(struct deframer *deframer)
{
	const struct layout *layout = deframer->layout;
	const struct header *header = &deframer->heard.header;

	if (!find_frame(deframer))
		return false;
	deframer->heard = (struct heard){
		.header = *header,
		.fits = header->version == FRAME_VERSION && header->length <= layout->capacity,
		.bytes = deframer->bytes,
		.start = deframer->tracker.origin + layout->clear / 2,
	};
	deframer->next = deframer->passes = 0;
	deframer->in_frame = true;
	return true;
}

const struct heard *deframer_next(struct deframer *deframer)
{
	const struct layout *layout = deframer->layout;
	struct heard *heard = &deframer->heard;
	int64_t length = layout->control_samples;

	if (!deframer->ended && deframer->reel.end < deframer->reel.awaited)
		return NULL;
	if (!deframer->in_frame && !start_frame(deframer))
		return NULL;
	if (heard->fits && !read_payload(deframer) && !deframer->ended)
		return NULL;
	/* Samples of a damaged frame may have been lost, and then the next starts early. */
	if (heard->whole)
		length = layout_samples(layout, heard->header.length) *
			 (1 - 1e-6 * heard->clock_ppm);
	detector_start(&deframer->detector,
		       heard->start + length - (layout->body + layout->prefix) / 2);
	deframer->in_frame = false;
	return heard;
}

// SPDX-License-Identifier: MIT
/*
 * The receiver of frames. The first two bytes pick the profile and the size of the pieces. The rest
 * is steps that build a signal: raw samples, or frames with right CRCs and any header, then mangled.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "harness.h"
#include "kit/frame/link.h"

#define BLOCKS 6
#define MOST_SAMPLES 8192
#define SPARE_FRAMES 16384

static const char *const profiles[] = {
	"fft=16 used=12 cp=4 mod=16qam",
	"fft=8 mod=64qam",
	"fft=16 tones=1..7 pilots=-3=1 cp=6,2 window=2 oversample=2 half-shift scheme=dft",
	"fft=32 tones=1..15:2 real cp=32",
	"fft=16 cp=2 scheme=slm,u=3,side=2",
	"fft=16 used=14 cp=3 scheme=tr,r=2 rate=1M carrier=1.0001G",
};

struct steps {
	const uint8_t *data;
	size_t size;
	float complex samples[MOST_SAMPLES];
	size_t count;
};

static void take(struct steps *steps, void *value, size_t size)
{
	size_t there = MIN(size, steps->size);

	memset(value, 0, size);
	memcpy(value, steps->data, there);
	steps->data += there;
	steps->size -= there;
}

static uint8_t take_byte(struct steps *steps)
{
	uint8_t byte;

	take(steps, &byte, 1);
	return byte;
}

static void add_frame(struct steps *steps, struct crest_link *tx)
{
	struct framer *framer = &tx->framer;
	uint32_t number, length = take_byte(steps) % (tx->layout.capacity + 1);
	size_t cut = take_byte(steps), count;

	take(steps, &number, sizeof(number));
	framer->frames = number;
	framer->length = length;
	memset(framer->bytes, number, length);
	assert(!framer_make(framer));
	count = MIN(framer->sample_count - MIN(cut, framer->sample_count),
		    MOST_SAMPLES - steps->count);
	memcpy(steps->samples + steps->count, framer->samples, count * sizeof(*steps->samples));
	steps->count += count;
}

/* The last samples get a gain, a turn that grows, and an offset. */
static void mangle(struct steps *steps)
{
	size_t count = 4 * (size_t)take_byte(steps);
	float complex step = cexpf(I * (int8_t)take_byte(steps) / 64), gain;
	float offset = (int8_t)take_byte(steps) / 32.0f;

	take(steps, &gain, sizeof(gain));
	for (size_t i = steps->count - MIN(count, steps->count); i < steps->count; i++) {
		steps->samples[i] = times(steps->samples[i] + offset, gain);
		gain = times(gain, step);
	}
}

static void build(struct steps *steps, const char *profile)
{
	struct crest_link *links[2];
	struct crest_engine *engine;

	assert(!crest_open(&engine, "soft,threads=0", NULL));
	assert(!link_new(&links[0], engine, profile, BLOCKS));
	assert(!link_new(&links[1], engine, profile, 2ULL * BLOCKS));
	while (steps->size && steps->count < MOST_SAMPLES) {
		uint8_t kind = take_byte(steps) % 4;

		if (kind < 2)
			add_frame(steps, links[kind]);
		else if (kind == 2)
			mangle(steps);
		else
			take(steps, &steps->samples[steps->count++], sizeof(*steps->samples));
	}
	crest_link_free(links[0]);
	crest_link_free(links[1]);
	crest_close(engine);
}

/* A hash of what it gives. */
static uint64_t receive(const struct steps *steps, const char *profile, size_t piece)
{
	uint64_t hash = 0, frames = 0;
	struct crest_link_piece frame;
	struct crest_link *link;

	assert(!link_new(&link, NULL, profile, BLOCKS));
	for (size_t at = 0, count = 1; count; at += count) {
		count = MIN(piece, steps->count - at);
		assert(!(count ? link_write(link, steps->samples + at,
					    count * sizeof(*steps->samples)) :
				 link_finish(link)));
		for (; link_next(link, &frame); frames++) {
			assert(frame.size <= link->layout.capacity);
			hash = (hash * 31 + frame.size + frame.number + frame.state) % INT32_MAX;
		}
	}
	assert(frames <= SPARE_FRAMES + steps->count);
	crest_link_free(link);
	return hash;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct steps steps;
	const char *profile;
	struct scope scope;
	size_t piece;

	steps.data = data;
	steps.size = size;
	steps.count = 0;
	profile = profiles[take_byte(&steps) % ARRAY_SIZE(profiles)];
	piece = 1 + take_byte(&steps);
	assert(!scope_enter(&scope, NULL));
	build(&steps, profile);
	assert(receive(&steps, profile, piece) == receive(&steps, profile, MOST_SAMPLES));
	scope_leave(&scope, 0, NULL);
	return 0;
}

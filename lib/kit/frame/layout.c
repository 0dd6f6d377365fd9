// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "kit/profiles.h"
#include "layout.h"

#define USUAL_SCRAMBLE 1
#define WHITENING_START 0x4a80

int layout_scramble(struct crest_profile **profile, struct crest_engine *engine)
{
	const char *text = crest_profile_shape(*profile)->text;

	return strstr(text, " scramble=") ?
		       0 :
		       kit_profile(profile, engine, "%s scramble=%d", text, USUAL_SCRAMBLE);
}

static int load_profiles(struct layout *layout, struct crest_engine *engine, const char *text)
{
	const char *own = engine ? "input=bits output=cf32" : "input=bits output=cf32 gain=0";
	const struct crest_shape *shape;
	int ret = kit_engine(&layout->cpu, CALLER_ENGINE);

	engine = engine ?: layout->cpu;
	ret = ret ?: kit_profile(&layout->payload, engine, "%s %s", text, own);
	ret = ret ?: layout_scramble(&layout->payload, engine);
	if (ret)
		return ret;
	layout->shape = shape = crest_profile_shape(layout->payload);
	if (shape->needs_records)
		return kit_refuse(
			"--frame: scheme=%s does not carry its choices; add side=%u or more to it, at both ends",
			shape->scheme, shape->choice_bits);
	return kit_profile(
		&layout->control, layout->cpu,
		"fft=%u oversample=%u peak-oversample=%u real=%u half-shift=%d gain=%.9g input=cf32",
		shape->fft, shape->oversample, shape->peak_oversample, shape->real,
		shape->tone_offset > 0, shape->gain_db);
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
	while (b) {
		uint32_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

static int find_tones(struct layout *layout)
{
	const struct crest_shape *shape = layout->shape;
	/* It leaks onto every bin, so its receiver must know the channel there. */
	bool all = scheme_is(shape, "lcpts");
	int32_t fft = shape->fft;
	uint32_t count = 0;

	layout->tones = calloc(fft, sizeof(*layout->tones));
	layout->bins = calloc(fft, sizeof(*layout->bins));
	if (!layout->tones || !layout->bins)
		return kit_fail_memory();
	for (int32_t tone = shape->real ? 1 : -(fft / 2); 2 * tone < fft; tone++) {
		uint32_t bin = (tone + fft) % fft;

		if (!all && shape->tone_map[bin] == CREST_TONE_EMPTY)
			continue;
		layout->tones[count] = tone;
		layout->bins[count++] = bin;
		layout->stride = common_divisor(layout->stride, tone - layout->tones[0]);
	}
	layout->tone_count = count;
	if (count < MIN_FRAME_TONES)
		return kit_refuse("--frame: the profile uses %u tone%s; use at least %d", count,
				  plural(count), MIN_FRAME_TONES);
	return 0;
}

/* Each tone comes a little later than the one below, so that the envelope stays level. */
static int make_sequences(struct layout *layout)
{
	uint32_t count = layout->tone_count, blocks = howmany(HEADER_CODED_BITS, 2 * count);
	unsigned int state = WHITENING_START;
	uint64_t phase = 0;

	layout->control_blocks = PREAMBLE_BLOCKS + blocks;
	layout->chirp = calloc(count, sizeof(*layout->chirp));
	layout->whitening = calloc(2 * count, blocks);
	if (!layout->chirp || !layout->whitening)
		return kit_fail_memory();
	for (uint64_t i = 0; i < count; i++) {
		if (i)
			phase += i * ((layout->tones[i] - layout->tones[i - 1]) / layout->stride);
		layout->chirp[i] = cexp(-2 * M_PI * I * (phase % count) / count);
	}
	for (uint32_t i = 0; i < 2 * count * blocks; i++) {
		layout->whitening[i] = (state >> 14 ^ state >> 13) & 1;
		state = state << 1 | layout->whitening[i];
	}
	return 0;
}

static int find_lengths(struct layout *layout, uint64_t blocks)
{
	const struct crest_shape *shape = layout->shape;
	uint64_t least = howmany(8 * (CRC_SIZE + 1), shape->bits);
	uint64_t most = MIN(MAX_FRAME_SAMPLES / shape->max_block_samples,
			    8ULL * MAX_FRAME_BYTES / shape->bits);
	uint32_t window = shape->window * shape->oversample, shortest;

	if (blocks < least || blocks > most)
		return kit_refuse("--frame %" PRIu64 ": use from %" PRIu64 " to %" PRIu64
				  " blocks of this profile",
				  blocks, least, most);
	layout->blocks = blocks;
	layout->capacity = blocks * shape->bits / 8 - CRC_SIZE;
	layout->body = shape->fft * shape->oversample;
	layout->prefix = shortest = shape->max_block_samples - layout->body;
	for (uint32_t n = 0; n < blocks; n++)
		shortest =
			MIN(shortest, crest_profile_samples(layout->payload, n, 1) - layout->body);
	layout->fade = window ? window - 1 : 0;
	layout->clear = shortest - layout->fade;
	layout->control_samples =
		layout->control_blocks * shape->max_block_samples - layout->prefix;
	return 0;
}

int layout_init(struct layout *layout, struct crest_engine *engine, const char *profile,
		uint64_t blocks)
{
	int ret;

	*layout = (struct layout){ 0 };
	ret = load_profiles(layout, engine, profile);
	ret = ret ?: find_tones(layout);
	ret = ret ?: make_sequences(layout);
	return ret ?: find_lengths(layout, blocks);
}

void layout_free(struct layout *layout)
{
	crest_profile_free(layout->payload);
	crest_close(layout->cpu);
	free(layout->tones);
	free(layout->bins);
	free(layout->chirp);
	free(layout->whitening);
}

uint64_t layout_body_at(const struct layout *layout, uint64_t n)
{
	if (n < layout->control_blocks)
		return n * layout->body + MAX(n, 1) * layout->prefix;
	return layout->control_samples - layout->body +
	       crest_profile_samples(layout->payload, 0, n - layout->control_blocks + 1);
}

uint32_t layout_payload_blocks(const struct layout *layout, uint32_t length)
{
	return howmany(8 * (length + CRC_SIZE), layout->shape->bits);
}

uint64_t layout_samples(const struct layout *layout, uint32_t length)
{
	return layout->control_samples +
	       crest_profile_samples(layout->payload, 0, layout_payload_blocks(layout, length));
}

/* The number of the first I or Q of a header's block. */
static uint32_t first_slot(const struct layout *layout, uint32_t n)
{
	return 2 * layout->tone_count * (n - PREAMBLE_BLOCKS);
}

void layout_control(const struct layout *layout, uint32_t n, const uint8_t *bits,
		    float complex *values)
{
	/* Half a spacing makes half a turn in a block's length, and the second A goes on from the first. */
	float sign = n == 1 && layout->shape->tone_offset > 0 ? -1 : 1;
	float *parts = (float *)values;

	for (uint32_t i = 0; n < PREAMBLE_BLOCKS && i < layout->tone_count; i++)
		values[i] = n == 2 ? conjf(layout->chirp[i]) : sign * layout->chirp[i];
	for (uint32_t i = 0; n >= PREAMBLE_BLOCKS && i < 2 * layout->tone_count; i++) {
		uint32_t slot = first_slot(layout, n) + i;

		parts[i] = (1 - 2 * (bits[slot % HEADER_CODED_BITS] ^ layout->whitening[slot])) *
			   (float)M_SQRT1_2;
	}
}

void layout_add_soft(const struct layout *layout, uint32_t n, const float complex *values,
		     float soft[HEADER_CODED_BITS])
{
	const float *parts = (const float *)values;

	for (uint32_t i = 0; i < 2 * layout->tone_count; i++) {
		uint32_t slot = first_slot(layout, n) + i;

		soft[slot % HEADER_CODED_BITS] += (1 - 2 * layout->whitening[slot]) * parts[i];
	}
}

float backoff_gain(unsigned int steps)
{
	return pow(10, -BACKOFF_STEP_DB * steps / 20);
}

// SPDX-License-Identifier: MIT
/* Waveforms of Rohde & Schwarz generators: tags of text, {NAME:value}, and of bytes, {NAME-N:#...}. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "text/scan.h"
#include "wv.h"

#define MAX_TEXT 128

const struct sample_type wv_type = { .kind = 'i', .width = sizeof(int16_t), .one = INT16_MAX };

struct reader {
	bool has_waveform, has_samples, tags_done, finished;
	uint64_t first, count; /* of the WAVEFORM tag: its first sample's byte, and its samples */
	uint64_t samples, segments, stated_sum; /* as tags give them */
	double clock;
	uint32_t sum;
};

uint32_t wv_checksum(uint32_t sum, const void *stored, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		uint32_t word;

		memcpy(&word, (const char *)stored + i * WV_STRIDE, sizeof(word));
		sum ^= word;
	}
	return sum;
}

/* Read past the next of @stops, and keep the start of what precedes it. @stop is 0 at the end. */
static int read_until(struct input *input, const char *stops, char text[MAX_TEXT], char *stop)
{
	char ahead[INPUT_MAX_PEEK];
	size_t length = 0, got = 1;
	int ret = 0;

	for (*stop = 0; !ret && !*stop && got;) {
		size_t i;

		ret = input_peek(input, ahead, sizeof(ahead), &got);
		for (i = 0; !ret && !*stop && i < got; i++) {
			unsigned char c = ahead[i];

			if (c && strchr(stops, c))
				*stop = c;
			else if (length < MAX_TEXT - 1 && (length || !isspace(c)))
				text[length++] = isspace(c)		  ? ' ' :
						 isascii(c) && isprint(c) ? c :
									    '?';
		}
		ret = ret ?: body_skip(input, i, "a tag");
	}
	while (length && text[length - 1] == ' ')
		length--;
	text[length] = '\0';
	return ret;
}

static int take_type(struct source *source, char *value)
{
	struct reader *reader = source->state;
	const char *type = take_part(&value, ',');

	if (strcasecmp(type, "SMU-WV") && strcasecmp(type, "SMU-MWV"))
		return kit_fail("%s: its TYPE is '" QUOTED
				"'; only waveforms of the types SMU-WV and SMU-MWV can be read",
				source->input.name, type);
	if (!value || !read_count(value, &reader->stated_sum))
		reader->stated_sum = 0;
	return 0;
}

static int read_text_tag(struct source *source, const char *name)
{
	struct reader *reader = source->state;
	char value[MAX_TEXT], stop;
	bool good = true;
	int ret = read_until(&source->input, "}", value, &stop);

	if (ret)
		return ret;
	if (!stop)
		return kit_fail("%s ends inside its tag " QUOTED "; is it cut short?",
				source->input.name, name);
	if (!strcasecmp(name, "TYPE"))
		return take_type(source, value);
	if (!strcasecmp(name, "CLOCK"))
		good = read_hertz(value, &reader->clock) && reader->clock >= 0;
	else if (!strcasecmp(name, "SAMPLES"))
		good = reader->has_samples = read_count(value, &reader->samples);
	else if (!strcasecmp(name, "MWV_SEGMENT_COUNT"))
		good = read_count(value, &reader->segments);
	if (!good)
		return kit_fail("%s: its %s is '" QUOTED "'; use a number, not under 0",
				source->input.name, name, value);
	return 0;
}

/* @length counts the # before the bytes. Those of WAVEFORM stay to be read. */
static int read_binary_tag(struct source *source, const char *name, uint64_t length, bool *samples)
{
	struct reader *reader = source->state;
	struct input *input = &source->input;
	char text[MAX_TEXT], stop;
	int ret = read_until(input, "#}", text, &stop);

	if (ret)
		return ret;
	if (!strcasecmp(name, "WWAVEFORM"))
		return kit_fail(
			"%s is encrypted (WWAVEFORM), so only a generator can play it; use a waveform that was saved without encryption",
			input->name);
	if (strcasecmp(name, "WAVEFORM"))
		return stop == '#' && length ? body_skip(input, length - 1, "a tag of bytes") : 0;
	if (stop != '#' || *text)
		return kit_fail("%s: no # starts the samples of its WAVEFORM tag; is it damaged?",
				input->name);
	if (reader->has_waveform)
		return kit_fail("%s has two WAVEFORM tags; save one waveform to a file",
				input->name);
	*samples = reader->has_waveform = true;
	reader->first = input->position;
	reader->count = length / WV_STRIDE;
	return 0;
}

/* Up to the samples, or to the end. */
static int read_tags(struct source *source)
{
	char name[MAX_TEXT], stop, *dash;
	bool samples = false;
	uint64_t length;
	int ret = 0;

	while (!ret && !samples) {
		ret = read_until(&source->input, "{", name, &stop);
		if (ret || !stop)
			break;
		ret = read_until(&source->input, ":}", name, &stop);
		if (ret || stop != ':')
			continue;
		dash = strrchr(name, '-');
		if (dash && read_count(dash + 1, &length)) {
			*dash = '\0';
			ret = read_binary_tag(source, name, length, &samples);
		} else {
			ret = read_text_tag(source, name);
		}
	}
	return ret;
}

static int read_last_tags(struct source *source)
{
	struct reader *reader = source->state;
	const char *name = source->input.name;
	size_t got;
	char next;
	int ret = body_fill(&source->input, &next, 1, &got);

	if (!ret && got && next != '}')
		return kit_fail("%s: its WAVEFORM tag does not close after the %" PRIu64
				" samples that its length gives; is it damaged?",
				name, reader->count);
	ret = ret ?: read_tags(source);
	if (ret)
		return ret;
	reader->tags_done = true;
	if (reader->samples > reader->count)
		return body_fail_cut(source, reader->count, reader->samples);
	if (reader->has_samples && reader->samples < reader->count)
		warn_once(source,
			  "%s: SAMPLES is %" PRIu64 ", but it holds %" PRIu64 "; reading them all",
			  name, reader->samples, reader->count);
	if (reader->segments > 1)
		warn_once(source,
			  "%s holds %" PRIu64
			  " segments; reading them as one waveform, at the rate of its CLOCK",
			  name, reader->segments);
	return 0;
}

static int check_start(struct input *input)
{
	char start[16] = "";
	size_t got;
	int ret = body_peek(input, start, sizeof(start) - 1, &got);

	if (!ret && !strncmp(start, "wvpk", 4))
		return kit_fail(
			"%s is WavPack audio, not a Rohde & Schwarz waveform; unpack it to a WAV file",
			input->name);
	if (!ret && start[strspn(start, " \t\r\n\xef\xbb\xbf")] != '{')
		return kit_fail(
			"%s does not start with a tag, as a Rohde & Schwarz waveform does; name its format with --in-format",
			input->name);
	return ret;
}

static int wv_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	struct input *input = &source->input;
	int ret;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	reader->sum = WV_CHECKSUM_START;
	ret = check_start(input) ?: read_tags(source);
	if (ret)
		return ret;
	if (!reader->has_waveform)
		return kit_fail("%s has no WAVEFORM tag; is it cut short?", input->name);
	if (body_left(input) / WV_STRIDE < reader->count)
		return body_fail_cut(source, body_left(input) / WV_STRIDE, reader->count);
	if (S_ISREG(input->status.st_mode)) {
		ret = input_seek(input, reader->first + reader->count * WV_STRIDE);
		ret = ret ?: read_last_tags(source);
		ret = ret ?: input_seek(input, reader->first);
	}
	source->size = reader->tags_done ? reader->count * COMPLEX_SIZE : 0;
	source->recording.rate = reader->clock;
	source->recording.integers = true;
	return ret;
}

static int finish_reading(struct source *source)
{
	struct reader *reader = source->state;
	int ret = reader->tags_done ? 0 : read_last_tags(source);

	reader->finished = true;
	if (!ret && reader->clock && !source->recording.rate)
		warn_once(
			source,
			"%s: its CLOCK came after the samples, too late for a pipe; add --rate %.15g",
			source->input.name, reader->clock);
	/* Not an error: some scripts work it out in another way. */
	if (!ret && reader->stated_sum && reader->stated_sum != reader->sum)
		warn_once(source,
			  "%s: its checksum is %" PRIu64 ", but its samples give %" PRIu32
			  "; it may be damaged",
			  source->input.name, reader->stated_sum, reader->sum);
	return ret;
}

static int wv_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	uint64_t done = source->given / COMPLEX_SIZE;
	size_t count = MIN(MIN(size / COMPLEX_SIZE, BODY_CHUNK / WV_STRIDE), reader->count - done);
	uint8_t stored[BODY_CHUNK];
	size_t bytes;
	int ret;

	*got = 0;
	if (done == reader->count)
		return reader->finished ? 0 : finish_reading(source);
	ret = input_read(&source->input, stored, count * WV_STRIDE, WV_STRIDE, &bytes);
	if (ret)
		return ret;
	count = bytes / WV_STRIDE;
	if (!count)
		return body_fail_cut(source, done, reader->count);
	reader->sum = wv_checksum(reader->sum, stored, count);
	return body_decode(source, &wv_type, stored, count, data, got);
}

static void wv_free_source(struct source *source)
{
	free(source->state);
}

const struct format wv_format = {
	.name = "wv",
	.later_extensions = (const char *const[]){ ".wv", NULL },
	.layout = "cf32",
	.writes_integers = true,
	.start_reading = wv_start_reading,
	.read = wv_read,
	.free_source = wv_free_source,
	.start_writing = wv_start_writing,
	.write = wv_write,
	.finish_writing = wv_finish_writing,
	.free_sink = body_free_sink,
};

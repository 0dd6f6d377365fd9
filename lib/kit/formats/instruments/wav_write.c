// SPDX-License-Identifier: MIT
/*
 * 16-bit I and Q. Some SDR programs look for the fields of the plain header at fixed places, so no
 * room is kept for RF64's: the samples of a file that needs it are moved.
 */
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "kit/scope.h"
#include "wav.h"

#define PLAIN_HEADER 44
#define DS64_CHUNK 36
#define STRIDE sizeof(int16_t[2])
/* The header also holds the bytes of a second, in 32 bits. */
#define MAX_RATE (UINT32_MAX / STRIDE)

int wav_start_writing(struct sink *sink)
{
	static const struct sample_type type = { .kind = 'i', .width = sizeof(int16_t) };
	double rate = sink->recording.rate;
	int ret = body_need_rate(sink);

	if (ret)
		return ret;
	if (rint(rate) < 1 || rint(rate) > MAX_RATE)
		return kit_refuse(
			"%s: a WAV file holds a rate of 1 to %zu Hz, not %.12g; change --rate, or write SigMF",
			sink->output.name, MAX_RATE, rate);
	if (rate != rint(rate))
		kit_warn("%s: a WAV file holds a whole rate; writing %.0f Hz for %.15g",
			 sink->output.name, rint(rate), rate);
	sink->type = &type;
	sink->state = calloc(1, sizeof(struct body));
	return sink->state ? body_start(sink, PLAIN_HEADER) : kit_fail_memory();
}

int wav_write(struct sink *sink, const void *data, size_t size)
{
	return body_write(sink, sink->state, data, size, NULL);
}

static int make_room_for_ds64(struct output *output, uint64_t size)
{
	char chunk[BODY_CHUNK], self[32];
	int fd = fileno(output->file), ret = output_flush(output), from;

	if (ret)
		return ret;
	/* The output is open only for writing, and may have no name yet. */
	snprintf(self, sizeof(self), "/proc/self/fd/%d", fd);
	from = open(output->litter.path ?: self, O_RDONLY | O_CLOEXEC);
	while (from >= 0 && size) {
		ssize_t part = MIN(size, sizeof(chunk));
		off_t at = PLAIN_HEADER + size - part;

		if (pread(from, chunk, part, at) != part ||
		    pwrite(fd, chunk, part, at + DS64_CHUNK) != part)
			break;
		size -= part;
	}
	if (size)
		ret = kit_fail_system("%s: cannot turn it into RF64: %m", output->name);
	if (from >= 0)
		close(from);
	return ret;
}

static uint8_t *put(uint8_t *at, const char *id, uint64_t number, size_t width)
{
	return mempcpy(mempcpy(at, id, strlen(id)), &number, width);
}

int wav_finish_writing(struct sink *sink)
{
	struct body *body = sink->state;
	uint64_t size = body->count * STRIDE, rate = rint(sink->recording.rate);
	uint64_t riff_size = PLAIN_HEADER - 8 + size;
	uint8_t header[PLAIN_HEADER + DS64_CHUNK], *at;
	bool large = riff_size >= UINT32_MAX;
	int ret = large && !sink->output.in_place ? make_room_for_ds64(&sink->output, size) : 0;

	at = put(header, large ? "RF64" : "RIFF", large ? UINT32_MAX : riff_size, 4);
	at = put(at, "WAVE", 0, 0);
	if (large) {
		at = put(at, "ds64", DS64_CHUNK - 8, 4);
		at = put(at, "", riff_size + DS64_CHUNK, 8);
		at = put(at, "", size, 8);
		at = put(at, "", body->count, 8);
		at = put(at, "", 0, 4); /* other large chunks */
	}
	at = put(at, "fmt ", 16, 4);
	at = put(at, "", 1, 2); /* PCM */
	at = put(at, "", 2, 2); /* channels */
	at = put(at, "", rate, 4);
	at = put(at, "", rate * STRIDE, 4);
	at = put(at, "", STRIDE, 2);
	at = put(at, "", 16, 2); /* bits */
	at = put(at, "data", large ? UINT32_MAX : size, 4);
	return ret ?: body_finish(sink, body, header, at - header);
}

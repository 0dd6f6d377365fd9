// SPDX-License-Identifier: MIT
/* WAV files: I and Q as two channels, or one real channel. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/formats/library.h"
#include "kit/scope.h"
#include "wav.h"

#ifdef SNDFILE_SONAME
#include <sndfile.h>

#define SF(name) LIBRARY_CALL(LIB_SNDFILE, name)
#define WRAP (UINT64_C(1) << 32)
#define FMT_BLOCK_ALIGN 12
#define MOST_SAMPLES 4096

struct reader {
	struct wav_header header;
	size_t stride;
	uint64_t left; /* bytes of samples */
	bool end_known; /* what follows those is no samples */
	bool open_ended; /* they may stop sooner */
	struct sample_type decoded;
	/* libsndfile sees a small file: the real fmt chunk, and the samples that were read last. */
	SNDFILE *decoder;
	uint8_t window[WAV_MAX_FMT + 32 + BODY_CHUNK], *stored;
	sf_count_t window_size, at;
};

static sf_count_t window_size(void *context)
{
	return ((struct reader *)context)->window_size;
}

static sf_count_t window_tell(void *context)
{
	return ((struct reader *)context)->at;
}

static sf_count_t window_seek(sf_count_t offset, int whence, void *context)
{
	struct reader *reader = context;

	offset += whence == SEEK_CUR ? reader->at : whence == SEEK_END ? reader->window_size : 0;
	reader->at = MAX(0, MIN(offset, reader->window_size));
	return reader->at;
}

static sf_count_t window_read(void *data, sf_count_t size, void *context)
{
	struct reader *reader = context;

	size = MIN(size, reader->window_size - reader->at);
	memcpy(data, reader->window + reader->at, size);
	reader->at += size;
	return size;
}

static uint8_t *put_chunk(const struct wav_header *header, uint8_t *at, const char *id, size_t size)
{
	at = mempcpy(at, id, strlen(id));
	for (int i = 0; i < 4; i++)
		*at++ = size >> 8 * (header->big_endian ? 3 - i : i);
	return at;
}

static void make_window(struct reader *reader)
{
	const struct wav_header *header = &reader->header;
	uint8_t *at = put_chunk(header, reader->window + 8, "WAVEfmt ", header->fmt_size);

	at = mempcpy(at, header->fmt, header->fmt_size);
	reader->stored = put_chunk(header, at, "data", BODY_CHUNK);
	reader->window_size = reader->stored + BODY_CHUNK - reader->window;
	put_chunk(header, reader->window, header->big_endian ? "RIFX" : "RIFF",
		  reader->window_size - 8);
}

/* Bytes of one number; 0 where samples are compressed together. */
static size_t width_of(int encoding)
{
	static const uint8_t widths[] = {
		[SF_FORMAT_PCM_U8] = 1, [SF_FORMAT_PCM_16] = 2, [SF_FORMAT_PCM_24] = 3,
		[SF_FORMAT_PCM_32] = 4, [SF_FORMAT_FLOAT] = 4,	[SF_FORMAT_DOUBLE] = 8,
		[SF_FORMAT_ULAW] = 1,	[SF_FORMAT_ALAW] = 1,
	};

	return (size_t)encoding < ARRAY_SIZE(widths) ? widths[encoding] : 0;
}

static int open_decoder(struct source *source)
{
	static SF_VIRTUAL_IO window = { window_size, window_seek, window_read, NULL, window_tell };
	struct reader *reader = source->state;
	const char *name = source->input.name;
	uint64_t block = wav_number(&reader->header, reader->header.fmt + FMT_BLOCK_ALIGN, 2);
	SF_INFO info = { 0 };
	int encoding;

	make_window(reader);
	reader->decoder = SF(sf_open_virtual)(&window, SFM_READ, &info, reader);
	if (!reader->decoder)
		return kit_fail("%s: libsndfile cannot read its fmt chunk: %s", name,
				SF(sf_strerror)(NULL));
	if (info.channels > 2)
		return kit_fail(
			"%s has %d channels; keep I and Q, or one real channel, as in `sox IN.wav OUT.wav remix 1 2`",
			name, info.channels);
	encoding = info.format & SF_FORMAT_SUBMASK;
	reader->stride = width_of(encoding) * info.channels;
	if (!reader->stride)
		return kit_fail(
			"%s holds compressed audio; expand it, as in `sox IN.wav -e signed -b 16 OUT.wav`",
			name);
	if (block > reader->stride)
		return kit_fail(
			"%s: its block align is %" PRIu64
			" bytes, but its bits and channels make %zu; save it again as plain PCM",
			name, block, reader->stride);
	reader->decoded = (struct sample_type){ .kind = 'f',
						.width = sizeof(float),
						.real = info.channels == 1 };
	source->recording.rate = info.samplerate;
	source->recording.carrier = reader->header.carrier;
	source->recording.integers = encoding != SF_FORMAT_FLOAT && encoding != SF_FORMAT_DOUBLE;
	return 0;
}

/* A program that cannot go back to its header puts 0 there, or about the largest size that fits. */
static bool is_placeholder(uint64_t size)
{
	const uint64_t slack = 65536;

	return !size || size >= INT64_MAX - slack ||
	       (size >= WRAP / 2 - slack && size <= WRAP / 2) ||
	       (size >= WRAP - slack && size < WRAP);
}

static void read_to_the_end(struct source *source)
{
	struct reader *reader = source->state;
	uint64_t stated = reader->header.data_size;

	if (S_ISREG(source->input.status.st_mode) || !is_placeholder(stated))
		warn_once(source,
			  "%s: its header is unfinished, and gives %" PRIu64
			  " bytes of samples; reading to the end of the file",
			  source->input.name, stated);
	reader->left = body_left(&source->input);
	reader->end_known = reader->open_ended = true;
}

/* Past 4 GiB, some recorders go on and let the size wrap round. */
static int find_end(struct source *source)
{
	struct reader *reader = source->state;
	struct input *input = &source->input;
	uint64_t first = input->position, there = body_left(input), stated = reader->left;
	int ret = 0;

	if (there < stated && !reader->open_ended)
		return body_fail_cut(source, there / reader->stride, stated / reader->stride);
	for (uint64_t size = stated; !ret && !reader->end_known && size <= there; size += WRAP) {
		reader->left = size;
		ret = input_seek(input, first + size) ?:
			      wav_ends_here(input, &reader->header, size - stated,
					    &reader->end_known);
	}
	ret = ret ?: input_seek(input, first);
	if (!ret && !reader->end_known)
		read_to_the_end(source);
	source->size = reader->left / reader->stride * COMPLEX_SIZE;
	return ret;
}

static int wav_start_reading(struct source *source)
{
	int ret = library_load(LIB_SNDFILE, source->input.name);
	struct reader *reader;

	if (ret)
		return ret;
	reader = calloc(1, sizeof(*reader));
	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	ret = wav_header_read(&source->input, &reader->header) ?: open_decoder(source);
	reader->left = reader->header.data_size;
	reader->open_ended = is_placeholder(reader->left);
	return ret || !S_ISREG(source->input.status.st_mode) ? ret : find_end(source);
}

static int wav_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	size_t stride = reader->stride, count, bytes;
	float decoded[MOST_SAMPLES][2];
	int ret = 0;

	*got = 0;
	/* Only here can a pipe show whether its header was right. */
	if (reader->left < stride && !reader->end_known) {
		ret = reader->left ?
			      0 :
			      wav_ends_here(&source->input, &reader->header, 0, &reader->end_known);
		if (!ret && !reader->end_known)
			read_to_the_end(source);
	}
	count = MIN(MIN(size / COMPLEX_SIZE, MOST_SAMPLES), MIN(reader->left, BODY_CHUNK) / stride);
	if (ret || !count)
		return ret;
	ret = input_read(&source->input, reader->stored, count * stride, stride, &bytes);
	if (ret)
		return ret;
	reader->left -= bytes;
	count = bytes / stride;
	if (!count && !reader->open_ended)
		return body_fail_cut(source, source->given / COMPLEX_SIZE,
				     reader->header.data_size / stride);
	if (SF(sf_seek)(reader->decoder, 0, SEEK_SET) ||
	    SF(sf_readf_float)(reader->decoder, decoded[0], count) != (sf_count_t)count)
		return kit_fail("%s: libsndfile cannot decode it: %s", source->input.name,
				SF(sf_strerror)(reader->decoder));
	return body_decode(source, &reader->decoded, decoded, count, data, got);
}

static void wav_free_source(struct source *source)
{
	struct reader *reader = source->state;

	if (reader->decoder)
		SF(sf_close)(reader->decoder);
	free(reader);
}
#else
static int wav_start_reading(struct source *source)
{
	return library_load(LIB_SNDFILE, source->input.name);
}

static int wav_read(struct source *source, void *data __attribute__((unused)),
		    size_t size __attribute__((unused)), size_t *got)
{
	*got = 0;
	return wav_start_reading(source);
}

#define wav_free_source NULL
#endif

const struct format wav_format = {
	.name = "wav",
	.later_extensions = (const char *const[]){ ".wav", NULL },
	.layout = "cf32",
	.writes_integers = true,
	.start_reading = wav_start_reading,
	.read = wav_read,
	.free_source = wav_free_source,
	.start_writing = wav_start_writing,
	.write = wav_write,
	.finish_writing = wav_finish_writing,
	.free_sink = body_free_sink,
};

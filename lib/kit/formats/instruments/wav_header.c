// SPDX-License-Identifier: MIT
/*
 * Find a WAV file's samples. libsndfile would seek, which a pipe cannot, and would stop early
 * without a word where a recorder has left a wrong size.
 */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "text/scan.h"
#include "wav.h"

#define ID_SIZE 4
#define GUID_SIZE 16
#define CHUNK_KEPT 8192
/* After two times of 16 bytes each. */
#define AUXI_CARRIER 32
#define AUXI_XML_CARRIER "RadioCenterFreq=\""

uint64_t wav_number(const struct wav_header *header, const uint8_t *bytes, unsigned int width)
{
	uint64_t number = 0;

	for (unsigned int i = 0; i < width; i++)
		number = number << 8 | bytes[header->big_endian ? i : width - 1 - i];
	return number;
}

static bool is(const uint8_t *bytes, const char *id)
{
	return !memcmp(bytes, id, strlen(id));
}

static int fill(struct input *input, void *data, size_t size)
{
	size_t got;
	int ret = body_fill(input, data, size, &got);

	if (!ret && got < size)
		return kit_fail("%s ends before its data chunk; is it cut short?", input->name);
	return ret;
}

/* A structure, as SpectraVue defined it; or from SDR Console XML, which may be in UTF-16. */
static double auxi_carrier(const struct wav_header *header, const uint8_t *chunk, size_t size)
{
	char text[CHUNK_KEPT + 1];
	const char *at;
	size_t length = 0;
	double hertz;

	for (size_t i = 0; i < size; i++)
		if (chunk[i])
			text[length++] = chunk[i];
	text[length] = '\0';
	if (!strstr(text, "<?xml") && !strstr(text, "<SDR"))
		return size < AUXI_CARRIER + 4 ? 0 : wav_number(header, chunk + AUXI_CARRIER, 4);
	at = strstr(text, AUXI_XML_CARRIER);
	if (!at)
		return 0;
	at += strlen(AUXI_XML_CARRIER);
	return take_number(&at, &hertz) ? hertz : 0;
}

static int read_start(struct input *input, struct wav_header *header)
{
	uint8_t start[2 * GUID_SIZE + 8] = { 0 };
	size_t got;
	int ret = body_peek(input, start, sizeof(start), &got);

	if (ret)
		return ret;
	header->big_endian = is(start, "RIFX");
	header->wave64 = is(start, "riff") && is(start + GUID_SIZE + 8, "wave");
	if (header->wave64) {
		header->file_size = wav_number(header, start + GUID_SIZE, 8);
		return fill(input, start, sizeof(start));
	}
	if (!is(start + 8, "WAVE") ||
	    !(is(start, "RIFF") || is(start, "RIFX") || is(start, "RF64") || is(start, "BW64")))
		return kit_fail(
			"%s does not start as a WAV file does; name its format with --in-format",
			input->name);
	header->file_size = wav_number(header, start + ID_SIZE, 4);
	header->file_size = header->file_size == UINT32_MAX ? 0 : header->file_size + 8;
	return fill(input, start, 3 * ID_SIZE);
}

int wav_header_read(struct input *input, struct wav_header *header)
{
	uint8_t head[GUID_SIZE + 8], chunk[CHUNK_KEPT];
	int ret = read_start(input, header);
	unsigned int id = header->wave64 ? GUID_SIZE : ID_SIZE, width = header->wave64 ? 8 : 4;
	bool has_ds64 = false;

	while (!ret && !(ret = fill(input, head, id + width))) {
		uint64_t size = wav_number(header, head + id, width);
		size_t kept;

		if (header->wave64)
			size -= MIN(size, sizeof(head));
		if (is(head, "data")) {
			if (!has_ds64 || (size != UINT32_MAX && !header->data_size))
				header->data_size = size;
			break;
		}
		kept = MIN(size, sizeof(chunk));
		ret = fill(input, chunk, kept);
		if (ret)
			break;
		if (is(head, "fmt ")) {
			header->fmt_size = MIN(kept, WAV_MAX_FMT) & ~1U;
			memcpy(header->fmt, chunk, header->fmt_size);
		} else if (is(head, "ds64") && kept >= 16) {
			has_ds64 = true;
			header->file_size = wav_number(header, chunk, 8) + 8;
			header->data_size = wav_number(header, chunk + 8, 8);
		} else if (is(head, "auxi")) {
			header->carrier = auxi_carrier(header, chunk, kept);
		}
		ret = body_skip(input, size - kept + -size % (header->wave64 ? 8 : 2),
				"a chunk before its samples");
	}
	if (!ret && !header->fmt_size)
		return kit_fail("%s has no fmt chunk before its samples; is it damaged?",
				input->name);
	return ret;
}

static bool is_trailer(const uint8_t *bytes, uint64_t position, uint64_t file_size)
{
	/* Taggers append these without counting them. */
	if (position == file_size && (is(bytes, "ID3") || is(bytes, "TAG")))
		return true;
	for (int i = 0; i < ID_SIZE; i++)
		if (!isascii(bytes[i]) || !isprint(bytes[i]))
			return false;
	return position + 2 * ID_SIZE <= file_size;
}

int wav_ends_here(struct input *input, const struct wav_header *header, uint64_t wrapped,
		  bool *ends)
{
	size_t padding = -header->data_size % (header->wave64 ? 8 : 2), got;
	uint64_t file_size = header->file_size + wrapped;
	uint8_t next[GUID_SIZE] = { 0 };
	int ret = body_peek(input, next, sizeof(next), &got);

	/* Not every writer pads. */
	*ends = got <= padding || is_trailer(next, input->position, file_size) ||
		is_trailer(next + padding, input->position + padding, file_size);
	return ret;
}

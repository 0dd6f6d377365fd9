// SPDX-License-Identifier: MIT
/* Files of GNU Radio's file_meta_sink: segments, each with a header before it or in NAME.hdr. */
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "body.h"
#include "grmeta.h"
#include "grmeta_header.h"
#include "kit/formats/path.h"
#include "kit/scope.h"

#define DETACHED ".hdr"

struct reader {
	struct input *headers;
	struct grmeta_header header; /* of the current segment */
	struct sample_type type;
	uint64_t left; /* bytes of that segment */
	bool open_ended; /* it goes on to the end of the file */
	double untimed; /* seconds of samples that rx_time has not counted */
	char detached[PATH_MAX];
};

static int peek_header(struct input *input, struct grmeta_header *header, bool *found, size_t *got)
{
	uint8_t bytes[GRMETA_HEADER_SIZE];
	int ret = body_peek(input, bytes, sizeof(bytes), got);

	*found = !ret && grmeta_header_parse(bytes, *got, header);
	return ret;
}

static bool at_header(struct input *input)
{
	struct grmeta_header header;
	size_t got;
	bool found;

	return !peek_header(input, &header, &found, &got) && found;
}

static bool has_detached(const struct input *input, char path[PATH_MAX])
{
	uint8_t bytes[GRMETA_HEADER_SIZE];
	struct grmeta_header header;
	struct stat status;
	ssize_t got;
	int fd;

	if (input->memory || !S_ISREG(input->status.st_mode) ||
	    snprintf(path, PATH_MAX, "%s" DETACHED, input->name) >= PATH_MAX ||
	    stat(path, &status) || !S_ISREG(status.st_mode))
		return false;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	got = read(fd, bytes, sizeof(bytes));
	close(fd);
	return got > 0 && grmeta_header_parse(bytes, got, &header);
}

bool grmeta_describes(struct input *input, const char *path)
{
	char detached[PATH_MAX];

	return S_ISREG(input->status.st_mode) &&
	       (at_header(input) || (path && has_detached(input, detached)));
}

static int take_type(struct reader *reader, const struct grmeta_header *header)
{
	static const uint8_t widths[] = {
		[GR_BYTE] = 1,	    [GR_SHORT] = 2, [GR_INT] = 4,    [GR_LONG] = 4,
		[GR_LONG_LONG] = 8, [GR_FLOAT] = 4, [GR_DOUBLE] = 8,
	};
	const char *name = reader->headers->name;
	size_t stride;

	if (header->version || header->type >= ARRAY_SIZE(widths) ||
	    header->start < GRMETA_HEADER_SIZE)
		return kit_fail("%s: a header has version=%" PRIu64 ", type=%" PRIu64
				" and strt=%" PRIu64
				"; GNU Radio writes 0, at most %d and at least %d. Is it damaged?",
				name, header->version, header->type, header->start, GR_DOUBLE,
				GRMETA_HEADER_SIZE);
	reader->type = (struct sample_type){ .kind = header->type >= GR_FLOAT ? 'f' : 'i',
					     .width = widths[header->type],
					     .real = !header->is_complex };
	stride = raw_stride(&reader->type);
	if (!header->item_size || header->item_size % stride || header->bytes % stride)
		return kit_fail(
			"%s: a header has size=%" PRIu64 " and bytes=%" PRIu64
			", but by its type and cplx a sample takes %zu bytes; set the sink's type to that of its stream",
			name, header->item_size, header->bytes, stride);
	return 0;
}

/* Where a tag other than rx_time starts a segment, the sink repeats the last time. */
static void compare_segments(struct source *source, const struct grmeta_header *next)
{
	struct reader *reader = source->state;
	const struct grmeta_header *last = &reader->header;
	const char *name = source->input.name;
	uint64_t sample = source->given / COMPLEX_SIZE,
		 count = last->bytes / raw_stride(&reader->type);
	double step = (int64_t)(next->seconds - last->seconds) + (next->fraction - last->fraction);
	/* The sink counts time in items; a vector's samples may be meant, too. */
	double items = (double)last->bytes / last->item_size, gap;

	if (next->rate != last->rate)
		warn_once(source,
			  "%s: rx_rate changes from %.12g to %.12g Hz at sample %" PRIu64
			  "; keeping the first",
			  name, last->rate, next->rate, sample);
	if (next->carrier != last->carrier && last->carrier)
		warn_once(source,
			  "%s: rx_freq changes from %.12g to %.12g Hz at sample %" PRIu64
			  "; keeping the first",
			  name, last->carrier, next->carrier, sample);
	if (!last->rate || fabs(step * last->rate - items) < 0.5)
		return;
	gap = step - count / last->rate - reader->untimed;
	reader->untimed = step ? 0 : -gap;
	if (step && fabs(gap * last->rate) >= 0.5)
		warn_once(source,
			  "%s: rx_time jumps by %.6g s at sample %" PRIu64
			  "; reading on as if no samples were lost",
			  name, gap, sample);
}

static int read_extras(struct input *input, struct grmeta_header *header)
{
	uint8_t bytes[BODY_CHUNK];
	size_t got;
	int ret = body_fill(input, bytes, MIN(header->start, sizeof(bytes)), &got);

	if (!ret && got > GRMETA_HEADER_SIZE)
		grmeta_extras_parse(bytes + GRMETA_HEADER_SIZE, got - GRMETA_HEADER_SIZE, header);
	return ret ?: body_skip(input, header->start - got, "a header");
}

/* The sink fills in a segment's length at its end, which a killed flowgraph never reaches. */
static int read_unfinished(struct source *source)
{
	struct reader *reader = source->state;
	size_t got;
	char byte;
	int ret = body_peek(&source->input, &byte, 1, &got);

	if (!ret && got)
		warn_once(source,
			  "%s: no finished header counts the samples from %" PRIu64
			  " on; reading to the end of the file",
			  source->input.name, source->given / COMPLEX_SIZE);
	reader->left = UINT64_MAX;
	reader->open_ended = true;
	return ret;
}

static int next_segment(struct source *source)
{
	struct reader *reader = source->state;
	struct input *headers = reader->headers;
	bool first = !headers->position, found;
	struct grmeta_header next;
	size_t got;
	int ret = peek_header(headers, &next, &found, &got);

	if (ret)
		return ret;
	if (!found && !first && (!got || (headers == &source->input && !reader->header.bytes)))
		return read_unfinished(source);
	if (!found)
		return kit_fail("%s has no header of GNU Radio at byte %" PRIu64 "%s",
				headers->name, headers->position,
				first ? ", and no " DETACHED " file; is it in another format?" :
					"; is it cut short, or damaged?");
	ret = take_type(reader, &next) ?: read_extras(headers, &next);
	if (ret)
		return ret;
	if (source->given)
		compare_segments(source, &next);
	reader->header = next;
	reader->left = next.bytes;
	return 0;
}

static int find_samples(struct source *source)
{
	const struct reader *reader = source->state;
	int ret = 0;

	while (!ret && !reader->left)
		ret = next_segment(source);
	return ret;
}

static int grmeta_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	struct input *input = &source->input;
	int ret = 0;

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	reader->headers = input;
	if (!at_header(input) && has_detached(input, reader->detached)) {
		reader->headers = &source->metadata;
		ret = input_open(reader->headers, reader->detached);
	}
	ret = ret ?: find_samples(source);
	if (ret)
		return ret;
	if (reader->headers == input &&
	    (at_header(input) || (!body_left(input) && path_ends_in(input->name, DETACHED))))
		return kit_fail(
			"%s holds only GNU Radio's detached headers; name the file of samples, which has no " DETACHED,
			input->name);
	if (reader->type.real && reader->header.item_size == 2 * reader->type.width)
		warn_once(
			source,
			"%s: its items are pairs, but cplx is false; reading real samples, not I and Q",
			input->name);
	source->size = reader->headers == input ?
			       0 :
			       input->size / raw_stride(&reader->type) * COMPLEX_SIZE;
	source->recording.rate = reader->header.rate;
	source->recording.carrier = reader->header.carrier;
	source->recording.integers = reader->type.kind != 'f';
	return 0;
}

static int grmeta_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	uint64_t done = source->given / COMPLEX_SIZE;
	uint8_t stored[BODY_CHUNK];
	size_t stride, count, bytes;
	int ret = find_samples(source);

	*got = 0;
	if (ret)
		return ret;
	stride = raw_stride(&reader->type);
	count = MIN(size / COMPLEX_SIZE, MIN(reader->left, BODY_CHUNK) / stride);
	ret = input_read(&source->input, stored, count * stride, stride, &bytes);
	if (ret)
		return ret;
	count = bytes / stride;
	if (!count && !reader->open_ended)
		return body_fail_cut(source, done, done + reader->left / stride);
	reader->left -= count * stride;
	return body_decode(source, &reader->type, stored, count, data, got);
}

static void grmeta_free_source(struct source *source)
{
	input_close(&source->metadata);
	free(source->state);
}

const struct format grmeta_format = {
	.name = "grmeta",
	.layout = "cf32",
	.start_reading = grmeta_start_reading,
	.read = grmeta_read,
	.free_source = grmeta_free_source,
	.start_writing = grmeta_start_writing,
	.write = grmeta_write,
	.finish_writing = grmeta_finish_writing,
	.free_sink = grmeta_free_sink,
};

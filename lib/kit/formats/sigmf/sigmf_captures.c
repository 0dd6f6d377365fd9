// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "sigmf_captures.h"
#include "sigmf_field.h"

_Static_assert(sizeof(struct sigmf_header) % COMPLEX_SIZE == 0, "a spool holds headers");

struct walk {
	struct sigmf_captures *captures;
	struct sigmf_meta *meta;
	const struct input *data;
	uint64_t left; /* bytes of the file that are no header or trailer, so far */
	uint64_t index, last; /* the capture's number, and the sample of the header before */
	json_t *first; /* unless it lies past the end */
};

static int fail_short(const struct walk *walk)
{
	return kit_fail("%s has %" PRIu64 " bytes, fewer than the core:header_bytes and "
			"core:trailing_bytes of %s; is it cut short, or a pipe?",
			walk->data->name, walk->data->size, sigmf_name(walk->meta));
}

static int add_header(struct walk *walk, json_t *capture)
{
	struct sigmf_captures *captures = walk->captures;
	uint64_t offset, before;
	struct sigmf_header header;
	int ret = sigmf_count(walk->meta, capture, "core:header_bytes", &header.bytes);

	if (ret || !header.bytes)
		return ret;
	ret = sigmf_count(walk->meta, capture, "core:sample_start", &header.sample);
	if (!ret)
		ret = sigmf_count(walk->meta, walk->meta->global, "core:offset", &offset);
	if (ret)
		return ret;
	offset = captures->offset ? offset : 0;
	if (header.sample < walk->last || header.sample < offset)
		return kit_fail("%s: capture %" PRIu64 " has core:sample_start %" PRIu64
				", after %" PRIu64 "; list the captures in order",
				sigmf_name(walk->meta), walk->index, header.sample,
				walk->last ?: offset);
	walk->last = header.sample;
	header.sample -= offset;
	before = header.sample * raw_stride(&walk->meta->type);
	if (!S_ISREG(walk->data->status.st_mode) || (!before && header.bytes > walk->left))
		return fail_short(walk);
	captures->framed = true;
	/* The file ends inside this header. */
	if (before > walk->left || header.bytes > walk->left - before) {
		walk->left = MIN(before, walk->left);
		return 0;
	}
	walk->left -= header.bytes;
	if (captures->headers++ >= SIGMF_HELD_HEADERS)
		return spool_write(&captures->spool, &header, sizeof(header));
	captures->held[captures->headers - 1] = header;
	return 0;
}

static int take_capture(void *context, json_t *capture)
{
	struct walk *walk = context;
	struct sigmf_captures *captures = walk->captures;
	const json_t *value = sigmf_field(capture, "core:sample_start");
	double start = value ? sigmf_number(value) : 0;
	int ret = 0;

	/* Writers differ on whether a capture counts from the offset. */
	if (!walk->index && !(start >= captures->offset))
		captures->offset = 0;
	start -= captures->offset;
	captures->last_start = fmax(captures->last_start, start);
	if (!S_ISREG(walk->data->status.st_mode) ||
	    !(start > 0 && start * raw_stride(&walk->meta->type) >= walk->left)) {
		if (!walk->index)
			walk->first = json_incref(capture);
		ret = add_header(walk, capture);
	}
	walk->index++;
	return ret;
}

int sigmf_captures_read(struct sigmf_captures *captures, struct sigmf_meta *meta,
			const struct input *data)
{
	const json_t *offset = sigmf_field(meta->global, "core:offset");
	struct walk walk = { .captures = captures, .meta = meta, .data = data };
	size_t stride = raw_stride(&meta->type);
	int ret;

	if (meta->trailing_bytes > data->size)
		return fail_short(&walk);
	walk.left = data->size - meta->trailing_bytes;
	captures->framed = meta->trailing_bytes;
	captures->offset = offset ? fmax(sigmf_number(offset), 0) : 0;
	ret = sigmf_json_each(&meta->json, SIGMF_CAPTURES, take_capture, &walk);
	captures->samples = walk.left / stride;
	captures->ragged = walk.left % stride;
	meta->recording.rate = sigmf_hertz(meta, meta->global, walk.first, "core:sample_rate", 0);
	meta->recording.carrier =
		sigmf_hertz(meta, walk.first, meta->global, "core:frequency", -INFINITY);
	json_decref(walk.first);
	return ret;
}

void sigmf_captures_free(struct sigmf_captures *captures)
{
	spool_free(captures->spool);
}

int sigmf_headers_rewind(struct sigmf_captures *captures)
{
	captures->next_header = 0;
	return captures->spool ? spool_rewind(captures->spool, 1) : 0;
}

int sigmf_headers_next(struct sigmf_captures *captures, struct sigmf_header *header)
{
	size_t got;

	*header = (struct sigmf_header){ 0 };
	if (captures->next_header == captures->headers)
		return 0;
	if (captures->next_header++ >= SIGMF_HELD_HEADERS)
		return spool_read(captures->spool, header, sizeof(*header), &got);
	*header = captures->held[captures->next_header - 1];
	return 0;
}

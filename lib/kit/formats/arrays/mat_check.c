// SPDX-License-Identifier: MIT
#include <byteswap.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "array.h"
#include "kit/formats/library.h"
#include "kit/scope.h"
#include "mat.h"

#ifdef MATIO_SONAME
#include <zlib.h>

/* It comes with libmatio. */
#define ZLIB(name) LIBRARY_CALL(LIB_MATIO, name)
#define CHUNK_SIZE 65536
#define QUICK_SIZE (4U << 20)
#define MAX_DEPTH 64
#define SAVE_AGAIN "save it with save -v7"

/* One variable of level 5. */
struct walk {
	struct input *input;
	bool swapped, packed, ended;
	uint64_t start, end; /* in the file */
	uint64_t position; /* in what is unpacked */
	z_stream stream;
	uint8_t in[CHUNK_SIZE], out[CHUNK_SIZE];
};

static int refuse_damage(const struct walk *walk)
{
	return kit_fail("%s: the variable at byte %" PRIu64
			" is damaged; copy or save the file again",
			walk->input->name, walk->start);
}

static int refuse_cut(const struct input *input, uint64_t start)
{
	return kit_fail("%s ends inside the variable at byte %" PRIu64 "; is it cut short?",
			input->name, start);
}

static int read_at(struct input *input, uint64_t position, void *data, size_t size)
{
	size_t got = 0;
	int ret = input_seek(input, position) ?: input_read(input, data, size, size, &got);

	return ret || got == size ? ret : refuse_cut(input, position);
}

/* Less than @size only at the end. */
static int unpack(struct walk *walk, size_t size, size_t *got)
{
	z_stream *stream = &walk->stream;
	struct input *input = walk->input;

	stream->next_out = walk->out;
	stream->avail_out = size;
	while (stream->avail_out && !walk->ended) {
		int status;

		if (!stream->avail_in && input->position < walk->end) {
			stream->next_in = walk->in;
			stream->avail_in = MIN(walk->end - input->position, CHUNK_SIZE);
			status = read_at(input, input->position, walk->in, stream->avail_in);
			if (status)
				return status;
		}
		status = ZLIB(inflate)(stream, Z_NO_FLUSH);
		/* MATLAB has left streams without their end. */
		walk->ended = status == Z_STREAM_END || status == Z_BUF_ERROR;
		if (status != Z_OK && !walk->ended)
			return refuse_damage(walk);
	}
	*got = size - stream->avail_out;
	return 0;
}

/* Go on to @position. */
static int pass(struct walk *walk, uint64_t position)
{
	while (walk->packed && walk->position < position) {
		size_t got;
		int ret = unpack(walk, MIN(position - walk->position, CHUNK_SIZE), &got);

		if (ret || !got)
			return ret ?: refuse_damage(walk);
		walk->position += got;
	}
	walk->position = position;
	return 0;
}

static int take_word(struct walk *walk, uint32_t *word)
{
	uint64_t position = walk->position;
	int ret = pass(walk, position + sizeof(*word));

	if (!ret && !walk->packed)
		ret = read_at(walk->input, position, walk->out, sizeof(*word));
	memcpy(word, walk->out, sizeof(*word));
	*word = walk->swapped ? bswap_32(*word) : *word;
	return ret;
}

/* The element must lie before @end. The @next one follows its padding. */
static int take_tag(struct walk *walk, uint64_t end, struct mat_tag *tag, uint64_t *next)
{
	uint64_t start = walk->position;
	int ret = take_word(walk, &tag->type);

	tag->size = tag->type >> 16; /* of a small element */
	tag->type &= UINT16_MAX;
	if (!ret && !tag->size)
		ret = take_word(walk, &tag->size);
	*next = MIN(end, start + roundup(walk->position - start + tag->size, MAT_ALIGNMENT));
	return ret || walk->position + tag->size <= end ? ret : refuse_damage(walk);
}

static bool holds(const struct mat_tag *tag, uint64_t count)
{
	static const uint8_t widths[] = { 0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8 };

	return tag->type < ARRAY_SIZE(widths) && widths[tag->type] &&
	       tag->size == count * widths[tag->type];
}

/* Its elements are flags, a shape, a name, and then its parts, cells or fields. */
static int check_matrix(struct walk *walk, uint64_t end, unsigned int depth)
{
	struct array shape = ARRAY_SCALAR;
	uint32_t flags = 0, length;
	uint64_t index = 0, members = 0, next;
	bool numeric = false;
	int ret = 0;

	if (depth > MAX_DEPTH)
		return kit_fail("%s nests more than %d deep; save the array alone",
				walk->input->name, MAX_DEPTH);
	for (; !ret && walk->position < end; index++) {
		struct mat_tag tag;

		ret = take_tag(walk, end, &tag, &next);
		if (ret)
			return ret;
		if (!index) {
			ret = tag.size < sizeof(flags) ? refuse_damage(walk) :
							 take_word(walk, &flags);
			numeric = (uint8_t)flags >= MX_DOUBLE && (uint8_t)flags <= MX_UINT64;
			if (!numeric && (uint8_t)flags != MX_STRUCT && (uint8_t)flags != MX_CELL)
				break;
		} else if (index == 1) {
			for (size_t i = 0; !ret && i < tag.size / sizeof(length); i++) {
				ret = take_word(walk, &length);
				array_add_dimension(&shape, length);
			}
		} else if (index > 2 && numeric) {
			ret = !shape.count || holds(&tag, shape.count) ? 0 : refuse_damage(walk);
		} else if (tag.type == MI_MATRIX) {
			ret = check_matrix(walk, walk->position + tag.size, depth + 1);
			members++;
		}
		ret = ret ?: walk->position > next ? refuse_damage(walk) : pass(walk, next);
	}
	if (!ret && members && members < shape.count)
		return refuse_damage(walk);
	if (!ret && numeric && shape.count && index < (flags & MX_COMPLEX ? 5 : 4))
		return refuse_damage(walk);
	return ret;
}

static int check_packed(struct walk *walk)
{
	struct mat_tag tag;
	uint64_t next;
	size_t got = 1;
	int ret;

	walk->stream = (z_stream){ 0 };
	if (ZLIB(inflateInit_)(&walk->stream, ZLIB_VERSION, sizeof(walk->stream)) != Z_OK)
		return kit_fail_memory();
	walk->packed = true;
	walk->ended = false;
	walk->position = 0;
	ret = take_tag(walk, UINT64_MAX, &tag, &next) ?: check_matrix(walk, next, 0);
	while (!ret && got)
		ret = unpack(walk, CHUNK_SIZE, &got);
	ZLIB(inflateEnd)(&walk->stream);
	walk->packed = false;
	return ret;
}

static int check_level_5(struct input *input, bool swapped, bool deep, uint64_t *variables)
{
	struct walk *walk = calloc(1, sizeof(*walk));
	int ret = 0;

	if (!walk)
		return kit_fail_memory();
	walk->input = input;
	walk->swapped = swapped;
	for (walk->end = sizeof(struct mat_header); !ret && walk->end < input->size; ++*variables) {
		struct mat_tag tag;

		walk->position = walk->start = walk->end;
		ret = take_word(walk, &tag.type) ?: take_word(walk, &tag.size);
		if (ret)
			break;
		walk->end = walk->position + tag.size;
		if (tag.type != MI_MATRIX && tag.type != MI_ZLIB)
			ret = refuse_damage(walk);
		else if (walk->end > input->size)
			ret = refuse_cut(input, walk->start);
		else if (deep == (tag.type == MI_ZLIB && tag.size > QUICK_SIZE))
			ret = tag.type == MI_ZLIB ? check_packed(walk) :
						    check_matrix(walk, walk->end, 0);
	}
	free(walk);
	return ret;
}

static int refuse_stranger(const struct input *input)
{
	return kit_fail("%s is not a MAT file; " SAVE_AGAIN
			", or name its format with --in-format, which is csv for text",
			input->name);
}

/* Level 4 has no header: only variables, each after five words. */
static int check_level_4(struct input *input, uint64_t *variables)
{
	static const uint8_t widths[10] = { 8, 4, 4, 2, 2, 1 };
	enum { TYPE, ROWS, COLUMNS, IMAGINARY, NAME, WORDS };
	uint64_t start = 0;

	do {
		uint32_t words[WORDS];
		uint64_t count, width;
		int ret = read_at(input, start, words, sizeof(words));
		bool swapped;

		if (ret)
			return start ? ret : refuse_stranger(input);
		swapped = words[TYPE] > UINT16_MAX;
		for (size_t i = 0; swapped && i < WORDS; i++)
			words[i] = bswap_32(words[i]);
		width = widths[words[TYPE] / 10 % 10] * (words[IMAGINARY] + UINT64_C(1));
		if (words[TYPE] / 100 != (swapped ? 10 : 0) || words[IMAGINARY] > 1 || !width ||
		    !words[NAME])
			return refuse_stranger(input);
		count = MIN((uint64_t)words[ROWS] * words[COLUMNS], input->size);
		count = sizeof(words) + words[NAME] + count * width;
		if (count > input->size - start)
			return refuse_cut(input, start);
		start += count;
		++*variables;
	} while (start < input->size);
	return 0;
}

static int check(struct input *input, bool deep, uint64_t *variables)
{
	static const char *const others[][2] = {
		{ "# Created by Octave", "Octave's text" },
		{ "# name: ", "Octave's text" },
		{ "Octave-1-", "Octave's binary" },
		{ "\x89HDF", "plain HDF5" },
		{ "\x1f\x8b", "gzip" },
	};
	struct mat_header header = { 0 };
	int ret = read_at(input, 0, &header, MIN(sizeof(header), input->size));
	bool swapped = !memcmp(header.order, "MI", 2);
	unsigned int version = swapped ? bswap_16(header.version) : header.version;

	*variables = 0;
	if (ret)
		return ret;
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (!memcmp(header.text, others[i][0], strlen(others[i][0])))
			return kit_fail("%s is in %s format, not MATLAB's; " SAVE_AGAIN,
					input->name, others[i][1]);
	if (swapped || !memcmp(header.order, "IM", 2)) {
		if (version == MAT_VERSION_5)
			return check_level_5(input, swapped, deep, variables);
		if (version == MAT_VERSION_73)
			return 0;
	}
	if (input->size < sizeof(header) && !strncmp(header.text, "MATLAB", strlen("MATLAB")))
		return kit_fail("%s ends inside its header; is it cut short?", input->name);
	return check_level_4(input, variables);
}

int mat_check_outline(struct input *input, uint64_t *variables)
{
	return check(input, false, variables);
}

int mat_check_contents(struct input *input)
{
	uint64_t variables;

	return check(input, true, &variables);
}

#endif

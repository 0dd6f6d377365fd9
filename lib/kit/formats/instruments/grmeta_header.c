// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "grmeta_header.h"
#include "text/basics.h"

/* The byte before each value. Numbers are big-endian. */
enum tag {
	PMT_TRUE,
	PMT_FALSE,
	PMT_SYMBOL,
	PMT_INT32,
	PMT_DOUBLE,
	PMT_COMPLEX,
	PMT_NULL,
	PMT_PAIR,
	PMT_VECTOR,
	PMT_DICT,
	PMT_UNIFORM_VECTOR,
	PMT_UINT64,
	PMT_TUPLE,
	PMT_INT64,
};

struct cursor {
	const uint8_t *at;
	size_t left;
	bool bad; /* from then on, it gives zeros */
};

union bits {
	uint64_t whole;
	double real;
};

static bool pass(struct cursor *cursor, uint64_t size)
{
	cursor->bad |= size > cursor->left;
	if (cursor->bad)
		return false;
	cursor->at += size;
	cursor->left -= size;
	return true;
}

static uint64_t take(struct cursor *cursor, unsigned int width)
{
	const uint8_t *at = cursor->at;
	uint64_t number = 0;

	if (pass(cursor, width))
		while (width--)
			number = number << 8 | *at++;
	return number;
}

static void skip_uniform_vector(struct cursor *cursor)
{
	/* u8, s8 and so on to s64; f32, f64, c32, c64 */
	static const uint8_t widths[] = { 1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16 };
	uint64_t kind = take(cursor, 1), count = take(cursor, 4), padding = take(cursor, 1);

	cursor->bad |= kind >= ARRAY_SIZE(widths);
	if (!cursor->bad)
		pass(cursor, padding + count * widths[kind]);
}

/* By counting the values still owed, so that no nesting is too deep. */
static void skip_value(struct cursor *cursor)
{
	static const uint8_t sizes[] = {
		[PMT_INT32] = 4, [PMT_DOUBLE] = 8, [PMT_COMPLEX] = 16, [PMT_UINT64] = 8, [PMT_INT64] = 8
	};

	for (uint64_t owed = 1; owed && !cursor->bad; owed--) {
		uint64_t tag = take(cursor, 1);

		if (tag == PMT_PAIR || tag == PMT_DICT)
			owed += 2;
		else if (tag == PMT_VECTOR || tag == PMT_TUPLE)
			owed += take(cursor, 4);
		else if (tag == PMT_SYMBOL)
			pass(cursor, take(cursor, 2));
		else if (tag == PMT_UNIFORM_VECTOR)
			skip_uniform_vector(cursor);
		else
			pass(cursor, tag < ARRAY_SIZE(sizes) ? sizes[tag] : UINT64_MAX);
	}
}

/* Put @value at the value of @key. Older releases chain a dictionary's entries as plain pairs. */
static bool find(const uint8_t *bytes, size_t size, const char *key, struct cursor *value)
{
	uint64_t link;

	*value = (struct cursor){ .at = bytes, .left = size };
	while (((link = take(value, 1)) == PMT_DICT || link == PMT_PAIR) &&
	       take(value, 1) == PMT_PAIR) {
		struct cursor name = *value;

		skip_value(value);
		if (!value->bad && take(&name, 1) == PMT_SYMBOL && take(&name, 2) == strlen(key) &&
		    !memcmp(name.at, key, strlen(key)))
			return true;
		skip_value(value);
	}
	return false;
}

static bool take_whole(struct cursor *cursor, uint64_t *value)
{
	uint64_t tag = take(cursor, 1);

	*value = tag == PMT_INT32 ? (uint64_t)(int32_t)take(cursor, 4) : take(cursor, 8);
	return !cursor->bad && (tag == PMT_INT32 || tag == PMT_UINT64 || tag == PMT_INT64);
}

/* 0 if it is no finite number. */
static double take_real(struct cursor *cursor)
{
	union bits number;

	if (!cursor->left || *cursor->at != PMT_DOUBLE)
		return take_whole(cursor, &number.whole) ? (double)(int64_t)number.whole : 0;
	pass(cursor, 1);
	number.whole = take(cursor, 8);
	return isfinite(number.real) ? number.real : 0;
}

static bool find_whole(const uint8_t *bytes, size_t size, const char *key, uint64_t *value)
{
	struct cursor at;

	return find(bytes, size, key, &at) && take_whole(&at, value);
}

bool grmeta_header_parse(const uint8_t *bytes, size_t size, struct grmeta_header *header)
{
	struct cursor at;

	*header = (struct grmeta_header){ 0 };
	if (!find_whole(bytes, size, "version", &header->version) ||
	    !find_whole(bytes, size, "type", &header->type) ||
	    !find_whole(bytes, size, "size", &header->item_size) ||
	    !find_whole(bytes, size, "strt", &header->start) ||
	    !find_whole(bytes, size, "bytes", &header->bytes) || !find(bytes, size, "cplx", &at))
		return false;
	header->is_complex = take(&at, 1) == PMT_TRUE;
	if (find(bytes, size, "rx_rate", &at))
		header->rate = fmax(take_real(&at), 0);
	if (find(bytes, size, "rx_time", &at) && take(&at, 1) == PMT_TUPLE && take(&at, 4) >= 2 &&
	    take_whole(&at, &header->seconds))
		header->fraction = take_real(&at);
	return true;
}

void grmeta_extras_parse(const uint8_t *bytes, size_t size, struct grmeta_header *header)
{
	struct cursor at;

	if (find(bytes, size, "rx_freq", &at))
		header->carrier = take_real(&at);
}

static uint8_t *put(uint8_t *at, enum tag tag, uint64_t number, unsigned int width)
{
	*at++ = tag;
	while (width--)
		*at++ = number >> 8 * width;
	return at;
}

static uint8_t *put_real(uint8_t *at, double value)
{
	return put(at, PMT_DOUBLE, (union bits){ .real = value }.whole, 8);
}

static uint8_t *put_key(uint8_t *at, const char *key)
{
	*at++ = PMT_DICT;
	*at++ = PMT_PAIR;
	return mempcpy(put(at, PMT_SYMBOL, strlen(key), 2), key, strlen(key));
}

size_t grmeta_header_make(uint8_t bytes[GRMETA_WRITTEN_MOST], const struct grmeta_header *header)
{
	uint8_t *at = bytes + GRMETA_HEADER_SIZE;
	size_t size;

	if (header->carrier)
		at = put_real(put_key(at, "rx_freq"), header->carrier);
	*at++ = PMT_NULL;
	size = at - bytes;

	at = put(put_key(bytes, "strt"), PMT_UINT64, size, 8);
	at = put(put_key(at, "bytes"), PMT_UINT64, header->bytes, 8);
	at = put(put_key(at, "cplx"), header->is_complex ? PMT_TRUE : PMT_FALSE, 0, 0);
	at = put(put_key(at, "type"), PMT_INT32, header->type, 4);
	at = put(put_key(at, "size"), PMT_INT32, header->item_size, 4);
	at = put(put_key(at, "rx_time"), PMT_TUPLE, 2, 4);
	at = put_real(put(at, PMT_UINT64, header->seconds, 8), header->fraction);
	at = put_real(put_key(at, "rx_rate"), header->rate);
	at = put(put_key(at, "version"), PMT_INT32, header->version, 4);
	*at = PMT_NULL;
	return size;
}

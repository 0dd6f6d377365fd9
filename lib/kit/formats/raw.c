// SPDX-License-Identifier: MIT
/* Interleaved numbers, I then Q. An integer's full scale is 1.0. */
#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "raw.h"

#define CHUNK_SIZE 65536
#define SUMS 8
#define RUN 8
#define ROUNDER 0x1.8p52

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the engine's bytes are the file's");
_Static_assert(CHUNK_SIZE >= RAW_MAX_CHANNELS * sizeof(double[2]), "a chunk holds a sample");

union number {
	uint64_t bits;
	float f32;
	double f64;
};

bool raw_type_parse(const char *text, struct sample_type *type)
{
	unsigned long bits;
	char *rest;

	text += strspn(text, " ");
	if (!*text || !strchr("cCrR", text[0]) || !text[1] || !isdigit((unsigned char)text[2]))
		return false;
	bits = strtoul(text + 2, &rest, 10);
	type->real = tolower(text[0]) == 'r';
	type->kind = tolower((unsigned char)text[1]);
	type->width = bits / 8;
	type->big_endian = !strncasecmp(rest, "_be", 3);
	if (type->big_endian || !strncasecmp(rest, "_le", 3))
		rest += 3;
	if (rest[strspn(rest, " ")])
		return false;
	if (type->kind == 'f')
		return bits == 32 || bits == 64;
	return (type->kind == 'i' || type->kind == 'u') && (bits == 8 || bits == 16 || bits == 32);
}

size_t raw_stride(const struct sample_type *type)
{
	return (size_t)type->width * (type->real ? 1 : 2) * (type->other_channels + 1);
}

static double half_range(const struct sample_type *type)
{
	return type->width ? UINT64_C(1) << (8 * type->width - 1) : 1;
}

double raw_full_scale(const struct sample_type *type)
{
	return type->one ?: half_range(type);
}

static double middle(const struct sample_type *type)
{
	return type->kind == 'u' ? type->zero ?: half_range(type) : 0;
}

double raw_number(const struct sample_type *type, const uint8_t *bytes)
{
	unsigned int spare = 64 - 8 * type->width;
	union number number = { 0 };

	for (unsigned int i = 0; i < type->width; i++)
		number.bits = number.bits << 8 | bytes[type->big_endian ? i : type->width - 1 - i];
	if (type->kind == 'f')
		return type->width == sizeof(float) ? number.f32 : number.f64;
	return type->kind == 'i' ? (double)((int64_t)(number.bits << spare) >> spare) :
				   (double)number.bits;
}

static double decode(const struct sample_type *type, const uint8_t *bytes)
{
	double number = raw_number(type, bytes);

	return type->kind == 'f' ? number : (number - middle(type)) / raw_full_scale(type);
}

static int fail_value(const struct input *input, uint64_t sample, double value)
{
	const char *fault = isinf(value) ? "infinite" : "too large for a 32-bit float";

	return kit_fail("%s: sample %" PRIu64
			" is %s; use finite values. Is the file in another format?",
			input->name, sample, isnan(value) ? "NaN" : fault);
}

bool raw_is_cf32(const struct sample_type *type)
{
	return type->kind == 'f' && type->width == sizeof(float) && !type->real &&
	       !type->big_endian && !type->other_channels;
}

static bool is_ci16(const struct sample_type *type)
{
	return type->kind == 'i' && type->width == sizeof(int16_t) && !type->real &&
	       !type->big_endian && !type->other_channels;
}

/* Only a finite value times 0 is 0. Several sums keep the additions from waiting for each other. */
static bool all_finite(const float *values, size_t count)
{
	float __attribute__((vector_size(4 * sizeof(float)))) sums[SUMS] = { 0 }, four;
	float all = 0;
	size_t i = 0;

	while (i + 4 * SUMS <= count) {
#pragma GCC unroll 8
		for (size_t k = 0; k < SUMS; k++, i += 4) {
			memcpy(&four, values + i, sizeof(four));
			sums[k] += four * 0;
		}
	}
	for (size_t k = 0; k < 4 * SUMS; k++)
		all += sums[k / 4][k % 4] + (i + k < count ? values[i + k] * 0 : 0);
	return all == 0;
}

/* In runs of a fixed length, which compilers turn into vector code. */
static void widen(float *restrict values, const int16_t *restrict words, size_t count, float scale)
{
	size_t i = 0;

	for (; i + RUN <= count; i += RUN)
		for (size_t k = 0; k < RUN; k++)
			values[i + k] = words[i + k] * scale;
	for (; i < count; i++)
		values[i] = words[i] * scale;
}

int raw_read(struct input *input, const struct sample_type *type, uint64_t first, float *values,
	     size_t count, size_t *got)
{
	size_t stride = raw_stride(type), bytes;
	bool direct = raw_is_cf32(type);
	int16_t chunk[CHUNK_SIZE / sizeof(int16_t)];
	int ret;

	*got = 0;
	if (direct)
		ret = input_read(input, values, count * stride, stride, &bytes);
	else
		ret = input_read(input, chunk, MIN(count, CHUNK_SIZE / stride) * stride, stride,
				 &bytes);
	if (ret)
		return ret;
	count = bytes / stride;
	if (bytes % stride && !input->may_tear)
		return kit_fail(
			"%s ends inside sample %" PRIu64 ", after %" PRIu64
			" bytes; a sample takes %zu. Is it cut short, or in another format?",
			input->name, first + count, input->position, stride);

	if (direct && !all_finite(values, 2 * count)) {
		size_t i = 0;

		while (isfinite(values[i]))
			i++;
		return fail_value(input, first + i / 2, values[i]);
	}
	if (is_ci16(type))
		widen(values, chunk, 2 * count, 1 / raw_full_scale(type));
	for (size_t i = 0; !direct && !is_ci16(type) && i < 2 * count; i++) {
		const uint8_t *at = (const uint8_t *)chunk + i / 2 * stride + i % 2 * type->width;
		double value = type->real && i % 2 ? 0 : decode(type, at);

		if (!(fabs(value) <= FLT_MAX))
			return fail_value(input, first + i / 2, value);
		values[i] = value;
	}
	*got = count * COMPLEX_SIZE;
	return 0;
}

/* A full scale such as 32767 is itself a value. */
static double highest_signed(double scale)
{
	return scale - 1 + ((uint64_t)scale & 1);
}

/* Returns whether it saturated. */
static bool encode(const struct sample_type *type, float value, uint8_t *bytes)
{
	union number number = { .f64 = value };
	bool saturated = false;

	if (type->kind != 'f') {
		double scale = raw_full_scale(type), exact = value * scale + middle(type);
		/* Halves go down, so that bytes whose zero is 127.5 stay as they are under 128. */
		double nearest = type->kind == 'u' ? ceil(exact - 0.5) : rint(exact);
		double least = type->kind == 'u' ? 0 : -scale;
		double most = type->kind == 'u' ? 2 * scale - 1 : highest_signed(scale);
		double kept = nearest > least ? MIN(nearest, most) : least;

		saturated = kept != nearest;
		number.bits = (int64_t)kept;
	} else if (type->width == sizeof(float)) {
		number.f32 = value;
	}
	for (unsigned int i = 0; i < type->width; i++)
		bytes[type->big_endian ? type->width - 1 - i : i] = number.bits >> 8 * i;
	return saturated;
}

/* As encode(), for the usual integers. Adding ROUNDER to a double rounds it to a whole number. */
static uint64_t narrow(const float *values, size_t count, double scale, uint8_t *stored)
{
	double most = highest_signed(scale);
	uint64_t saturated = 0;

	for (size_t i = 0; i < count; i++) {
		int16_t pair[2];
		bool over = false;

		for (int k = 0; k < 2; k++) {
			double nearest = values[2 * i + k] * scale + ROUNDER - ROUNDER;
			double kept = MIN(MAX(nearest, -scale), most);

			over |= kept != nearest;
			pair[k] = kept;
		}
		saturated += over;
		memcpy(stored + i * sizeof(pair), pair, sizeof(pair));
	}
	return saturated;
}

int raw_encode(struct sink *sink, const float *values, size_t count, void *stored)
{
	const struct sample_type *type = sink->type;
	uint8_t *at = stored;

	if (is_ci16(type)) {
		sink->saturated += narrow(values, count, raw_full_scale(type), stored);
		return 0;
	}
	for (size_t i = 0; i < count; i++, values += 2, at += raw_stride(type)) {
		bool saturated = encode(type, values[0], at);

		if (!type->real)
			saturated |= encode(type, values[1], at + type->width);
		else if (values[1])
			return kit_refuse(
				"%s holds real samples, and one has a Q of %g; use a complex format",
				sink->output.name, values[1]);
		sink->saturated += saturated;
	}
	return 0;
}

int raw_write(struct sink *sink, const void *data, size_t size)
{
	const struct sample_type *type = sink->type;
	size_t stride = raw_stride(type), left = size / COMPLEX_SIZE;
	const float *values = data;
	uint8_t chunk[CHUNK_SIZE];
	int ret = 0;

	if (raw_is_cf32(type) || sink->encoded)
		return sink_write_raw(sink, data, size);
	while (!ret && left) {
		size_t count = MIN(left, CHUNK_SIZE / stride);

		ret = raw_encode(sink, values, count, chunk) ?:
			      sink_write_raw(sink, chunk, count * stride);
		values += 2 * count;
		left -= count;
	}
	return ret;
}

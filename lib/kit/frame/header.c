// SPDX-License-Identifier: MIT
#include <endian.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "header.h"

#define CRC_POLYNOMIAL 0xedb88320U /* IEEE 802.3 */
#define FIELDS_SIZE (HEADER_SIZE - CRC_SIZE)
#define PLACE_AT 3 /* the number and the length */
#define LAST 0x80

/* The convolutional code of rate 1/2 and constraint length 7, with the newest bit lowest. */
#define STATES 64
#define STEPS (HEADER_CODED_BITS / 2)
#define TAPS_A 0155
#define TAPS_B 0117
#define INTERLEAVE 39

static uint32_t crc_table[256];
static float signs[2][STATES / 2]; /* of the two bits that a 0 makes in each of the lower states */
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void make_tables(void)
{
	for (uint32_t byte = 0; byte < 256; byte++) {
		uint32_t rest = byte;

		for (int i = 0; i < 8; i++)
			rest = rest >> 1 ^ (rest & 1 ? CRC_POLYNOMIAL : 0);
		crc_table[byte] = rest;
	}
	for (unsigned int state = 0; state < STATES / 2; state++) {
		signs[0][state] = 1 - 2 * __builtin_parity(state << 1 & TAPS_A);
		signs[1][state] = 1 - 2 * __builtin_parity(state << 1 & TAPS_B);
	}
}

static uint32_t crc_add(uint32_t crc, const uint8_t *bytes, size_t size)
{
	pthread_once(&once, make_tables);
	crc = ~crc;
	for (size_t i = 0; i < size; i++)
		crc = crc >> 8 ^ crc_table[(crc ^ bytes[i]) & 0xff];
	return ~crc;
}

static void put_number(uint8_t *at, uint32_t value, size_t size)
{
	value = htole32(value);
	memcpy(at, &value, size);
}

static uint32_t get_number(const uint8_t *at, size_t size)
{
	uint32_t value = 0;

	memcpy(&value, at, size);
	return le32toh(value);
}

static void pack(const struct header *header, uint8_t bytes[HEADER_SIZE])
{
	bytes[0] = header->version | (header->last ? LAST : 0);
	bytes[1] = header->preamble_backoff;
	bytes[2] = header->backoff;
	put_number(bytes + PLACE_AT, header->number, 4);
	put_number(bytes + PLACE_AT + 4, header->length, 3);
	put_number(bytes + FIELDS_SIZE, crc_add(0, bytes, FIELDS_SIZE), CRC_SIZE);
}

void payload_check(const struct header *header, const uint8_t *payload, uint8_t check[CRC_SIZE])
{
	uint8_t bytes[HEADER_SIZE];
	uint32_t crc;

	pack(header, bytes);
	crc = crc_add(0, bytes + PLACE_AT, FIELDS_SIZE - PLACE_AT);
	put_number(check, crc_add(crc, payload, header->length), CRC_SIZE);
}

static unsigned int place_of(unsigned int bit)
{
	return bit * INTERLEAVE % HEADER_CODED_BITS;
}

void header_encode(const struct header *header, uint8_t bits[HEADER_CODED_BITS])
{
	uint8_t bytes[HEADER_SIZE + 1] = { 0 };
	unsigned int recent = 0;

	pack(header, bytes);
	for (unsigned int i = 0; i < STEPS; i++) {
		recent = recent << 1 | (bytes[i / 8] >> (7 - i % 8) & 1);
		bits[place_of(2 * i)] = __builtin_parity(recent & TAPS_A);
		bits[place_of(2 * i + 1)] = __builtin_parity(recent & TAPS_B);
	}
}

/*
 * Viterbi's algorithm. States s and s + 32 both lead to 2 s and 2 s + 1, and since each tap has the
 * newest and the oldest bit, the four branches differ only in their sign.
 */
static void find_path(const float *soft, uint8_t from_upper[STEPS][STATES])
{
	float score[STATES], next[STATES];

	for (unsigned int state = 0; state < STATES; state++)
		score[state] = state ? -INFINITY : 0;
	for (unsigned int i = 0; i < STEPS; i++) {
		float a = soft[place_of(2 * i)], b = soft[place_of(2 * i + 1)];

		for (unsigned int state = 0; state < STATES / 2; state++) {
			float branch = a * signs[0][state] + b * signs[1][state];
			float lower = score[state], upper = score[state + STATES / 2];
			float zero[2] = { lower + branch, upper - branch };
			float one[2] = { lower - branch, upper + branch };

			from_upper[i][2 * state] = zero[1] > zero[0];
			from_upper[i][2 * state + 1] = one[1] > one[0];
			next[2 * state] = zero[1] > zero[0] ? zero[1] : zero[0];
			next[2 * state + 1] = one[1] > one[0] ? one[1] : one[0];
		}
		memcpy(score, next, sizeof(score));
	}
}

bool header_decode(struct header *header, const float soft[HEADER_CODED_BITS])
{
	uint8_t from_upper[STEPS][STATES], bytes[HEADER_SIZE + 1] = { 0 };
	unsigned int state = 0;

	pthread_once(&once, make_tables);
	find_path(soft, from_upper);
	for (unsigned int i = STEPS; i--;) {
		bytes[i / 8] |= (state & 1) << (7 - i % 8);
		state = state >> 1 | from_upper[i][state] * (STATES / 2);
	}
	*header = (struct header){
		.version = bytes[0] & ~LAST,
		.last = bytes[0] & LAST,
		.preamble_backoff = bytes[1],
		.backoff = bytes[2],
		.number = get_number(bytes + PLACE_AT, 4),
		.length = get_number(bytes + PLACE_AT + 4, 3),
	};
	return get_number(bytes + FIELDS_SIZE, CRC_SIZE) == crc_add(0, bytes, FIELDS_SIZE);
}

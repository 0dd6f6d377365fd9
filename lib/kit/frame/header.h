/* SPDX-License-Identifier: MIT */
/* A frame's header: its fields, and the code that protects them. Documentation/frames.rst has both. */
#ifndef KIT_FRAME_HEADER_H
#define KIT_FRAME_HEADER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FRAME_VERSION 1
#define CRC_SIZE 4
#define HEADER_SIZE 14
#define HEADER_CODED_BITS (2 * (8 * HEADER_SIZE + 6))
#define MAX_FRAME_BYTES ((1U << 24) - 1)
#define BACKOFF_STEP_DB 0.25

struct header {
	uint8_t version;
	bool last;
	uint8_t preamble_backoff, backoff; /* of the preamble and of the header, in steps */
	uint32_t number, length;
};

/* One bit a byte, in the order in which they are sent. */
void header_encode(const struct header *header, uint8_t bits[HEADER_CODED_BITS]);
/* @soft is above 0 where a bit is more likely 0. Returns whether the CRC is right. */
bool header_decode(struct header *header, const float soft[HEADER_CODED_BITS]);

/* What follows the payload. It also covers the frame's number and length. */
void payload_check(const struct header *header, const uint8_t *payload, uint8_t check[CRC_SIZE]);

#endif

/* SPDX-License-Identifier: MIT */
/* The header of a segment of GNU Radio's file_meta_sink: two dictionaries, as serialised PMTs. */
#ifndef KIT_GRMETA_HEADER_H
#define KIT_GRMETA_HEADER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Of the first dictionary. The second, the extras, holds the stream's tags. */
#define GRMETA_HEADER_SIZE 149
#define GRMETA_WRITTEN_MOST (GRMETA_HEADER_SIZE + 32)

enum grmeta_type { GR_BYTE, GR_SHORT, GR_INT, GR_LONG, GR_LONG_LONG, GR_FLOAT, GR_DOUBLE };

struct grmeta_header {
	uint64_t version, type;
	uint64_t item_size; /* an item may be a vector of samples */
	uint64_t start; /* bytes of both dictionaries */
	uint64_t bytes; /* of samples; 0 until the segment is finished */
	bool is_complex;
	double rate, carrier;
	uint64_t seconds;
	double fraction;
};

/* Whether the bytes start with the first dictionary. */
bool grmeta_header_parse(const uint8_t *bytes, size_t size, struct grmeta_header *header);
/* Take the carrier from the extras, or from as much of them as is there. */
void grmeta_extras_parse(const uint8_t *bytes, size_t size, struct grmeta_header *header);
/* Both dictionaries; returns their size, which it puts in the place of @header->start. */
size_t grmeta_header_make(uint8_t bytes[GRMETA_WRITTEN_MOST], const struct grmeta_header *header);

#endif /* KIT_GRMETA_HEADER_H */

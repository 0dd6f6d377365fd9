/* SPDX-License-Identifier: MIT */
/*
 * What the profiles of all operations share: a struct crest_profile_head, the rest of a fixed part
 * that may grow, and tables. A record may hold anything, at any alignment.
 */
#ifndef CREST_DATAPATH_RECORD_H
#define CREST_DATAPATH_RECORD_H

#include "refusal.h"

/* Check the record's size, and find its operation. The calls below need this to have passed. */
bool dp_record_opcode(const void *record, size_t size, unsigned int *opcode,
		      struct dp_error *error);
/*
 * Copy the fixed part to @fixed, which has @size bytes and had @first_size in its first version.
 * The fields that an older program lacks become zero.
 */
bool dp_record_fixed(const void *record, void *fixed, size_t first_size, size_t size,
		     struct dp_error *error);
/* Does the table lie inside the record, with at most @most entries of @size bytes? */
bool dp_record_table(const void *record, const char *name, struct crest_table table, size_t size,
		     uint32_t most, struct dp_error *error);
/* Copy one entry of a table that does. */
void dp_record_entry(const void *record, struct crest_table table, uint32_t index, void *entry,
		     size_t size);

/* Bytes of a sample in this enum crest_format; 0 if it is none of samples. */
static inline uint32_t dp_sample_size(unsigned int format)
{
	return format == CREST_FORMAT_CF32 ? sizeof(float[2]) :
	       format == CREST_FORMAT_CI16 ? sizeof(int16_t[2]) :
	       format == CREST_FORMAT_CI8  ? sizeof(int8_t[2]) :
					     0;
}

#endif

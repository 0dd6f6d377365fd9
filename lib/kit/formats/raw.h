/* SPDX-License-Identifier: MIT */
/* Samples as binary numbers, in a file of their own or inside another format. */
#ifndef KIT_RAW_H
#define KIT_RAW_H

#include "format.h"

struct sample_type {
	char kind; /* 'f', 'i' or 'u' */
	unsigned int width; /* bytes of I, or of Q */
	bool real, big_endian;
	unsigned int other_channels; /* interleaved after the first, and skipped */
	double one; /* the integer that is 1.0, and at which writing saturates; 0 for 2^(bits - 1) */
	double zero; /* the unsigned one that is 0; 0 for 2^(bits - 1) */
};

#define RAW_MAX_CHANNELS 1024

/* A datatype of SigMF, such as ri16_be, in any letter case. */
bool raw_type_parse(const char *text, struct sample_type *type);

/* The formats of those datatypes that have no row of their own; NULL past the last. */
const struct format *raw_datatype_at(size_t index);

/* Whether samples are stored as they are held in memory. */
bool raw_is_cf32(const struct sample_type *type);

/* Bytes from one sample to the next. */
size_t raw_stride(const struct sample_type *type);

/* The integer that is 1.0. */
double raw_full_scale(const struct sample_type *type);

/* One I or Q as it is stored, not scaled. */
double raw_number(const struct sample_type *type, const uint8_t *bytes);
/* As source_read(), for up to @count samples; @first is the number of the next, for messages. */
int raw_read(struct input *input, const struct sample_type *type, uint64_t first, float *values,
	     size_t count, size_t *got);
/* Store @count samples as @sink->type, and count in the sink those that saturate. */
int raw_encode(struct sink *sink, const float *values, size_t count, void *stored);
/* The write of a format that stores samples as @sink->type. */
int raw_write(struct sink *sink, const void *data, size_t size);

#endif /* KIT_RAW_H */

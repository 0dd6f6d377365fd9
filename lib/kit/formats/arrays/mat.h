/* SPDX-License-Identifier: MIT */
/* MATLAB's files. The numbers are those of "MAT-File Format", for its level 5. */
#ifndef KIT_MAT_H
#define KIT_MAT_H

#include "kit/formats/format.h"

#define MAT_ALIGNMENT 8

struct mat_header {
	char text[116];
	char subsystem[8];
	uint16_t version;
	char order[2]; /* "IM" if little-endian */
};

struct mat_tag {
	uint32_t type, size;
};

enum { MAT_VERSION_5 = 0x100, MAT_VERSION_73 = 0x200 };
enum { MI_INT8 = 1, MI_INT32 = 5, MI_UINT32, MI_SINGLE, MI_DOUBLE = 9, MI_MATRIX = 14, MI_ZLIB };
enum { MX_CELL = 1, MX_STRUCT, MX_DOUBLE = 6, MX_SINGLE, MX_UINT64 = 15, MX_COMPLEX = 0x800 };

/*
 * libmatio reads past the end of an array or a file, and stops short of a checksum, all without a
 * word. These find such files first; libmatio must be loaded. The first is quick, and counts the
 * variables, or gives 0 for version 7.3. The second does the large compressed ones.
 */
int mat_check_outline(struct input *input, uint64_t *variables);
int mat_check_contents(struct input *input);

struct array;
struct matvar_t;

/* Fill in the type and shape of one of libmatio's variables, which becomes the handle. */
void mat_describe(struct array *array, struct matvar_t *variable);

int mat_start_writing(struct sink *sink);
int mat_write(struct sink *sink, const void *data, size_t size);
int mat_finish_writing(struct sink *sink);
void mat_free_sink(struct sink *sink);

#endif /* KIT_MAT_H */

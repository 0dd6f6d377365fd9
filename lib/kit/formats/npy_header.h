/* SPDX-License-Identifier: MIT */
/* The header of a NumPy array file, versions 1 to 3: see numpy.lib.format. */
#ifndef KIT_NPY_HEADER_H
#define KIT_NPY_HEADER_H

#include "format.h"

#define NPY_WRITTEN_HEADER_SIZE 128

struct npy_header {
	char kind; /* NumPy's: c, b, f, i or u */
	unsigned int value_size; /* bytes */
	bool big_endian, fortran_order;
	unsigned int dimensions; /* 1 or 2 */
	uint64_t rows, columns; /* one column if one dimension; their bytes fit in an int64_t */
};

/* Leaves @input at the first value. What it @holds decides which types it may have. */
int npy_header_read(struct input *input, enum grid_content holds, struct npy_header *header);
/* For little-endian complex64, in @header's shape and order. */
void npy_header_make(char text[NPY_WRITTEN_HEADER_SIZE], const struct npy_header *header);

#endif /* KIT_NPY_HEADER_H */

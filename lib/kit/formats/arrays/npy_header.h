/* SPDX-License-Identifier: MIT */
/* The header of a NumPy array file, versions 1 to 3: see numpy.lib.format. */
#ifndef KIT_NPY_HEADER_H
#define KIT_NPY_HEADER_H

#include "array.h"

#define NPY_WRITTEN_HEADER_SIZE 128

/* Leaves @input at the first value. A type that is not numbers is no error: its kind is 0. */
int npy_header_read(struct input *input, struct array *array);
/* For the @count values of a sink, as complex64 in the order of time. */
void npy_header_make(char text[NPY_WRITTEN_HEADER_SIZE], const struct grid *grid, uint64_t count);
/* For one double. */
void npy_header_make_scalar(char text[NPY_WRITTEN_HEADER_SIZE]);

#endif /* KIT_NPY_HEADER_H */

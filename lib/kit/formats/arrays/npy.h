/* SPDX-License-Identifier: MIT */
/* A NumPy array, in a file of its own or in an archive. */
#ifndef KIT_NPY_H
#define KIT_NPY_H

#include "npy_header.h"

/* As npy_header_read(), and refuse an @input that is too short for the values. */
int npy_open(struct input *input, struct array *array);
/* As an array_fetch. The last element must end @input. */
int npy_fetch(struct input *input, const struct array *array, uint64_t first, size_t count,
	      double *numbers, size_t *got);

#endif /* KIT_NPY_H */

/* SPDX-License-Identifier: MIT */
/* What NumPy's and MATLAB's arrays share: how their elements become samples, marks or limits. */
#ifndef KIT_ARRAY_H
#define KIT_ARRAY_H

#include "kit/formats/format.h"

#define ARRAY_MAX_VALUES (INT64_MAX / sizeof(double[2]))
#define ARRAY_CHUNK 4096 /* the most elements that one fetch asks for */
#define ARRAY_MAX_NAME 256

struct array {
	char name[ARRAY_MAX_NAME]; /* empty in a file of one array */
	char type[16]; /* as its program calls it */
	char kind; /* 'f', 'i', 'u', 'b' for Booleans, or 0 if it is not numbers */
	unsigned int width; /* bytes of a real or an imaginary part */
	bool is_complex, big_endian, by_columns;
	unsigned int dimensions; /* those whose length is not 1 */
	uint64_t rows, columns; /* the first of them, and all others */
	uint64_t count; /* over ARRAY_MAX_VALUES if it is larger than any file */
	double scalar; /* the value, if it is one real number */
	uint64_t place, stored_size; /* the format's, to find it again */
	void *handle; /* likewise */
};

#define ARRAY_SCALAR ((struct array){ .rows = 1, .columns = 1, .count = 1 })

/* Build a shape, starting from ARRAY_SCALAR. */
void array_add_dimension(struct array *array, uint64_t length);
size_t array_element_size(const struct array *array);
/* Whether its type suits what a file @holds. */
bool array_suits(const struct array *array, enum grid_content holds);
/* Put @count stored numbers into every @step-th of @numbers, not scaled. */
void array_decode(const struct array *array, const void *stored, size_t count, double *numbers,
		  size_t step);

/*
 * Give from 1 to @count elements, from the @first in the file's order: two numbers each if they are
 * complex. Calls come in order.
 */
typedef int array_fetch(struct source *source, const struct array *array, uint64_t first,
			size_t count, double *numbers, size_t *got);

struct array_reader {
	array_fetch *fetch;
	const struct array *array;
	const struct array *q; /* NULL, or the array with the imaginary parts */
	enum { PAIRS_NONE, PAIRS_INTERLEAVED, PAIRS_APART } pairs;
	uint64_t count, next; /* complex values, in the file's order */
	bool transposed;
	bool rises; /* every I so far */
	float last;
	struct spool *in_phase, *all;
	double numbers[2 * ARRAY_CHUNK];
};

/* @reader starts as zeros. The arrays must outlast it. */
int array_start(struct array_reader *reader, struct source *source, array_fetch *fetch,
		const struct array *array, const struct array *q);
int array_read(struct array_reader *reader, struct source *source, void *data, size_t size,
	       size_t *got);
void array_end(struct array_reader *reader);

#endif /* KIT_ARRAY_H */

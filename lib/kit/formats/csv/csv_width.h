/* SPDX-License-Identifier: MIT */
/* Telling a row that is cut, where only some of a table's columns are read. */
#ifndef KIT_CSV_WIDTH_H
#define KIT_CSV_WIDTH_H

#include "kit/formats/lines.h"

/* It starts as zeros, but for what the header tells. */
struct csv_width {
	size_t named; /* columns in the header */
	size_t numbers; /* up to the last that is known to hold a number */
	size_t least; /* of the rows so far */
};

/* A row may leave out remarks at its end, but no number; and the file may not end in a short one. */
int csv_width_check(struct csv_width *width, const struct lines *lines, const char *line,
		    char separator);

#endif /* KIT_CSV_WIDTH_H */

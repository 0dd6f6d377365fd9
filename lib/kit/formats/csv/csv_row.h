/* SPDX-License-Identifier: MIT */
/* One line of text as real and complex numbers. Nothing here prints. */
#ifndef KIT_CSV_ROW_H
#define KIT_CSV_ROW_H

#include <stdbool.h>
#include <stddef.h>

#include "csv_field.h"

#ifndef CSV_MAX_LINE
#define CSV_MAX_LINE (4U << 20) /* bytes */
#endif

struct csv_dialect {
	char separator; /* a space stands for any run of blanks */
	bool decimal_comma; /* allowed outside quotes */
	char mark; /* the decimal mark met so far, or 0 */
};

struct csv_row {
	bool boundless; /* set by the caller: inf is a number */
	bool truths; /* set by the caller: TRUE and FALSE are 1 and 0 */
	size_t count; /* of cells; after a fault, of the good ones before it */
	size_t complex_count; /* cells with an imaginary part */
	size_t truth_count;
	const char *fault, *bad_cell; /* what is wrong, as "is empty", and where in the line */
	float cells[CSV_MAX_LINE / 2 + 1][2];
};

bool csv_row_parse(struct csv_row *row, const char *line, struct csv_dialect *dialect);
/* Make the row of these fields alone. */
bool csv_row_of(struct csv_row *row, const struct field *fields, size_t count,
		struct csv_dialect *dialect);
/* Parse the first line of data, and find its dialect. */
bool csv_row_sniff(struct csv_row *row, const char *line, struct csv_dialect *dialect);

#endif /* KIT_CSV_ROW_H */

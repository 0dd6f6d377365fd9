// SPDX-License-Identifier: MIT
#include <string.h>

#include "csv_field.h"
#include "csv_row.h"
#include "text/complex_text.h"

#define NOT_A_NUMBER "is not a number; write as 0.5, 1E-3 or 1-2i"

/* With the separator after it. Between blanks, only the number tells where its cell ends. */
static bool take_cell(struct cursor *cursor, bool decimal_comma, double parts[2], bool *is_complex)
{
	const char *rest = cursor->at;
	struct field field;

	cursor->comma = decimal_comma;
	if (cursor->separator == ' ' && *rest != '"')
		return cursor_take_complex(cursor, parts, is_complex) &&
		       (cursor_skip_blanks(cursor) || !*cursor->at);
	field = csv_field(&rest, cursor->separator);
	if (!field.length) {
		cursor->fault = "is empty; give every value";
		return false;
	}
	cursor->at = field.text;
	cursor->comma |= field.quoted;
	if (field.cut || !cursor_take_complex(cursor, parts, is_complex) ||
	    cursor->at != field.text + field.length)
		return false;
	cursor->at = rest ?: "";
	return true;
}

bool csv_row_parse(struct csv_row *row, const char *line, struct csv_dialect *dialect)
{
	const char padding[] = { ' ', '\t', dialect->separator, '\0' };
	struct cursor cursor = { .at = line,
				 .separator = dialect->separator,
				 .boundless = row->boundless,
				 .mark = dialect->mark };

	row->count = row->complex_count = 0;
	/* Spreadsheets pad rows with empty cells. */
	while (cursor.at[strspn(cursor.at, padding)]) {
		bool is_complex;
		double parts[2];

		cursor_skip_blanks(&cursor);
		row->bad_cell = cursor.at;
		if (!take_cell(&cursor, dialect->decimal_comma, parts, &is_complex)) {
			row->fault = cursor.fault ?: NOT_A_NUMBER;
			return false;
		}
		if (cursor.loose && dialect->separator == ' ' && (row->count || *cursor.at)) {
			row->fault = "may be one number or two; put commas between the values";
			return false;
		}
		/* Through double, to round as an array of complex128 does. */
		row->cells[row->count][0] = parts[0];
		row->cells[row->count++][1] = parts[1];
		row->complex_count += is_complex;
	}
	dialect->mark = cursor.mark;
	return true;
}

bool csv_row_sniff(struct csv_row *row, const char *line, struct csv_dialect *dialect)
{
	struct csv_dialect likeliest = { 0 };

	for (const char *separator = CSV_SEPARATORS; *separator; separator++) {
		if (*separator != ' ' && !strchr(line, *separator))
			continue;
		*dialect = (struct csv_dialect){ *separator, *separator != ',', 0 };
		if (!likeliest.separator)
			likeliest = *dialect;
		if (!csv_row_parse(row, line, dialect))
			continue;
		if (row->count > 1)
			return true;
		/* "1,2;" may be a pair or one number, and so may a later "1,2" under "1". */
		dialect->decimal_comma = dialect->mark == ',' && row->complex_count;
		if (dialect->decimal_comma || csv_row_parse(row, line, dialect))
			return true;
	}
	*dialect = likeliest;
	dialect->decimal_comma &= !csv_row_parse(row, line, &likeliest);
	return csv_row_parse(row, line, dialect);
}

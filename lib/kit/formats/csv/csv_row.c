// SPDX-License-Identifier: MIT
#include <string.h>

#include "csv_row.h"
#include "text/complex_text.h"

#define NOT_A_NUMBER "is not a number; write as 0.5, 1E-3 or 1-2i"
#define NOT_A_MARK "is not a mark; write 1, 0, TRUE or FALSE"
#define ONE_OR_TWO "may be one number or two; put commas between the values"

static bool stop(struct csv_row *row, const char *fault)
{
	row->fault = fault ?: row->truths ? NOT_A_MARK : NOT_A_NUMBER;
	return false;
}

static bool take_truth(struct csv_row *row, struct cursor *cursor, double *value)
{
	static const char *const words[] = { "false", "true" };

	for (int truth = 0; row->truths && truth < 2; truth++) {
		if (strncasecmp(cursor->at, words[truth], strlen(words[truth])))
			continue;
		cursor->at += strlen(words[truth]);
		*value = truth;
		row->truth_count++;
		return true;
	}
	return false;
}

/* Into the cell after the last. */
static bool take_value(struct csv_row *row, struct cursor *cursor)
{
	double parts[2] = { 0 };
	bool is_complex = false;

	if (!take_truth(row, cursor, parts) && !cursor_take_complex(cursor, parts, &is_complex))
		return stop(row, cursor->fault);
	/* Through double, to round as an array of complex128 does. */
	row->cells[row->count][0] = parts[0];
	row->cells[row->count][1] = parts[1];
	row->complex_count += is_complex;
	return true;
}

static bool take_field(struct csv_row *row, struct cursor *cursor, struct field field)
{
	if (!field.length)
		return stop(row, "is empty; give every value");
	if (field.cut || field.loose)
		return stop(row, field.loose ? ONE_OR_TWO : NULL);
	cursor->at = field.text;
	cursor->comma |= field.quoted;
	return take_value(row, cursor) &&
	       (cursor->at == field.text + field.length || stop(row, NULL));
}

/* With the separator after it. Between blanks, only the number tells where its cell ends. */
static bool take_cell(struct csv_row *row, struct cursor *cursor)
{
	const char *rest = cursor->at;

	if (cursor->separator == ' ' && *rest != '"')
		return take_value(row, cursor) &&
		       (cursor_skip_blanks(cursor) || !*cursor->at || stop(row, NULL));
	if (!take_field(row, cursor, csv_field(&rest, cursor->separator)))
		return false;
	cursor->at = rest ?: "";
	return true;
}

static struct cursor start_row(struct csv_row *row, const struct csv_dialect *dialect)
{
	row->count = row->complex_count = row->truth_count = 0;
	return (struct cursor){ .separator = dialect->separator,
				.boundless = row->boundless,
				.mark = dialect->mark };
}

bool csv_row_parse(struct csv_row *row, const char *line, struct csv_dialect *dialect)
{
	const char padding[] = { ' ', '\t', dialect->separator, '\0' };
	struct cursor cursor = start_row(row, dialect);

	/* Spreadsheets pad rows with empty cells. */
	for (cursor.at = line; cursor.at[strspn(cursor.at, padding)]; row->count++) {
		cursor_skip_blanks(&cursor);
		cursor.comma = dialect->decimal_comma;
		row->bad_cell = cursor.at;
		if (!take_cell(row, &cursor))
			return false;
		if (cursor.loose && dialect->separator == ' ' && (row->count || *cursor.at))
			return stop(row, ONE_OR_TWO);
	}
	dialect->mark = cursor.mark;
	return true;
}

bool csv_row_of(struct csv_row *row, const struct field *fields, size_t count,
		struct csv_dialect *dialect)
{
	struct cursor cursor = start_row(row, dialect);

	for (; row->count < count; row->count++) {
		cursor.comma = dialect->decimal_comma;
		row->bad_cell = fields[row->count].text;
		if (!take_field(row, &cursor, fields[row->count]))
			return false;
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

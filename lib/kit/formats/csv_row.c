// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "csv_row.h"

#define DIGITS "0123456789"
#define MAX_NUMBER 128 /* characters */
#define NOT_A_NUMBER "is not a number; write as 0.5, 1E-3 or 1-2i"

struct scanner {
	const char *at;
	struct csv_dialect dialect;
	bool comma; /* is a decimal mark here */
	bool loose; /* "1 -2j" was met, which between blanks may be two cells */
	const char *fault; /* if there is more to say than NOT_A_NUMBER */
};

static bool skip_blanks(struct scanner *scanner)
{
	size_t count = strspn(scanner->at, scanner->dialect.separator == '\t' ? " " : " \t");

	scanner->at += count;
	return count;
}

static bool take(struct scanner *scanner, const char *any_of)
{
	bool found = *scanner->at && strchr(any_of, *scanner->at);

	scanner->at += found;
	return found;
}

static bool stop(struct scanner *scanner, const char *fault)
{
	scanner->fault = fault;
	return false;
}

static const char *after_exponent(const char *at)
{
	const char *digits;

	if (*at != 'e' && *at != 'E')
		return at;
	digits = at + 1 + (at[1] == '+' || at[1] == '-');
	return isdigit((unsigned char)*digits) ? digits + strspn(digits, DIGITS) : at;
}

static bool take_unsigned(struct scanner *scanner, float *value)
{
	const char *start = scanner->at;
	size_t whole = strspn(start, DIGITS), length = whole;
	char text[MAX_NUMBER + 1], mark = start[whole];

	if (!strncasecmp(start, "nan", 3))
		return stop(scanner, "is NaN; use finite values");
	if (!strncasecmp(start, "inf", 3))
		return stop(scanner, "is infinite; use finite values");
	if (mark == '.' ||
	    (mark == ',' && scanner->comma && whole && isdigit((unsigned char)start[whole + 1])))
		length += 1 + strspn(start + whole + 1, DIGITS);
	if (!whole && length < 2)
		return false;
	if (length > whole) {
		if (scanner->dialect.mark && scanner->dialect.mark != mark)
			return stop(scanner, "has another decimal mark than the numbers before it; "
					     "use one, and no thousands separator");
		scanner->dialect.mark = mark;
	}
	length = after_exponent(start + length) - start;
	if (length > MAX_NUMBER)
		return stop(scanner, "is too long; use at most 128 characters");
	memcpy(text, start, length);
	text[length] = '\0';
	if (text[whole] == ',')
		text[whole] = '.';
	/* Through double, to round as an array of complex128 does. */
	*value = (float)strtod(text, NULL);
	scanner->at += length;
	return isfinite(*value) || stop(scanner, "is too large; use values under 3.4e38");
}

/* As -2, 2j, 2*i or -i. @after_sign says that a sign came before. */
static bool take_term(struct scanner *scanner, bool after_sign, float *value, bool *imaginary)
{
	bool negative = *scanner->at == '-';

	after_sign |= take(scanner, "+-");
	if (take_unsigned(scanner, value)) {
		bool times = take(scanner, "*");

		*imaginary = take(scanner, "ijIJ");
		if (times && !*imaginary)
			return false;
	} else if (!scanner->fault && after_sign && take(scanner, "ij")) {
		*value = 1;
		*imaginary = true;
	} else {
		return false;
	}
	if (negative)
		*value = -*value;
	return true;
}

/* What follows a real part is left alone unless it is an imaginary one. */
static bool take_imaginary_part(struct scanner *scanner, float *value)
{
	struct scanner ahead = *scanner;
	bool before = skip_blanks(&ahead), negative = *ahead.at == '-', after, imaginary;
	float part;

	if (!take(&ahead, "+-"))
		return false;
	after = skip_blanks(&ahead);
	if (!take_term(&ahead, true, &part, &imaginary) || !imaginary) {
		scanner->fault = before && !after ? NULL : ahead.fault;
		return false;
	}
	*scanner = ahead;
	scanner->loose |= before && !after;
	*value = negative ? -part : part;
	return true;
}

/* As 1, 2j, 1-2i, (1+-2j), or (1,-2) from Octave and C++. */
static bool take_number(struct scanner *scanner, float cell[2], bool *is_complex)
{
	bool bracket = take(scanner, "("), imaginary;

	if (bracket) {
		const char *end = scanner->at + strcspn(scanner->at, "ijIJ)");

		/* Without an i, the comma parts I from Q. */
		scanner->comma &= *end != ')' || scanner->dialect.separator == ';';
		skip_blanks(scanner);
	}
	cell[1] = 0;
	if (!take_term(scanner, false, &cell[0], is_complex))
		return false;
	if (*is_complex) {
		cell[1] = cell[0];
		cell[0] = 0;
	} else if (bracket && !scanner->comma && take(scanner, ",")) {
		skip_blanks(scanner);
		if (!take_term(scanner, false, &cell[1], &imaginary) || imaginary)
			return false;
		*is_complex = true;
	} else {
		*is_complex = take_imaginary_part(scanner, &cell[1]);
	}
	if (bracket)
		skip_blanks(scanner);
	if (scanner->fault || (bracket && !take(scanner, ")")))
		return false;
	return !bracket || *is_complex ||
	       stop(scanner, "may be a negative number in brackets; write its sign instead");
}

/* With the separator after it. */
static bool take_cell(struct scanner *scanner, float cell[2], bool *is_complex)
{
	const char separator[] = { scanner->dialect.separator, '\0' };
	bool quoted = take(scanner, "\""), blanks;

	if (*scanner->at == *separator && !quoted)
		return stop(scanner, "is empty; give every value");
	skip_blanks(scanner);
	scanner->comma = quoted || scanner->dialect.decimal_comma;
	if (!take_number(scanner, cell, is_complex))
		return false;
	blanks = skip_blanks(scanner);
	if (quoted) {
		if (!take(scanner, "\""))
			return false;
		blanks = skip_blanks(scanner);
	}
	return !*scanner->at || (*separator == ' ' ? blanks : take(scanner, separator));
}

bool csv_row_parse(struct csv_row *row, const char *line, struct csv_dialect *dialect)
{
	const char padding[] = { ' ', '\t', dialect->separator, '\0' };
	struct scanner scanner = { .at = line, .dialect = *dialect };

	row->count = row->complex_count = 0;
	/* Spreadsheets pad rows with empty cells. */
	while (scanner.at[strspn(scanner.at, padding)]) {
		bool is_complex;

		skip_blanks(&scanner);
		row->bad_cell = scanner.at;
		if (!take_cell(&scanner, row->cells[row->count], &is_complex)) {
			row->fault = scanner.fault ?: NOT_A_NUMBER;
			return false;
		}
		if (scanner.loose && dialect->separator == ' ' && (row->count || *scanner.at)) {
			row->fault = "may be one number or two; put commas between the values";
			return false;
		}
		row->count++;
		row->complex_count += is_complex;
	}
	*dialect = scanner.dialect;
	return true;
}

bool csv_row_sniff(struct csv_row *row, const char *line, struct csv_dialect *dialect)
{
	struct csv_dialect likeliest = { 0 };

	for (const char *separator = ";\t, "; *separator; separator++) {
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

// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "complex_text.h"
#include "scan.h"

#define DIGITS "0123456789"
#define MAX_NUMBER 128 /* characters */

bool cursor_skip_blanks(struct cursor *cursor)
{
	size_t count = strspn(cursor->at, cursor->separator == '\t' ? " " : " \t");

	cursor->at += count;
	return count;
}

static bool take(struct cursor *cursor, const char *any_of)
{
	bool found = *cursor->at && strchr(any_of, *cursor->at);

	cursor->at += found;
	return found;
}

static bool stop(struct cursor *cursor, const char *fault)
{
	cursor->fault = fault;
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

static bool take_unsigned(struct cursor *cursor, double *value)
{
	const char *start = cursor->at;
	size_t whole = strspn(start, DIGITS), length = whole;
	char text[MAX_NUMBER + 1], mark = start[whole];

	if (!cursor->separator)
		return (whole || mark == '.') && take_number(&cursor->at, value);
	if (!strncasecmp(start, "nan", 3))
		return stop(cursor, "is NaN; use finite values");
	if (cursor->boundless && !strncasecmp(start, "inf", 3)) {
		cursor->at += strncasecmp(start, "infinity", 8) ? 3 : 8;
		*value = INFINITY;
		return true;
	}
	if (!strncasecmp(start, "inf", 3))
		return stop(cursor, "is infinite; use finite values");
	if (mark == '.' ||
	    (mark == ',' && cursor->comma && whole && isdigit((unsigned char)start[whole + 1])))
		length += 1 + strspn(start + whole + 1, DIGITS);
	if (!whole && length < 2)
		return false;
	if (length > whole) {
		if (cursor->mark && cursor->mark != mark)
			return stop(cursor, "has another decimal mark than the numbers before it; "
					    "use one, and no thousands separator");
		cursor->mark = mark;
	}
	length = after_exponent(start + length) - start;
	if (length > MAX_NUMBER)
		return stop(cursor, "is too long; use at most 128 characters");
	memcpy(text, start, length);
	text[length] = '\0';
	if (text[whole] == ',')
		text[whole] = '.';
	*value = strtod(text, NULL);
	cursor->at += length;
	return isfinite((float)*value) || stop(cursor, "is too large; use values under 3.4e38");
}

/* As -2, 2j, 2*i or -i. @after_sign says that a sign came before. */
static bool take_term(struct cursor *cursor, bool after_sign, double *value, bool *imaginary)
{
	bool negative = *cursor->at == '-', alone = !cursor->separator;

	after_sign |= take(cursor, "+-");
	if (alone)
		cursor_skip_blanks(cursor);
	if (take_unsigned(cursor, value)) {
		bool times;

		if (alone)
			cursor_skip_blanks(cursor);
		times = take(cursor, "*");
		*imaginary = take(cursor, "ijIJ");
		if (times && !*imaginary)
			return false;
	} else if (!cursor->fault && (after_sign || alone) && take(cursor, alone ? "ijIJ" : "ij")) {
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
static bool take_imaginary_part(struct cursor *cursor, double *value)
{
	struct cursor ahead = *cursor;
	bool before = cursor_skip_blanks(&ahead), negative = *ahead.at == '-', after, imaginary;
	double part;

	if (!take(&ahead, "+-"))
		return false;
	after = cursor_skip_blanks(&ahead);
	if (!take_term(&ahead, true, &part, &imaginary) || !imaginary) {
		cursor->fault = before && !after ? NULL : ahead.fault;
		return false;
	}
	*cursor = ahead;
	cursor->loose |= before && !after;
	*value = negative ? -part : part;
	return true;
}

bool cursor_take_complex(struct cursor *cursor, double parts[2], bool *is_complex)
{
	bool bracket = take(cursor, "("), imaginary;

	if (bracket) {
		const char *end = cursor->at + strcspn(cursor->at, "ijIJ)");

		/* Without an i, the comma parts I from Q, as Octave and C++ write them. */
		cursor->comma &= *end != ')' || cursor->separator == ';';
		cursor_skip_blanks(cursor);
	}
	parts[1] = 0;
	if (!take_term(cursor, false, &parts[0], is_complex))
		return false;
	if (*is_complex) {
		parts[1] = parts[0];
		parts[0] = 0;
	} else if (bracket && !cursor->comma && take(cursor, ",")) {
		cursor_skip_blanks(cursor);
		if (!take_term(cursor, false, &parts[1], &imaginary) || imaginary)
			return false;
		*is_complex = true;
	} else {
		*is_complex = take_imaginary_part(cursor, &parts[1]);
	}
	if (bracket)
		cursor_skip_blanks(cursor);
	if (cursor->fault || (bracket && !take(cursor, ")")))
		return false;
	return !bracket || *is_complex || !cursor->separator ||
	       stop(cursor, "may be a negative number in brackets; write its sign instead");
}

bool take_complex(const char **text, double *re, double *im)
{
	struct cursor cursor = { .at = *text };
	bool is_complex;
	double parts[2];

	cursor_skip_blanks(&cursor);
	if (!cursor_take_complex(&cursor, parts, &is_complex))
		return false;
	*re = parts[0];
	*im = parts[1];
	*text = cursor.at;
	return true;
}

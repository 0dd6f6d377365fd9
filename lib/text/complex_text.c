// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "complex_text.h"
#include "scan.h"
#include "typography.h"

#define DIGITS "0123456789"
#define UNITS "ijIJ"
#define MAX_NUMBER 128 /* characters */

static bool take(struct cursor *cursor, const char *any_of)
{
	size_t size;
	char next = plain_character(cursor->at, &size);

	if (!next || !strchr(any_of, next))
		return false;
	cursor->at += size;
	return true;
}

bool cursor_skip_blanks(struct cursor *cursor)
{
	bool any = false;

	while (take(cursor, cursor->separator == '\t' ? " " : " \t"))
		any = true;
	return any;
}

static bool stop(struct cursor *cursor, const char *fault)
{
	cursor->fault = fault;
	return false;
}

static bool take_unsigned(struct cursor *cursor, double *value)
{
	const char *start = cursor->at;
	size_t whole = strspn(start, DIGITS), length = whole, marker, exponent = 0;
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
	marker = exponent_mark(start + length, length > whole);
	if (marker)
		exponent = 1 + strspn(start + length + marker + 1, DIGITS);
	if (length + marker + exponent > MAX_NUMBER)
		return stop(cursor, "is too long; use at most 128 characters");
	memcpy(text, start, length);
	text[length] = 'e';
	memcpy(text + length + 1, start + length + marker, exponent);
	text[length + !!marker + exponent] = '\0';
	if (text[whole] == ',')
		text[whole] = '.';
	*value = strtod(text, NULL);
	cursor->at += length + marker + exponent;
	return isfinite((float)*value) || stop(cursor, "is too large; use values under 3.4e38");
}

/* One of the letters in @units, or Julia's im. */
static bool take_unit(struct cursor *cursor, const char *units)
{
	if (*cursor->at != 'i' || cursor->at[1] != 'm')
		return take(cursor, units);
	cursor->at += 2;
	return true;
}

/* What makes the number before it imaginary: j, *i or, where a blank cannot end a cell, " I". */
static bool take_factor(struct cursor *cursor)
{
	struct cursor ahead = *cursor;
	bool apart = cursor_skip_blanks(&ahead);

	if (take(&ahead, "*"))
		cursor_skip_blanks(&ahead);
	else if (apart && cursor->separator == ' ')
		return false;
	if (!take_unit(&ahead, UNITS))
		return false;
	*cursor = ahead;
	return true;
}

/* As -2, 2j, 2*i or -i. The @second may also be j2 or I*2, which by itself would be a name. */
static bool take_term(struct cursor *cursor, bool second, double *value, bool *imaginary)
{
	bool negative = take(cursor, "-"), alone = !cursor->separator;
	bool has_sign = negative || take(cursor, "+");

	if (alone)
		cursor_skip_blanks(cursor);
	if (take_unsigned(cursor, value)) {
		*imaginary = take_factor(cursor);
		if (alone && !*imaginary)
			cursor_skip_blanks(cursor);
	} else if (!cursor->fault && (has_sign || second || alone) &&
		   take_unit(cursor, second || alone ? UNITS : "ij")) {
		*value = 1;
		*imaginary = true;
		if (second && (take(cursor, "*") || isdigit((unsigned char)*cursor->at)) &&
		    !take_unsigned(cursor, value))
			return false;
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
	bool before = cursor_skip_blanks(&ahead), negative = take(&ahead, "-"), after, imaginary;
	double part;

	if (!negative && !take(&ahead, "+"))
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
		const char *end = cursor->at + strcspn(cursor->at, UNITS ")");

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

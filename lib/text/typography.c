// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <string.h>

#include "basics.h"
#include "typography.h"

#define GROUP 3 /* digits */

static const struct {
	const char *set;
	char plain;
} kin[] = {
	{ "\u2212", '-' }, /* minus */
	{ "\u2010", '-' }, /* hyphen */
	{ "\u2011", '-' }, /* no-break hyphen */
	{ "\u2012", '-' }, /* figure dash */
	{ "\u2013", '-' }, /* en dash */
	{ "\u2014", '-' }, /* em dash */
	{ "\ufe63", '-' }, /* small hyphen-minus */
	{ "\uff0d", '-' }, /* full-width hyphen-minus */
	{ "\uff0b", '+' }, /* full-width plus */
	{ "\u00a0", ' ' }, /* no-break space */
	{ "\u2002", ' ' }, /* en space */
	{ "\u2003", ' ' }, /* em space */
	{ "\u2007", ' ' }, /* figure space */
	{ "\u2009", ' ' }, /* thin space */
	{ "\u202f", ' ' }, /* narrow no-break space */
	{ "\u3000", ' ' }, /* ideographic space */
};

char plain_character(const char *text, size_t *size)
{
	for (size_t i = 0; !isascii(*text) && i < ARRAY_SIZE(kin); i++) {
		*size = strlen(kin[i].set);
		if (!strncmp(text, kin[i].set, *size))
			return kin[i].plain;
	}
	*size = 1;
	return *text;
}

/* Whether the text from @start to @end, and then @next, are the two sides of a gap in 12 345. */
static bool parts_thousands(const char *start, const char *end, const char *next)
{
	const char *first = end;

	if (strspn(next, "0123456789") != GROUP)
		return false;
	while (first > start && end - first < 16 && isdigit((unsigned char)first[-1]))
		first--;
	return first < end && *first != '0' && (first == start || first[-1] != '.');
}

char *make_plain(char *line)
{
	char *to = line;
	size_t size;

	while (*to && isascii(*to))
		to++;
	for (const char *from = to; *from; from += size) {
		char plain = plain_character(from, &size);

		if (size == 1 || plain != ' ' || !parts_thousands(line, to, from + size))
			*to++ = plain;
	}
	*to = '\0';
	return line;
}

/* Julia has 1.0f-3, Fortran 1.0D-3 and Mathematica 1.*^-3. Without a fraction, 1f3 may be hex. */
size_t exponent_mark(const char *text, bool after_fraction)
{
	size_t length, size;
	char next;

	if (*text == '*' && text[1] == '^')
		length = 2;
	else if (*text && strchr(after_fraction ? "eEfdD" : "eE", *text))
		length = 1;
	else
		return 0;
	next = plain_character(text + length, &size);
	if (next == '-' || next == '+')
		next = text[length + size];
	return isdigit((unsigned char)next) ? length : 0;
}

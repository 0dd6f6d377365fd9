/* SPDX-License-Identifier: MIT */
/* Complex numbers as people and programs write them: 1, 2j, 1-2i, 2*i, 1+2im, (1+-2j) or (1,-2). */
#ifndef CREST_COMPLEX_TEXT_H
#define CREST_COMPLEX_TEXT_H

#include <stdbool.h>

/* One that stands by itself, as the calls in scan.h take theirs. */
bool take_complex(const char **text, double *re, double *im);

/* A table's cell is read more strictly: a blank may end it, and a lone i or (2) may be no number. */
struct cursor {
	const char *at;
	char separator; /* of the cells, a space for any blanks; 0 outside a table */
	bool comma; /* is a decimal mark here */
	bool boundless; /* inf is a number */
	char mark; /* the decimal mark met so far, or 0 */
	bool loose; /* "1 -2j" was met, which between blanks may be two cells */
	const char *fault; /* what is wrong, as "is NaN", if more can be said than "no number" */
};

/* Whether there were any. */
bool cursor_skip_blanks(struct cursor *cursor);
bool cursor_take_complex(struct cursor *cursor, double parts[2], bool *is_complex);

#endif

/* SPDX-License-Identifier: MIT */
/* Cutting a line of a table into its fields. */
#ifndef KIT_CSV_FIELD_H
#define KIT_CSV_FIELD_H

#include <stdbool.h>
#include <stddef.h>

/* Without its quotes and padding. */
struct field {
	const char *text;
	int length;
	bool quoted;
	bool cut; /* a quote is not closed */
	bool loose; /* it is "1 -2j" between blanks, which may be two */
};

/*
 * The field at @rest, which becomes NULL after the last. Quotes keep separators in a field, and so
 * do brackets around all of it, as in (1,-2).
 */
struct field csv_field(const char **rest, char separator);
/* The same, but blanks do not cut a number such as 1 + 2j, and those at the end make no field. */
struct field csv_cell(const char **rest, char separator);
size_t csv_count_cells(const char *line, char separator);
/* Those that are not empty. */
size_t csv_count_filled(const char *line, char separator);
/* In any letter case. */
bool csv_field_is(struct field field, const char *name, size_t length);
/* The likeliest separator in a line: a space if it has no other. */
char csv_separator(const char *line);

/* In the order of likelihood, where a line has several. */
#define CSV_SEPARATORS ";\t, "

#endif

/* SPDX-License-Identifier: MIT */
/* The lines of a text file that are not data. Nothing here prints. */
#ifndef KIT_CSV_TITLE_H
#define KIT_CSV_TITLE_H

#include <stdbool.h>
#include <stddef.h>

/* What a header says of two columns. */
enum csv_names { CSV_UNNAMED, CSV_I_Q, CSV_Q_I, CSV_NOT_I_Q };

bool csv_is_blank(const char *line);
bool csv_is_comment(const char *line);
/* Whether a line that did not parse is words, and not damaged data. */
bool csv_is_title(const char *line);
/* Whether a number stands in @line as a word of its own. */
bool csv_has_number(const char *line);
bool csv_is_number(const char *word, size_t length);
/* Whether it starts as the line of totals under a table does. */
bool csv_is_summary(const char *line);
/* Whether it has a word for I and one for Q, among any number of columns. */
bool csv_names_parts(const char *line);
/* How many, if @line is 0,1,2... as pandas writes a header, perhaps after an empty cell; else 0. */
size_t csv_numbered_columns(const char *line);
enum csv_names csv_column_names(const char *line);

#endif /* KIT_CSV_TITLE_H */

// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "csv_field.h"
#include "csv_title.h"

#define GAPS " \t,;\""
#define NUMERALS "0123456789+-.()eEijIJ"

static const char *const missing_words[] = { "nan",   "nanj",	  "nani",    "inf",   "infj",
					     "infi",  "infinity", "na",	     "n/a",   "null",
					     "none",  "#n/a",	  "#div/0!", "#num!", "#value!",
					     "#ref!", "#name?",	  NULL };
static const char *const i_words[] = { "i", "re", "real", "inphase", "in", NULL };
static const char *const q_words[] = { "q", "im", "imag", "imaginary", "quadrature", NULL };
static const char *const other_words[] = { "mag",	 "magnitude", "abs",	   "amplitude",
					   "phase",	 "angle",     "t",	   "time",
					   "n",		 "k",	      "index",	   "tone",
					   "subcarrier", "freq",      "frequency", NULL };
static const char *const summary_words[] = { "total", "totals", "sum", "mean", "average", NULL };

static bool is_among(const char *word, size_t length, const char *const *words)
{
	for (; *words; words++)
		if (strlen(*words) == length && !strncasecmp(word, *words, length))
			return true;
	return false;
}

static size_t count_letters(const char *text)
{
	size_t count = 0;

	while (isalpha((unsigned char)text[count]))
		count++;
	return count;
}

static bool starts_with_missing_value(const char *line)
{
	line += strspn(line, GAPS "(+-");
	return is_among(line, strcspn(line, GAPS ")+-"), missing_words);
}

bool csv_is_number(const char *word, size_t length)
{
	length -= length > 2 && !strncmp(word + length - 2, "im", 2);
	return strspn(word, NUMERALS) >= length && strcspn(word, "0123456789") < length;
}

bool csv_is_blank(const char *line)
{
	return !line[strspn(line, GAPS)];
}

bool csv_is_comment(const char *line)
{
	line += strspn(line, " \t");
	return (*line == '#' || *line == '%') && !starts_with_missing_value(line);
}

bool csv_has_number(const char *line)
{
	while (*(line += strspn(line, GAPS))) {
		size_t length = strcspn(line, GAPS);

		if (csv_is_number(line, length))
			return true;
		line += length;
	}
	return false;
}

bool csv_is_title(const char *line)
{
	size_t length;

	line += strspn(line, GAPS);
	length = strcspn(line, GAPS);
	if (starts_with_missing_value(line) || !strcmp(line, "i") || !strcmp(line, "j"))
		return false;
	if (!strpbrk(line, "0123456789") || isalpha((unsigned char)*line))
		return true;
	if (csv_is_number(line, length) && line[length] != ' ')
		return false;
	/* As "20 MHz grid", but not "1 nan". */
	for (; *line; line += length ?: 1) {
		length = count_letters(line);
		if (length > 1 && !(length == 2 && !strncmp(line, "im", 2)))
			return !is_among(line, length, missing_words);
	}
	return false;
}

bool csv_is_summary(const char *line)
{
	line += strspn(line, GAPS);
	return isalpha((unsigned char)*line) &&
	       is_among(line, strcspn(line, GAPS ":"), summary_words);
}

bool csv_names_parts(const char *line)
{
	bool i = false, q = false;

	for (size_t length; *line; line += length ?: 1) {
		length = count_letters(line);
		i |= is_among(line, length, i_words);
		q |= is_among(line, length, q_words);
	}
	return i && q;
}

size_t csv_numbered_columns(const char *line)
{
	char separator = csv_separator(line), number[24];
	size_t count = 0;

	for (bool first = true; line && !csv_is_blank(line); first = false) {
		struct field field = csv_cell(&line, separator);

		if ((field.length || !first) &&
		    !csv_field_is(field, number, snprintf(number, sizeof(number), "%zu", count++)))
			return 0;
	}
	return count;
}

enum csv_names csv_column_names(const char *line)
{
	char separator = csv_separator(line);
	bool i[2] = { 0 }, q[2] = { 0 }, other = false;
	int column = 0;

	for (line += strspn(line, "#% "); line;) {
		struct field field = csv_field(&line, separator);

		if (!field.length)
			continue;
		if (column == 2)
			return CSV_UNNAMED;
		for (size_t at = 0, length; at < (size_t)field.length; at += length ?: 1) {
			const char *word = field.text + at;

			length = count_letters(word);
			i[column] |= is_among(word, length, i_words);
			q[column] |= is_among(word, length, q_words);
			other |= is_among(word, length, other_words);
		}
		column++;
	}
	if (column < 2)
		return CSV_UNNAMED;
	if (i[0] && !q[0] && q[1])
		return CSV_I_Q;
	if (q[0] && i[1] && !q[1])
		return CSV_Q_I;
	return other ? CSV_NOT_I_Q : CSV_UNNAMED;
}

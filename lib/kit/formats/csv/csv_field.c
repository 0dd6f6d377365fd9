// SPDX-License-Identifier: MIT
#include <string.h>

#include "csv_field.h"
#include "text/complex_text.h"

static bool is_padding(char c)
{
	return c == ' ' || c == '\t' || c == '"';
}

struct field csv_field(const char **rest, char separator)
{
	const char *start = *rest + strspn(*rest, separator == '\t' ? " " : " \t"), *end = start;
	struct field field = { .quoted = *start == '"' };

	if (*start == '(' && start[1 + strcspn(start + 1, "()")] == ')')
		end = strchr(start, ')');
	for (; *end && (field.cut || *end != separator); end++)
		field.cut ^= *end == '"';
	*rest = *end ? end + 1 : NULL;
	while (start < end && is_padding(*start))
		start++;
	while (start < end && is_padding(end[-1]))
		end--;
	field.text = start;
	field.length = end - start;
	return field;
}

struct field csv_cell(const char **rest, char separator)
{
	struct field field = csv_field(rest, separator);
	struct cursor cursor = { .at = field.text, .separator = ' ', .comma = true };
	bool is_complex;
	double parts[2];

	if (separator != ' ' || !*rest)
		return field;
	if (!field.quoted && cursor_take_complex(&cursor, parts, &is_complex) &&
	    cursor.at > *rest && strchr(" \t", *cursor.at)) {
		field.length = cursor.at - field.text;
		field.loose = cursor.loose;
		*rest = cursor.at;
	}
	if (!(*rest)[strspn(*rest, " \t")])
		*rest = NULL;
	return field;
}

size_t csv_count_cells(const char *line, char separator)
{
	size_t count = 0;

	for (; line; count++)
		csv_cell(&line, separator);
	return count;
}

size_t csv_count_filled(const char *line, char separator)
{
	size_t count = 0;

	while (line)
		count += csv_cell(&line, separator).length > 0;
	return count;
}

bool csv_field_is(struct field field, const char *name, size_t length)
{
	return (size_t)field.length == length && !strncasecmp(field.text, name, length);
}

char csv_separator(const char *line)
{
	const char *separator = CSV_SEPARATORS;

	while (*separator != ' ' && !strchr(line, *separator))
		separator++;
	return *separator;
}

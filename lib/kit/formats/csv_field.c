// SPDX-License-Identifier: MIT
#include <string.h>

#include "csv_field.h"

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

char csv_separator(const char *line)
{
	const char *separator = CSV_SEPARATORS;

	while (*separator != ' ' && !strchr(line, *separator))
		separator++;
	return *separator;
}

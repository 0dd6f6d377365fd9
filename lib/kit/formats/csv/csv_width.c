// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <sys/param.h>

#include "csv_field.h"
#include "csv_title.h"
#include "csv_width.h"
#include "kit/scope.h"

int csv_width_check(struct csv_width *width, const struct lines *lines, const char *line,
		    char separator)
{
	size_t count = 0, wanted = width->numbers;
	struct field field = { 0 };

	while (line) {
		field = csv_cell(&line, separator);
		count++;
		if (!width->least && csv_is_number(field.text, field.length))
			width->numbers = MAX(width->numbers, count);
	}
	if (lines_unended(lines))
		wanted = MAX(wanted, width->least ?: width->named);
	if (count < wanted)
		return kit_fail("%s:%" PRIu64 ": %zu column%s, but the table has %zu; "
				"is the line cut, or a value missing?",
				lines->input->name, lines->number, count, plural(count), wanted);
	if (field.cut && field.quoted)
		return kit_fail("%s:%" PRIu64 ": the quote in column %zu is not closed; "
				"is the line cut? Keep each row on one line",
				lines->input->name, lines->number, count);
	width->least = MIN(width->least ?: count, count);
	return 0;
}

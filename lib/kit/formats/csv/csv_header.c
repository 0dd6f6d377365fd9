// SPDX-License-Identifier: MIT
/* The lines above the data, and what they say of its columns. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "csv_reader.h"

#define MAX_SHOWN 40 /* characters of a cell */
#define MORE ", ..."

void csv_keep_header(struct csv_reader *reader, const char *line)
{
	struct csv_header *header = &reader->header;

	memcpy(header->text, line, strlen(line) + 1);
	header->line = reader->lines.number;
	header->names = csv_column_names(line);
}

const char *csv_header_cells(const char *line)
{
	return line + strspn(line, "#% ");
}

static size_t header_width(const struct csv_header *header, char separator)
{
	return header->line ? csv_count_cells(csv_header_cells(header->text), separator) : 0;
}

static const char *show(char shown[MAX_SHOWN + 1], const char *text, size_t length)
{
	length = MIN(length, MAX_SHOWN);
	for (size_t i = 0; i < length; i++)
		shown[i] = isprint((unsigned char)text[i]) ? text[i] : '?';
	shown[length] = '\0';
	return shown;
}

const char *csv_list_columns(const struct csv_reader *reader, size_t count,
			     char list[CSV_LIST_SIZE])
{
	const char *rest = csv_header_cells(reader->header.text);
	char separator = csv_separator(rest), shown[MAX_SHOWN + 1];
	size_t used = 0;

	if (header_width(&reader->header, separator) < count) {
		snprintf(list, CSV_LIST_SIZE, "1 to %zu", count);
		return list;
	}
	for (size_t column = 1; rest; column++) {
		struct field field = csv_cell(&rest, separator);

		if (used + MAX_SHOWN + 16 + sizeof(MORE) > CSV_LIST_SIZE) {
			memcpy(list + used, MORE, sizeof(MORE));
			break;
		}
		used += snprintf(list + used, CSV_LIST_SIZE - used, "%s%zu \"%s\"",
				 used ? ", " : "", column, show(shown, field.text, field.length));
	}
	return list;
}

int csv_refuse_cell(const struct csv_reader *reader, size_t column)
{
	const char ends[] = { reader->dialect.separator, '\0' }, *cell = reader->row.bad_cell;
	size_t count = csv_count_cells(reader->line, *ends);
	char shown[MAX_SHOWN + 1], list[CSV_LIST_SIZE];

	show(shown, cell, strcspn(cell, *ends == ' ' ? "" : ends));
	if (reader->choice.text || !holds_signal(reader) || count < 2 ||
	    (count == 2 && reader->header.names != CSV_NOT_I_Q))
		return csv_fail(reader, "column %zu, \"%s\", %s", column, shown, reader->row.fault);
	return csv_fail(reader, "column %zu, \"%s\", %s, or pick with --columns among %s", column,
			shown, reader->row.fault, csv_list_columns(reader, count, list));
}

bool csv_header_has_parts(const struct csv_reader *reader, size_t count)
{
	const struct csv_header *header = &reader->header;

	return csv_names_parts(header->text) &&
	       header_width(header, csv_separator(header->text)) == count;
}

/* Under the header, a line with a number is data, however damaged. */
static bool is_under_header(const struct csv_reader *reader, const char *line)
{
	const struct csv_header *header = &reader->header;
	char separator = csv_separator(header->text);

	return header->names == CSV_I_Q || header->names == CSV_Q_I ||
	       (separator != ' ' && csv_header_has_parts(reader, csv_count_cells(line, separator)));
}

void csv_warn_of_title(const struct csv_reader *reader, const char *line)
{
	if (csv_has_number(line))
		warn_once(reader->source,
			  "%s:%" PRIu64 ": taken for a title, with its numbers; # marks one",
			  reader->lines.input->name, reader->lines.number);
}

int csv_take_title(struct csv_reader *reader, const char *line)
{
	if (!csv_is_comment(line)) {
		if (!csv_is_title(line) || reader->row.truth_count ||
		    (csv_has_number(line) && is_under_header(reader, line)))
			return csv_refuse_cell(reader, reader->row.count + 1);
		csv_warn_of_title(reader, line);
	}
	csv_keep_header(reader, line);
	return 0;
}

bool csv_has_index(const struct csv_reader *reader, const char *line)
{
	const char *names = reader->header.text, *values = line;
	char separator = csv_separator(names);
	size_t count = 1 + csv_count_filled(names, separator);
	struct field label = csv_field(&values, separator);

	if (separator == ' ' || !values || csv_field(&names, separator).length || count < 2 ||
	    csv_count_cells(reader->header.text, separator) != csv_count_cells(line, separator) ||
	    csv_count_filled(values, separator) >= count)
		return false;
	for (size_t i = 1; i < count; i++)
		if (!csv_field(&names, separator).length)
			return false;
	/* One word may be a title in the second cell, above I and Q. */
	if (count == 2 && (int)strspn(label.text, "0123456789") < label.length)
		return false;
	return csv_has_number(values) || !csv_is_title(values) || reader->row.truths;
}

bool csv_is_doubtful(const struct csv_reader *reader, const char *line)
{
	char separator = csv_separator(line);
	size_t count = csv_numbered_columns(line);

	return count && !reader->width.named &&
	       count != csv_count_filled(csv_header_cells(reader->header.text), separator);
}

void csv_warn_of_header(const struct csv_reader *reader, bool is_header)
{
	const struct csv_header *header = &reader->header;

	warn_once(reader->source,
		  "%s:%" PRIu64 ": \"%.20s%s\" is ambiguous, and is taken for %s; "
		  "if it is a header, as pandas writes one, remove it or name the columns; "
		  "if it is data, write its 0 as 0.0",
		  reader->lines.input->name, header->line, header->text,
		  strlen(header->text) > 20 ? "..." : "", is_header ? "a header" : "data");
}

int csv_settle_header(struct csv_reader *reader, const char *next, bool *is_header)
{
	const char *text = reader->header.text, *first = text, *rest = next;
	size_t count = csv_numbered_columns(text);
	char separator = csv_separator(text);
	struct csv_dialect dialect = { 0 };
	const struct csv_row *row = &reader->row;
	bool parsed;

	/* An empty cell above a full one heads the labels of the rows. */
	if (!csv_field(&first, separator).length) {
		*is_header = next && csv_field(&rest, separator).length;
		if (*is_header)
			return 0;
	}
	parsed = next && csv_row_sniff(&reader->row, next, &dialect);
	/* Python, which writes (1+2j) and True, would not write a value beside them as 0. */
	*is_header = parsed && (row->truth_count || strstr(next, "j)"));
	if (*is_header)
		return 0;
	if (parsed && row->complex_count)
		return kit_fail("%s:%" PRIu64 ": the line may be data or the columns' numbers; "
				"remove it, or write its values as 0+0j",
				reader->lines.input->name, reader->header.line);
	/* 0 and 0,1 are common values; a longer count above other kinds of value is not. */
	*is_header = next && count > 2 && (!parsed || dialect.mark || row->truths);
	/* Whole blocks will show whether a column of marks or limits has a line too many. */
	reader->doubted = count == 1 && !holds_signal(reader);
	if (!reader->doubted)
		csv_warn_of_header(reader, *is_header);
	return 0;
}

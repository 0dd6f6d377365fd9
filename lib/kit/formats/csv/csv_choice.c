// SPDX-License-Identifier: MIT
/* --columns: I and Q, or one column of values, from among others that may hold anything. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "csv_reader.h"
#include "text/scan.h"
#include "text/typography.h"

#define MAX_LONG_CELLS 16 /* in a row, with line ends in them */
#define MAX_DIGITS 7 /* of a column's number */

static bool is_digits(struct field field)
{
	return field.length <= MAX_DIGITS && (int)strspn(field.text, "0123456789") == field.length;
}

static int refuse_same(const struct csv_choice *choice)
{
	return kit_refuse("--columns " QUOTED ": that is one column twice; give two, or one alone",
			  choice->text);
}

int csv_choice_parse(struct csv_choice *choice, const char *text)
{
	const char *rest = text;

	*choice = (struct csv_choice){ .text = text };
	while (rest) {
		struct field name = csv_field(&rest, ',');

		if (choice->count == ARRAY_SIZE(choice->names) || !name.length)
			return kit_refuse("--columns " QUOTED ": give two columns or one, by name "
					  "or by number from 1, as in I_out,Q_out or 3,4",
					  text);
		if (is_digits(name) && !name.quoted)
			choice->numbers[choice->count] = strtoul(name.text, NULL, 10);
		choice->from_zero |= csv_field_is(name, "0", 1);
		choice->names[choice->count++] = name;
	}
	/* No column has the number 0, so these are the names that pandas gives. */
	if (choice->from_zero)
		choice->numbers[0] = choice->numbers[1] = 0;
	return choice->numbers[0] && choice->numbers[0] == choice->numbers[1] ?
		       refuse_same(choice) :
		       0;
}

bool csv_choice_is_open(const struct csv_choice *choice)
{
	return choice->count && (!choice->numbers[0] || !choice->numbers[choice->count - 1]);
}

/* How many columns have @name. @number gets the last. */
static size_t find_name(const char *cells, char separator, struct field name, size_t *number)
{
	size_t found = 0;

	for (size_t column = 1; cells; column++) {
		if (!csv_field_is(csv_cell(&cells, separator), name.text, name.length))
			continue;
		*number = column;
		found++;
	}
	return found;
}

static int refuse_name(const struct csv_reader *reader, struct field name, const char *fault,
		       const char *cure)
{
	char list[CSV_LIST_SIZE];

	if (!reader->header.line)
		return kit_refuse("--columns " QUOTED ": %s has no header in its first %d lines; "
				  "give the columns' numbers, from 1",
				  reader->choice.text, reader->lines.input->name,
				  CSV_MAX_TITLE_LINES);
	return kit_refuse("--columns: %s:%" PRIu64 " has %s \"%.*s\"; give %s among %s",
			  reader->lines.input->name, reader->header.line, fault,
			  MIN(name.length, 60), name.text, cure, csv_list_columns(reader, 0, list));
}

static int try_header(struct csv_reader *reader, const char *line, char separator)
{
	struct csv_choice *choice = &reader->choice;
	const char *cells = csv_header_cells(line);
	size_t numbers[2] = { choice->numbers[0], choice->numbers[1] }, found = 0, likeness;
	size_t count = csv_count_cells(cells, separator);
	const struct field *missing = NULL, *doubled = NULL;

	for (size_t i = choice->count; i--;) {
		size_t times =
			numbers[i] ? 1 : find_name(cells, separator, choice->names[i], &numbers[i]);

		found += times && !choice->numbers[i];
		if (times != 1)
			*(times ? &doubled : &missing) = &choice->names[i];
	}
	if (missing) {
		/* For the message: the line with one of the names, or else with the most cells. */
		likeness = found * CSV_MAX_LINE + (separator == ' ' ? 1 : count);
		if (likeness > choice->likeness || (likeness == 1 && choice->likeness == 1)) {
			if (!found && csv_has_number(line) && !csv_numbered_columns(line))
				return 0;
			csv_keep_header(reader, line);
			choice->likeness = likeness;
			choice->missing = *missing;
		}
		return 0;
	}
	csv_keep_header(reader, line);
	if (doubled)
		return refuse_name(reader, *doubled, "more than one column", "numbers");
	if (numbers[0] == numbers[1])
		return refuse_same(choice);
	memcpy(choice->numbers, numbers, sizeof(numbers));
	reader->width.named = count;
	reader->dialect.separator = count > 1 ? separator : 0;
	return 0;
}

/* Whether @line may be cut at @separator: at blanks, only if it has nothing else. */
static bool may_part(const char *line, char separator)
{
	return separator == ' ' ? csv_separator(line) == ' ' : !!strchr(line, separator);
}

int csv_choice_find(struct csv_reader *reader, const char *line)
{
	struct csv_choice *choice = &reader->choice;
	bool is_data = line && !csv_is_title(line) && !csv_is_comment(line);
	int ret = 0;

	/* Among data, a name of digits would be found by chance. */
	if (is_data && choice->from_zero && !csv_numbered_columns(line))
		line = NULL;
	for (const char *separator = CSV_SEPARATORS; line && *separator; separator++)
		if (!ret && csv_choice_is_open(choice) && may_part(line, *separator))
			ret = try_header(reader, line, *separator);
	/* A single name may have blanks in it. */
	if (!ret && line && csv_choice_is_open(choice) && may_part(line, ' '))
		ret = try_header(reader, line, ',');
	if (ret || !csv_choice_is_open(choice))
		return ret;
	if (!line || (is_data && choice->from_zero))
		return refuse_name(reader, choice->missing, "no column", "names or numbers");
	return 0;
}

/* A line's chosen cells. */
struct picked {
	struct field fields[2];
	size_t count, filled; /* of all its cells; and up to the last that is not empty */
	bool whole, parsed;
	bool open; /* the line ends inside quotes */
};

static struct picked pick(struct csv_reader *reader, const char *line)
{
	const struct csv_choice *choice = &reader->choice;
	struct picked picked = { 0 };

	while (line) {
		struct field field = csv_cell(&line, reader->dialect.separator);

		picked.count++;
		picked.open = field.quoted && field.cut;
		for (size_t i = 0; i < choice->count; i++)
			if (choice->numbers[i] == picked.count)
				picked.fields[i] = field;
		if (field.length)
			picked.filled = picked.count;
	}
	picked.whole = picked.count >= MAX(choice->numbers[0], choice->numbers[1]);
	picked.parsed = picked.whole &&
			csv_row_of(&reader->row, picked.fields, choice->count, &reader->dialect);
	return picked;
}

static struct picked pick_at(struct csv_reader *reader, const char *line, char separator)
{
	reader->dialect = (struct csv_dialect){ separator, separator != ',', 0 };
	return pick(reader, line);
}

/* The separator is the header's, or that of a row of numbers, or any that gives numbers. */
static struct picked pick_first(struct csv_reader *reader, const char *line)
{
	struct csv_dialect dialect;

	if (reader->width.named > 1)
		return pick_at(reader, line, reader->dialect.separator);
	if (csv_row_sniff(&reader->row, line, &dialect))
		return pick_at(reader, line, dialect.separator);
	for (const char *separator = CSV_SEPARATORS; *separator; separator++) {
		struct picked picked = pick_at(reader, line, *separator);

		if (picked.parsed && may_part(line, *separator))
			return picked;
	}
	return pick_at(reader, line, csv_separator(line));
}

/* A title, or a line of units under the header; but not a damaged row. */
static bool is_title(const struct csv_reader *reader, const char *line, const struct picked *picked)
{
	if (!picked->whole)
		return csv_is_title(line) && !(reader->width.named && csv_has_number(line));
	for (size_t i = 0; i < reader->choice.count; i++) {
		struct field field = picked->fields[i];
		char cell[32];

		snprintf(cell, sizeof(cell), "%.*s", field.length, field.text);
		if (field.length ? csv_is_title(cell) : !csv_has_number(line))
			continue;
		/* As an oscilloscope's "Record Length,1000,Points". */
		return !reader->width.named && !csv_names_parts(reader->header.text) &&
		       csv_is_title(line) && (!field.length || csv_has_number(cell));
	}
	return true;
}

static int check_row(struct csv_reader *reader, const char *line, const struct picked *picked)
{
	const struct csv_choice *choice = &reader->choice;
	char list[CSV_LIST_SIZE];
	int ret = csv_width_check(&reader->width, &reader->lines, line, reader->dialect.separator);

	if (ret)
		return ret;
	if (!picked->whole)
		return kit_refuse("--columns " QUOTED ": %s:%" PRIu64
				  " has only %zu column%s; pick among %s",
				  choice->text, reader->lines.input->name, reader->lines.number,
				  picked->count, plural(picked->count),
				  csv_list_columns(reader, picked->count, list));
	if (reader->width.named && picked->filled > reader->width.named)
		return csv_fail(
			reader,
			"more than the header's %zu column%s; quote a value that holds '%c'",
			reader->width.named, plural(reader->width.named),
			reader->dialect.separator);
	if (!picked->parsed)
		return csv_refuse_cell(reader, choice->numbers[reader->row.count]);
	if (choice->count == 2 && reader->row.complex_count)
		return csv_fail(reader, "a complex number, but two columns are I and Q; "
					"give --columns one column of complex numbers");
	return 0;
}

/* A quoted remark may hold line ends. Add the lines up to its end. */
static int read_on(struct csv_reader *reader)
{
	struct lines *lines = &reader->lines;
	char *end = reader->line + strlen(reader->line), *more = reader->line;
	uint64_t first = lines->number;
	bool closed = false;
	int ret = 0;

	while (!ret && more && !closed && end < reader->line + CSV_MAX_LINE) {
		*end++ = ' ';
		lines->line = end;
		lines->max_length = reader->line + CSV_MAX_LINE - end;
		ret = lines_next(lines, &more);
		for (; !ret && more && *end; end++)
			closed ^= *end == '"';
	}
	*end = '\0';
	lines->line = reader->line;
	lines->max_length = CSV_MAX_LINE;
	make_plain(reader->line);
	if (closed || (ret && ret != -EBADMSG))
		return ret;
	return kit_fail("%s:%" PRIu64 ": a quote is not closed; is the file cut?",
			lines->input->name, first);
}

int csv_choice_take(struct csv_reader *reader, const char *line)
{
	struct picked picked = reader->columns ? pick(reader, line) : pick_first(reader, line);

	for (int joined = 0; picked.open && joined < MAX_LONG_CELLS; joined++) {
		int ret = read_on(reader);

		if (ret)
			return ret;
		picked = reader->columns ? pick(reader, line) : pick_first(reader, line);
	}
	if (reader->columns || picked.parsed || !is_title(reader, line, &picked))
		return check_row(reader, line, &picked);
	csv_warn_of_title(reader, line);
	if (!reader->width.named)
		csv_keep_header(reader, line);
	reader->row.count = 0;
	return 0;
}

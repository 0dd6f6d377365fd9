// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "amplifier_table.h"
#include "csv/csv_field.h"
#include "csv/csv_row.h"
#include "csv/csv_title.h"
#include "csv/csv_width.h"
#include "kit/scope.h"
#include "text/typography.h"

#define MAX_LINE 1024
#define SEPARATORS ";\t|, "
#define CURE "give columns of input dBm, output dBm and degrees"

#define fail_at(reader, format, ...)                                                      \
	kit_fail("%s:%" PRIu64 ": " format, (reader)->input.name, (reader)->lines.number, \
		 ##__VA_ARGS__)

enum role { INPUT, OUTPUT, GAIN, PHASE, ROLES };

/* Words of a heading, each between spaces. */
static const char *const role_words[ROLES] = {
	[INPUT] = " in input pin pi inputpower drive ",
	[OUTPUT] = " out output pout po outputpower ",
	[GAIN] = " gain ",
	[PHASE] = " phase pm ampm deg degree degrees rad radians ",
};
static const char *const role_names[ROLES] = { "input", "output", "gain", "phase" };
static const char linear_units[] = " w mw watt watts v mv volt volts ";
static const char unit_words[] = " db dbm dbw dbfs power level shift ";

struct columns {
	char separator; /* 0 until there is a header, or a row */
	int count, at[ROLES]; /* -1 where there is none */
	bool radians, linear;
};

struct reader {
	struct input input;
	struct lines lines;
	char line[MAX_LINE];
	struct columns columns;
	struct csv_width width;
	char mark; /* the decimal one met so far */
	struct csv_row row;
};

int amplifier_table_write(const struct amplifier_table *table, struct output *output)
{
	fputs("input_db,output_db,phase_degrees\n", output->file);
	for (const struct amplifier_row *row = table->rows; row < table->rows + table->count; row++)
		fprintf(output->file, "%.4f,%.4f,%.4f\n", row->input_db, row->output_db,
			row->degrees);
	return output_flush(output);
}

static bool has_word(struct field field, const char *words)
{
	for (int at = 0, length; at < field.length; at += length ?: 1) {
		char word[32];

		for (length = 0;
		     at + length < field.length && isalpha((unsigned char)field.text[at + length]);)
			length++;
		snprintf(word, sizeof(word), " %.*s ", length, field.text + at);
		if (length && strcasestr(words, word))
			return true;
	}
	return false;
}

/* In "output phase" and "gain in dB", the later role is the one meant. */
static int role_of(struct field field)
{
	int role = ROLES - 1;

	while (role >= 0 && !has_word(field, role_words[role]))
		role--;
	return role;
}

/* Between spaces, a heading's unit looks like a column of its own. */
static bool is_unit(struct field field, int role, int last_role)
{
	return strchr("([", *field.text) || (role >= 0 && role == last_role) ||
	       (role < 0 && (has_word(field, unit_words) || has_word(field, linear_units)));
}

static bool take_header(struct columns *columns, const char *line, char separator)
{
	struct columns found = { .separator = separator, .at = { -1, -1, -1, -1 } };
	int role = -1;

	for (line += strspn(line, "#%"); line;) {
		struct field field = csv_field(&line, separator);

		if (separator != ' ' || !is_unit(field, role_of(field), role)) {
			role = role_of(field);
			if (role >= 0 && found.at[role] < 0)
				found.at[role] = found.count;
			found.count++;
		}
		if (role < 0 || found.at[role] != found.count - 1)
			continue;
		found.linear |= has_word(field, linear_units);
		found.radians |= has_word(field, " rad radians ");
	}
	if (found.at[INPUT] < 0 || (found.at[OUTPUT] < 0 && found.at[GAIN] < 0))
		return false;
	if (found.at[OUTPUT] >= 0)
		found.at[GAIN] = -1;
	*columns = found;
	return true;
}

static bool read_cell(struct reader *reader, struct field field, float *value)
{
	bool comma = reader->columns.separator != ',' || field.quoted;
	struct csv_dialect dialect = { ';', comma, reader->mark };
	char text[MAX_LINE];

	snprintf(text, sizeof(text), "%.*s", field.length, field.text);
	if (field.cut || !csv_row_parse(&reader->row, text, &dialect) || reader->row.count != 1 ||
	    reader->row.complex_count)
		return false;
	reader->mark = dialect.mark;
	*value = reader->row.cells[0][0];
	return true;
}

/* A line's cells, by role. */
struct cells {
	struct field fields[ROLES];
	float values[ROLES];
	int numbers, width; /* up to the last cell that is not empty */
	int bad; /* the first role that has no number, or -1 */
};

static struct cells cut(struct reader *reader, const char *line)
{
	const struct columns *columns = &reader->columns;
	struct cells cells = { .bad = -1 };

	for (int column = 0; line; column++) {
		struct field field = csv_field(&line, columns->separator);

		for (int role = 0; role < ROLES; role++)
			if (columns->at[role] == column)
				cells.fields[role] = field;
		if (field.length)
			cells.width = column + 1;
	}
	for (int role = ROLES - 1; role >= 0; role--) {
		if (cells.fields[role].length &&
		    read_cell(reader, cells.fields[role], &cells.values[role]))
			cells.numbers++;
		else if (columns->at[role] >= 0)
			cells.bad = role;
	}
	return cells;
}

/* With no header, the columns are input, output and perhaps phase. */
static int guess_columns(struct reader *reader, const char *line)
{
	struct csv_dialect dialect;

	if (!csv_row_sniff(&reader->row, line, &dialect) || reader->row.count < 2)
		return fail_at(reader, "'%.40s' is not a row of numbers; " CURE, line);
	if (reader->row.count > 3)
		return fail_at(reader,
			       "%zu columns, and no header that names input and output; "
			       "add one, or keep only input dBm, output dBm and degrees",
			       reader->row.count);
	if (csv_numbered_columns(line))
		kit_warn("%s:%" PRIu64
			 ": \"%s\" is taken for a row, but pandas writes such a header; "
			 "remove it if it is one, or else write its 0 as 0.0",
			 reader->input.name, reader->lines.number, line);
	reader->columns = (struct columns){
		.separator = dialect.separator,
		.count = reader->row.count,
		.at = { 0, 1, -1, reader->row.count == 3 ? 2 : -1 },
	};
	return 0;
}

static int add_row(struct reader *reader, struct amplifier_table *table, const struct cells *cells)
{
	const struct columns *columns = &reader->columns;
	const float *values = cells->values;

	if (columns->linear)
		return fail_at(reader, "the header speaks of watts or volts; " CURE);
	if (cells->width > columns->count)
		return fail_at(reader, "more than %d columns; quote a value that holds '%c'",
			       columns->count, columns->separator);
	if (cells->bad >= 0)
		return fail_at(reader, "the %s is '%.*s'; use a plain number",
			       role_names[cells->bad], cells->fields[cells->bad].length,
			       cells->fields[cells->bad].text ?: "");
	if (table->count == MAX_AMPLIFIER_ROWS)
		return fail_at(reader, "too many rows; keep at most %d", MAX_AMPLIFIER_ROWS);
	table->rows[table->count++] = (struct amplifier_row){
		.input_db = values[INPUT],
		.output_db = columns->at[GAIN] < 0 ? values[OUTPUT] : values[INPUT] + values[GAIN],
		.degrees = values[PHASE] * (columns->radians ? 180 / M_PI : 1),
	};
	return 0;
}

static int take_line(struct reader *reader, struct amplifier_table *table, const char *line)
{
	struct columns *columns = &reader->columns;
	bool is_words = csv_is_comment(line) || csv_is_title(line);
	struct cells cells = { 0 };
	int ret = 0;

	if (columns->separator && !csv_is_comment(line))
		cells = cut(reader, line);
	/* A row may start with a name; a title may hold one number. */
	if (is_words && cells.numbers < (table->count && columns->separator != ' ' ? 1 : 2)) {
		for (const char *separator = SEPARATORS; !table->count && *separator; separator++)
			if (take_header(columns, line, *separator))
				break;
		return 0;
	}
	/* Words between spaces that do not fit the rows were only a title. */
	if (!columns->separator ||
	    (!table->count && columns->separator == ' ' && cells.width != columns->count)) {
		ret = guess_columns(reader, line);
		cells = ret ? cells : cut(reader, line);
	}
	ret = ret ?: csv_width_check(&reader->width, &reader->lines, line, columns->separator);
	return ret ?: add_row(reader, table, &cells);
}

static int by_input(const void *a, const void *b)
{
	const struct amplifier_row *one = a, *other = b;

	return (one->input_db > other->input_db) - (one->input_db < other->input_db);
}

int amplifier_table_check(const struct amplifier_table *table, const char *name)
{
	const struct amplifier_row *rows = table->rows;

	if (table->count < 2)
		return kit_fail("%s has %u row%s of numbers, and a curve needs two; " CURE, name,
				table->count, plural(table->count));
	for (unsigned int i = 0; i < table->count; i++) {
		if (!(fabsf(rows[i].input_db) <= MAX_AMPLIFIER_DB &&
		      fabsf(rows[i].output_db) <= MAX_AMPLIFIER_DB && isfinite(rows[i].degrees)))
			return kit_fail("%s: the row %g, %g, %g is out of range; " CURE, name,
					rows[i].input_db, rows[i].output_db, rows[i].degrees);
		if (i && rows[i].input_db <= rows[i - 1].input_db)
			return kit_fail("%s has two rows for an input of %g dB; keep one sweep, at "
					"one frequency",
					name, rows[i].input_db);
	}
	if (rows[table->count - 1].output_db <= rows[0].output_db)
		return kit_fail("%s: the output does not rise with the input; if that column is a "
				"gain, name it so in a header",
				name);
	return 0;
}

int amplifier_table_read(struct amplifier_table *table, const char *path)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	char *line;
	int ret;

	if (!reader)
		return kit_fail_memory();
	table->count = 0;
	ret = input_open(&reader->input, path);
	lines_init(&reader->lines, &reader->input, reader->line, sizeof(reader->line));
	while (!ret && !(ret = lines_next(&reader->lines, &line)) && line)
		if (line[strspn(make_plain(line), SEPARATORS "\"\x1a")])
			ret = take_line(reader, table, line);
	qsort(table->rows, table->count, sizeof(*table->rows), by_input);
	ret = ret ?: amplifier_table_check(table, reader->input.name);
	input_close(&reader->input);
	free(reader);
	return ret;
}

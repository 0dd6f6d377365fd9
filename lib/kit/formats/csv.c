// SPDX-License-Identifier: MIT
/* Text: I and Q in two columns, one complex number a line, or a table of them. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "csv_row.h"
#include "csv_title.h"
#include "csv_write.h"
#include "layout.h"
#include "lines.h"
#include "kit/scope.h"
#include "spool.h"

#define MAX_TITLE_LINES 100
#define MAX_SHOWN 40 /* characters of a bad cell */
#define MIN_NUMBERED_ROWS 3

#define DECIMAL_COMMAS "the commas could be decimal marks; write 3,5 as 3.5, or "

#define fail_at(reader, format, ...)                                                             \
	kit_fail("%s:%" PRIu64 ": " format, (reader)->lines.input->name, (reader)->lines.number, \
		 ##__VA_ARGS__)

struct reader {
	struct lines lines;
	struct csv_dialect dialect;
	enum csv_names names;
	uint64_t names_line, first_line, rows;
	size_t columns; /* 0 until the first line of data */
	bool pairs; /* the two columns are I and Q */
	bool any_complex, ended;
	bool first_row_counts; /* it is 0, 1, 2... */
	bool first_column_counts;
	float first_cell;
	size_t held, given; /* values of @row */
	struct spool *spool; /* all of a table, if only its end shows the order */
	struct csv_row row;
	char line[CSV_MAX_LINE + 1];
};

static int refuse_cell(const struct reader *reader)
{
	const char ends[] = { reader->dialect.separator, '\0' }, *cell = reader->row.bad_cell;
	size_t length = MIN(strcspn(cell, *ends == ' ' ? "" : ends), MAX_SHOWN);
	char shown[MAX_SHOWN + 1] = "";

	for (size_t i = 0; i < length; i++)
		shown[i] = isprint((unsigned char)cell[i]) ? cell[i] : '?';
	return fail_at(reader, "column %zu, \"%s\", %s", reader->row.count + 1, shown,
		       reader->row.fault);
}

static bool counts_from_zero(const struct csv_row *row)
{
	for (size_t i = 0; i < row->count; i++)
		if (row->cells[i][0] != (float)i)
			return false;
	return !row->complex_count;
}

static bool names_i_and_q(const struct reader *reader)
{
	return reader->names == CSV_I_Q || reader->names == CSV_Q_I;
}

static bool is_table(const struct reader *reader)
{
	return reader->columns > 1 && !reader->pairs;
}

static int take_first_row(struct source *source)
{
	struct reader *reader = source->state;
	const struct csv_row *row = &reader->row;

	reader->first_line = reader->lines.number;
	reader->columns = row->count;
	reader->pairs = row->count == 2 && !row->complex_count && !row->boundless;
	reader->first_row_counts = !reader->dialect.mark && counts_from_zero(row);
	reader->first_cell = row->cells[0][0];
	reader->first_column_counts = row->count > 1 && !names_i_and_q(reader);
	if (reader->pairs && reader->names == CSV_NOT_I_Q)
		return kit_fail("%s:%" PRIu64 ": the header does not name I and Q; "
				"give those two columns, and call them so",
				source->input.name, reader->names_line);
	if (reader->pairs && source->grid.symbols && source->grid.layout)
		return fail_at(reader, "two columns of real numbers are I and Q; drop --layout, or "
				       "write a table's values as 1+0j");
	return 0;
}

/* A map is the one table that may have two columns of real numbers. */
static bool may_be_decimal_commas(const struct reader *reader)
{
	return reader->row.boundless && reader->dialect.separator == ',' && !reader->dialect.mark &&
	       MAX(reader->columns, reader->row.count) == 2;
}

static int take_next_row(struct reader *reader, const char *line)
{
	struct csv_row *row = &reader->row;

	if (!csv_row_parse(row, line, &reader->dialect))
		return refuse_cell(reader);
	if (row->count != reader->columns && may_be_decimal_commas(reader))
		return fail_at(reader, DECIMAL_COMMAS "fill both columns");
	if (row->count != reader->columns)
		return fail_at(reader,
			       "%zu column%s, but line %" PRIu64
			       " has %zu; is the line cut, or a value missing?",
			       row->count, plural(row->count), reader->first_line, reader->columns);
	if (reader->rows == 1 && reader->first_row_counts && row->complex_count)
		return kit_fail("%s:%" PRIu64 ": the line may be data or the columns' numbers; "
				"remove it, or write its values as 0+0j",
				reader->lines.input->name, reader->first_line);
	if (reader->pairs && row->complex_count)
		return fail_at(reader,
			       "a complex number, but line %" PRIu64
			       " is I and Q; write every line the same way",
			       reader->first_line);
	return 0;
}

static int take_title(struct reader *reader, const char *line)
{
	if (!csv_is_comment(line)) {
		/* Under the header, a line with a number is data, however damaged. */
		if (!csv_is_title(line) || (names_i_and_q(reader) && csv_has_number(line)))
			return refuse_cell(reader);
		if (csv_has_number(line))
			kit_warn("%s:%" PRIu64 ": taken for a title, with its numbers; # marks one",
				 reader->lines.input->name, reader->lines.number);
	}
	reader->names = csv_column_names(line);
	reader->names_line = reader->lines.number;
	return 0;
}

static void hold_row(struct reader *reader)
{
	float(*cells)[2] = reader->row.cells;

	if (cells[0][0] != reader->first_cell + (float)reader->rows || cells[0][1])
		reader->first_column_counts = false;
	reader->rows++;
	reader->any_complex |= reader->row.complex_count;
	reader->held = reader->pairs ? 1 : reader->columns;
	if (reader->pairs) {
		bool swap = reader->names == CSV_Q_I;

		cells[0][1] = cells[!swap][0];
		cells[0][0] = cells[swap][0];
	}
}

/* What only the whole file shows. */
static int check_end(const struct source *source)
{
	const struct reader *reader = source->state;
	const char *name = source->input.name;

	if (!reader->rows)
		return reader->lines.number ? kit_fail("%s has no line of numbers", name) : 0;
	if (reader->first_column_counts && reader->rows >= MIN_NUMBERED_ROWS) {
		if (!reader->pairs)
			return kit_fail("%s: column 1 numbers the lines; save the values alone",
					name);
		kit_warn(
			"%s: column 1 is taken for I, though it counts up; the header I,Q confirms it",
			name);
	}
	if (reader->columns == 1 && !reader->any_complex && !reader->row.boundless)
		kit_warn("%s has one real number a line: Q is taken to be 0", name);
	return 0;
}

/* Read one line. It leaves values in the row only if it is data. */
static int next_line(struct source *source)
{
	struct reader *reader = source->state;
	char *line;
	int ret = lines_next(&reader->lines, &line);

	reader->held = reader->given = 0;
	if (ret)
		return ret;
	reader->ended = !line;
	if (!line)
		return check_end(source);
	if (!reader->columns && reader->lines.number > MAX_TITLE_LINES + 1)
		return fail_at(reader, "no numbers yet; put at most %d lines above the data",
			       MAX_TITLE_LINES);
	if (csv_is_blank(line) || (reader->columns && csv_is_comment(line)))
		return 0;
	if (reader->columns)
		ret = take_next_row(reader, line);
	else if (csv_row_sniff(&reader->row, line, &reader->dialect))
		ret = take_first_row(source);
	else
		return take_title(reader, line);
	if (!ret)
		hold_row(reader);
	return ret;
}

static int spool_table(struct source *source)
{
	struct reader *reader = source->state;
	bool by_columns = false;
	int ret = 0;

	while (!ret && !reader->ended) {
		ret = spool_write(&reader->spool, reader->row.cells, reader->held * COMPLEX_SIZE);
		ret = ret ?: next_line(source);
	}
	if (!ret && !reader->any_complex && !source->grid.layout && !reader->row.boundless)
		return kit_fail("%s:%" PRIu64
				": %zu columns of real numbers; give I and Q alone, or "
				"add --layout if each number is a value of its own",
				source->input.name, reader->first_line, reader->columns);
	if (!ret && may_be_decimal_commas(reader) && !source->grid.layout)
		return kit_fail("%s: " DECIMAL_COMMAS "add --layout if they part two columns",
				source->input.name);
	if (!ret && reader->rows > 1)
		ret = grid_orient(source, reader->rows, reader->columns, &by_columns);
	return ret ?: spool_rewind(reader->spool, by_columns ? reader->rows : 1);
}

static int find_data(struct source *source)
{
	struct reader *reader = source->state;
	int ret = 0;

	while (!ret && !reader->columns && !reader->ended)
		ret = next_line(source);
	if (ret || !is_table(reader) || grid_rows_are_blocks(source, reader->columns))
		return ret;
	return spool_table(source);
}

static int csv_start_reading(struct source *source)
{
	struct reader *reader = calloc(1, sizeof(*reader));

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	source->size = 0;
	reader->row.boundless = source->grid.holds == HOLDS_LIMITS;
	lines_init(&reader->lines, &source->input, reader->line, sizeof(reader->line));
	return 0;
}

static int csv_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct reader *reader = source->state;
	int ret = reader->columns ? 0 : find_data(source);

	*got = 0;
	if (!ret && reader->spool)
		return spool_read(reader->spool, data, size, got);
	while (!ret && !reader->ended && size - *got >= COMPLEX_SIZE) {
		size_t count = MIN(reader->held - reader->given, (size - *got) / COMPLEX_SIZE);

		if (count) {
			memcpy((char *)data + *got, reader->row.cells[reader->given],
			       count * COMPLEX_SIZE);
			reader->given += count;
			*got += count * COMPLEX_SIZE;
		} else if (!*got || lines_ready(&reader->lines)) {
			ret = next_line(source);
		} else {
			break;
		}
	}
	return ret;
}

static void csv_free_source(struct source *source)
{
	struct reader *reader = source->state;

	spool_free(reader->spool);
	free(reader);
}

const struct format csv_format = {
	.name = "csv",
	.extensions = (const char *const[]){ ".csv", ".tsv", NULL },
	.layout = "cf32",
	.start_reading = csv_start_reading,
	.read = csv_read,
	.free_source = csv_free_source,
	.start_writing = csv_start_writing,
	.write = csv_write,
	.finish_writing = csv_finish_writing,
	.free_sink = csv_free_sink,
};

// SPDX-License-Identifier: MIT
/* Text: I and Q in two columns, one complex number a line, or a table of them. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "csv_reader.h"
#include "csv_write.h"
#include "kit/formats/layout.h"
#include "kit/formats/spool.h"
#include "text/typography.h"

#define MIN_NUMBERED_ROWS 3
#define MAX_REAL_ROWS 65536 /* above a table's first complex value */

#define DECIMAL_COMMAS "the commas could be decimal marks; write 3,5 as 3.5, or "

static bool is_table(const struct csv_reader *reader)
{
	return reader->columns > 1 && !reader->pairs;
}

/* A map is the one table that may have two columns of real numbers. */
static bool may_be_decimal_commas(const struct csv_reader *reader)
{
	return reader->row.boundless && reader->dialect.separator == ',' && !reader->dialect.mark &&
	       MAX(reader->columns, reader->row.count) == 2;
}

static int take_next_row(struct csv_reader *reader, const char *line)
{
	struct csv_row *row = &reader->row;

	if (reader->choice.text)
		return csv_choice_take(reader, line);
	if (!csv_row_parse(row, values_of(reader, line), &reader->dialect))
		return csv_refuse_cell(reader, reader->indexed + row->count + 1);
	if (row->count != reader->columns && may_be_decimal_commas(reader))
		return csv_fail(reader, DECIMAL_COMMAS "fill both columns");
	if (row->count != reader->columns)
		return csv_fail(reader,
				"%zu column%s, but line %" PRIu64
				" has %zu; is the line cut, or a value missing?",
				row->count, plural(row->count), reader->first_line,
				reader->columns);
	if (reader->pairs && row->complex_count)
		return csv_fail(reader,
				"a complex number, but line %" PRIu64
				" is I and Q; write every line the same way",
				reader->first_line);
	return 0;
}

static void hold_row(struct csv_reader *reader)
{
	float(*cells)[2] = reader->row.cells;

	if (cells[0][0] != reader->first_cell + (float)reader->rows || cells[0][1])
		reader->first_column_counts = false;
	if (reader->rows && !reader->any_real && reader->row.complex_count < reader->columns &&
	    lines_unended(&reader->lines))
		warn_once(reader->source,
			  "%s:%" PRIu64 ": the file ends in its only real number; is it cut?",
			  reader->lines.input->name, reader->lines.number);
	if (!reader->summed && csv_is_summary(reader->line)) {
		reader->summed = true;
		warn_once(
			reader->source,
			"%s:%" PRIu64
			": taken for data, though its label is a summary's; remove it if it is one",
			reader->lines.input->name, reader->lines.number);
	}
	reader->rows++;
	reader->any_real |= reader->row.complex_count < reader->columns;
	reader->any_complex |= reader->row.complex_count;
	reader->held = reader->pairs ? 1 : reader->columns;
	if (reader->pairs) {
		bool swap = reader->header.names == CSV_Q_I;

		cells[0][1] = cells[!swap][0];
		cells[0][0] = cells[swap][0];
	}
}

/* What only the whole file shows. */
static int check_end(const struct source *source)
{
	const struct csv_reader *reader = source->state;
	const char *name = source->input.name;

	if (!reader->rows)
		return reader->lines.number ? kit_fail("%s has no line of numbers%s", name,
						       csv_words_cure(reader)) :
					      0;
	if (reader->doubted && source->grid.symbols && reader->rows % source->grid.symbols == 1)
		csv_warn_of_header(reader, false);
	if (reader->first_column_counts && reader->rows >= MIN_NUMBERED_ROWS) {
		if (!reader->pairs)
			return kit_fail(
				"%s: column 1 numbers the lines; save the values alone%s", name,
				holds_signal(reader) ? ", or pick them with --columns" : "");
		warn_once(
			reader->source,
			"%s: column 1 is taken for I, though it counts up; the header I,Q confirms it",
			name);
	}
	if (reader->columns == 1 && !reader->any_complex && holds_signal(reader))
		warn_once(reader->source, "%s has one real number a line: Q is taken to be 0",
			  name);
	return 0;
}

/* Read one line. It leaves values in the row only if it is data. */
static int next_line(struct source *source)
{
	struct csv_reader *reader = source->state;
	char *line = reader->again ? reader->line : NULL;
	int ret = line ? 0 : lines_next(&reader->lines, &line);

	reader->again = false;
	reader->held = reader->given = 0;
	if (ret)
		return ret;
	/* Blank lines count toward the limit on titles too. */
	if (line && csv_is_blank(make_plain(line)) &&
	    (reader->columns || reader->undecided ||
	     reader->lines.number <= CSV_MAX_TITLE_LINES + 1))
		return 0;
	if (!reader->columns)
		ret = csv_look_for_data(source, line);
	else if (line && !csv_is_comment(line))
		ret = take_next_row(reader, line);
	else if (line)
		return 0;
	else
		reader->ended = true;
	reader->ended |= !line && !reader->columns;
	if (!ret && reader->ended)
		return check_end(source);
	if (!ret && reader->columns)
		hold_row(reader);
	return ret;
}

/* Real numbers in many columns are a table of values only if --layout says so. */
static bool lacks_choice(const struct source *source)
{
	const struct csv_reader *reader = source->state;

	return holds_signal(reader) && !reader->any_complex && !source->grid.layout &&
	       (reader->ended || reader->rows > MAX_REAL_ROWS ||
		csv_header_has_parts(reader, reader->indexed + reader->columns));
}

static int spool_table(struct source *source)
{
	struct csv_reader *reader = source->state;
	char list[CSV_LIST_SIZE];
	bool by_columns = false;
	int ret = 0;

	while (!ret && !reader->ended && !lacks_choice(source)) {
		ret = spool_write(&reader->spool, reader->row.cells, reader->held * COMPLEX_SIZE);
		ret = ret ?: next_line(source);
	}
	if (!ret && lacks_choice(source))
		return kit_fail(
			"%s:%" PRIu64
			": %zu columns of real numbers; pick I and Q with --columns among %s, "
			"or add --layout if each number is a value of its own",
			source->input.name, reader->first_line, reader->columns,
			csv_list_columns(reader, reader->indexed + reader->columns, list));
	if (!ret && may_be_decimal_commas(reader) && !source->grid.layout)
		return kit_fail("%s: " DECIMAL_COMMAS "add --layout if they part two columns",
				source->input.name);
	if (!ret && reader->rows > 1)
		ret = grid_orient(source, reader->rows, reader->columns, &by_columns);
	return ret ?: spool_rewind(reader->spool, by_columns ? reader->rows : 1);
}

static int find_data(struct source *source)
{
	struct csv_reader *reader = source->state;
	int ret = 0;

	while (!ret && !reader->columns && !reader->ended)
		ret = next_line(source);
	if (ret || !is_table(reader) || grid_rows_are_blocks(source, reader->columns))
		return ret;
	return spool_table(source);
}

static int csv_start_reading(struct source *source)
{
	struct csv_reader *reader = calloc(1, sizeof(*reader));

	if (!reader)
		return kit_fail_memory();
	source->state = reader;
	reader->source = source;
	source->size = 0;
	reader->row.boundless = source->grid.holds == HOLDS_LIMITS;
	reader->row.truths = source->grid.holds == HOLDS_MARKS;
	lines_init(&reader->lines, &source->input, reader->line, sizeof(reader->line));
	return source->columns ? csv_choice_parse(&reader->choice, make_plain(source->columns)) : 0;
}

static int csv_read(struct source *source, void *data, size_t size, size_t *got)
{
	struct csv_reader *reader = source->state;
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
	struct csv_reader *reader = source->state;

	spool_free(reader->spool);
	free(reader);
}

const struct format csv_format = {
	.name = "csv",
	.extensions = (const char *const[]){ ".csv", ".tsv", NULL },
	.layout = "cf32",
	.has_columns = true,
	.start_reading = csv_start_reading,
	.read = csv_read,
	.free_source = csv_free_source,
	.start_writing = csv_start_writing,
	.write = csv_write,
	.finish_writing = csv_finish_writing,
	.free_sink = csv_free_sink,
};

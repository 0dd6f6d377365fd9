// SPDX-License-Identifier: MIT
/* Finding the first row of data. */
#include "csv_reader.h"

const char *csv_words_cure(const struct csv_reader *reader)
{
	if (reader->choice.text)
		return " in the columns that --columns picks";
	return holds_signal(reader) ? " (if a column holds words, pick others with --columns)" : "";
}

static int take_first_row(struct source *source, uint64_t number)
{
	struct csv_reader *reader = source->state;
	const struct csv_row *row = &reader->row;
	enum csv_names names = reader->choice.text ? CSV_I_Q : reader->header.names;
	bool named = names == CSV_I_Q || names == CSV_Q_I;
	char list[CSV_LIST_SIZE];

	reader->header.names = names;
	reader->first_line = number;
	reader->columns = row->count;
	reader->pairs = row->count == 2 && !row->complex_count && !row->boundless &&
			!row->truth_count;
	reader->first_cell = row->cells[0][0];
	reader->first_column_counts = row->count > 1 && !named && !reader->indexed;
	if (reader->pairs && names == CSV_NOT_I_Q)
		return kit_fail("%s:%" PRIu64 ": the header does not name I and Q; "
				"call them so, or pick with --columns among %s",
				source->input.name, reader->header.line,
				csv_list_columns(reader, 2, list));
	if (reader->pairs && source->grid.symbols && source->grid.layout)
		return csv_fail(reader,
				"two columns of real numbers are I and Q; drop --layout, or "
				"write a table's values as 1+0j");
	return 0;
}

/* The first row of data, or a title. @number is that of @line. */
static int take_early_line(struct source *source, const char *line, uint64_t number)
{
	struct csv_reader *reader = source->state;
	int ret;

	if (reader->choice.text) {
		ret = csv_choice_take(reader, line);
		return ret || !reader->row.count ? ret : take_first_row(source, number);
	}
	reader->indexed = csv_has_index(reader, line);
	reader->index_separator = csv_separator(reader->header.text);
	if (csv_row_sniff(&reader->row, values_of(reader, line), &reader->dialect) &&
	    reader->row.count)
		return take_first_row(source, number);
	if (reader->indexed && reader->row.fault)
		return csv_refuse_cell(reader, reader->row.count + 2);
	return csv_take_title(reader, line);
}

int csv_look_for_data(struct source *source, const char *line)
{
	struct csv_reader *reader = source->state;
	bool too_far = reader->lines.number > CSV_MAX_TITLE_LINES + 1, is_header;
	int ret;

	if (csv_choice_is_open(&reader->choice))
		return csv_choice_find(reader, too_far ? NULL : line);
	if (reader->undecided) {
		if (line && csv_is_comment(line))
			return 0;
		reader->undecided = false;
		reader->again = line;
		ret = csv_settle_header(reader, line, &is_header);
		if (ret || is_header)
			return ret;
		return take_early_line(source, reader->header.text, reader->header.line);
	}
	if (!line)
		return 0;
	if (too_far)
		return csv_fail(reader, "no numbers yet%s; put at most %d lines above the data",
				csv_words_cure(reader), CSV_MAX_TITLE_LINES);
	reader->undecided = csv_is_doubtful(reader, line);
	if (!reader->undecided && !csv_is_comment(line))
		return take_early_line(source, line, reader->lines.number);
	if (!reader->width.named)
		csv_keep_header(reader, line);
	return 0;
}

// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "csv/csv_field.h"
#include "kit/scope.h"
#include "records.h"
#include "text/scan.h"
#include "text/typography.h"

#define HEADER "block,choice,peak_power,mean_power,evm,missed"
#define SEPARATORS ",;\t| "
#define MAX_TITLE_LINES 100

#define fail_at(reader, format, ...)                                                      \
	kit_fail("%s:%" PRIu64 ": " format, (reader)->input.name, (reader)->lines.number, \
		 __VA_ARGS__)

int records_write(struct output *output, const struct crest_block *records, uint64_t first_block,
		  size_t count)
{
	if (!first_block)
		fputs(HEADER "\n", output->file);
	for (size_t i = 0; i < count; i++)
		fprintf(output->file, "%" PRIu64 ",%" PRIu64 ",%.9g,%.9g,%.6g,%d\n",
			first_block + i, records[i].choice, records[i].peak_power,
			records[i].mean_power, records[i].evm, !!(records[i].flags & CREST_MISSED));
	return output_flush(output);
}

static bool field_is(struct field field, const char *name)
{
	return csv_field_is(field, name, strlen(name));
}

static bool is_own_column(struct field field)
{
	for (const char *rest = HEADER; rest;) {
		struct field own = csv_field(&rest, ',');

		if (csv_field_is(field, own.text, own.length))
			return true;
	}
	return false;
}

/* Whether @line has just one column of each name, when it is cut at @separator. */
static bool take_header(struct records_reader *reader, const char *line, char separator)
{
	int blocks = 0, choices = 0;

	reader->separator = separator;
	reader->width = (struct csv_width){ 0 };
	line += *line == '#'; /* as NumPy writes a header */
	for (int column = 0; line; column++) {
		struct field field = csv_field(&line, separator);

		if (field_is(field, "block") && !blocks++)
			reader->block_column = column;
		if (field_is(field, "choice") && !choices++)
			reader->choice_column = column;
		if (field.length)
			reader->width.named = column + 1;
		if (is_own_column(field))
			reader->width.numbers = column + 1;
	}
	/* A title may have both words between spaces. */
	return blocks == 1 && choices == 1 && (separator != ' ' || !reader->block_column);
}

int records_open(struct records_reader *reader, const char *path, uint64_t candidates)
{
	int ret = input_open(&reader->input, path);
	char *line;

	reader->candidates = candidates;
	reader->next_block = 0;
	lines_init(&reader->lines, &reader->input, reader->line, sizeof(reader->line));
	while (!ret && reader->lines.number < MAX_TITLE_LINES) {
		ret = lines_next(&reader->lines, &line);
		if (!line)
			break;
		make_plain(line);
		for (const char *separator = SEPARATORS; *separator; separator++)
			if (take_header(reader, line, *separator))
				return 0;
	}
	if (ret)
		return ret;
	return kit_fail("%s: no header with the columns block and choice, once each, in its first "
			"%d lines; use a file from `crest tx --records`",
			reader->input.name, MAX_TITLE_LINES);
}

void records_close(struct records_reader *reader)
{
	input_close(&reader->input);
}

/*
 * Digits, perhaps as a spreadsheet or NumPy writes them: 7.0, 7,00 or 7.000000e+00. Three digits
 * after the mark may be thousands, which is no guess to make, unless nothing stands before it.
 */
static bool parse_whole(struct field field, uint64_t *value)
{
	const char *end = field.text + field.length, *rest = field.text;
	const char *digits = field.text + (*field.text == '+');
	const char *mark = digits + strspn(digits, "0123456789");
	size_t mantissa = strcspn(digits, "eE");

	if (mark == digits || mark > end)
		return false;
	if (mark == end)
		return take_count(&rest, value) && rest == end;
	if (*mark != '.' && *mark != ',')
		return false;
	if (mark + 1 + strspn(mark + 1, "0") == end)
		return take_count(&rest, value) && (end - mark != 4 || !*value);
	/* With an exponent, only if there are so many digits that none was rounded off. */
	return digits + mantissa < end && take_count(&rest, value) && rest == end &&
	       snprintf(NULL, 0, "%" PRIu64, *value) < (int)mantissa;
}

static int next_row(struct records_reader *reader, char **line)
{
	int ret;

	do
		ret = lines_next(&reader->lines, line);
	while (*line &&
	       (*make_plain(*line) == '#' || !(*line)[strspn(*line, SEPARATORS "\"\x1a")]));
	return ret;
}

static int parse_row(struct records_reader *reader, const char *line, uint64_t *choice)
{
	struct field block_field = { .text = "" }, choice_field = { .text = "" };
	int ret = csv_width_check(&reader->width, &reader->lines, line, reader->separator);
	uint64_t block;

	if (ret)
		return ret;
	for (int column = 0; line; column++) {
		struct field field = csv_field(&line, reader->separator);

		if (column == reader->block_column)
			block_field = field;
		if (column == reader->choice_column)
			choice_field = field;
		if ((size_t)column >= reader->width.named && field.length)
			return fail_at(
				reader,
				"more than the header's %zu columns; quote a value that holds '%c'",
				reader->width.named, reader->separator);
	}
	if (!parse_whole(block_field, &block) || block != reader->next_block)
		return fail_at(reader,
			       "block is '%.*s', not %" PRIu64
			       "; give each block a row, in order from 0, in plain digits",
			       block_field.length, block_field.text, reader->next_block);
	if (!parse_whole(choice_field, choice) || *choice >= reader->candidates)
		return fail_at(reader,
			       "choice is '%.*s'; use plain digits, from 0 to %" PRIu64
			       " for this scheme",
			       choice_field.length, choice_field.text, reader->candidates - 1);
	return 0;
}

int records_read(struct records_reader *reader, struct crest_block *records, size_t count)
{
	for (size_t i = 0; i < count; i++, reader->next_block++) {
		char *line;
		int ret = next_row(reader, &line);

		if (ret)
			return ret;
		if (!line)
			return kit_fail("%s has no row for block %" PRIu64
					"; use the records that were written with these samples",
					reader->input.name, reader->next_block);
		records[i] = (struct crest_block){ 0 };
		ret = parse_row(reader, line, &records[i].choice);
		if (ret)
			return ret;
	}
	return 0;
}

int records_finish(struct records_reader *reader)
{
	char *line;
	int ret = next_row(reader, &line);

	if (line)
		kit_warn("%s:%" PRIu64 ": the samples end after %" PRIu64
			 " block%s; the rows from here on are not used",
			 reader->input.name, reader->lines.number, reader->next_block,
			 plural(reader->next_block));
	return ret;
}

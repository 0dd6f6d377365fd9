/* SPDX-License-Identifier: MIT */
/* What the parts of the reader of text share. */
#ifndef KIT_CSV_READER_H
#define KIT_CSV_READER_H

#include <inttypes.h>

#include "csv_row.h"
#include "csv_title.h"
#include "csv_width.h"
#include "kit/formats/format.h"
#include "kit/scope.h"

#define CSV_MAX_TITLE_LINES 100
#define CSV_LIST_SIZE 200

#define csv_fail(reader, format, ...)                                                            \
	kit_fail("%s:%" PRIu64 ": " format, (reader)->lines.input->name, (reader)->lines.number, \
		 ##__VA_ARGS__)

/* The line above the data that most likely names its columns. */
struct csv_header {
	uint64_t line; /* 0 if there is none */
	enum csv_names names;
	char text[CSV_MAX_LINE + 1];
};

/* What --columns asks for. */
struct csv_choice {
	const char *text; /* or NULL */
	size_t count;
	struct field names[2];
	size_t numbers[2]; /* from 1; 0 for a name that is not found yet */
	bool from_zero; /* the names are digits, as pandas gives them */
	struct field missing; /* a name that the header lacks */
	size_t likeness; /* of the header so far to the one that is wanted */
};

struct csv_reader {
	struct source *source;
	struct lines lines;
	struct csv_dialect dialect;
	struct csv_choice choice;
	struct csv_width width;
	bool undecided; /* the header is 0,1..., which may be data */
	bool indexed; /* each line starts with its label, which is passed over */
	bool doubted; /* a first line of 0 was taken for data, without a word so far */
	bool again; /* @line was read ahead, and is still to be taken */
	char index_separator;
	uint64_t first_line, rows;
	size_t columns; /* 0 until the first line of data */
	bool pairs; /* the two columns are I and Q */
	bool any_complex, any_real, ended;
	bool summed; /* a line of totals drew its warning */
	bool first_column_counts;
	float first_cell;
	size_t held, given; /* values of @row */
	struct spool *spool; /* all of a table, if only its end shows the order */
	struct csv_header header;
	struct csv_row row;
	char line[CSV_MAX_LINE + 1];
};

/* And not marks or limits. */
static inline bool holds_signal(const struct csv_reader *reader)
{
	return !reader->row.boundless && !reader->row.truths;
}

static inline const char *values_of(const struct csv_reader *reader, const char *line)
{
	if (reader->indexed)
		csv_field(&line, reader->index_separator);
	return line ?: "";
}

/* csv_start.c */
/* Take any line until the data starts, or NULL at the end. The first row sets @columns. */
int csv_look_for_data(struct source *source, const char *line);
/* What to add to a message that no numbers were found. */
const char *csv_words_cure(const struct csv_reader *reader);

/* csv_header.c */
void csv_keep_header(struct csv_reader *reader, const char *line);
/* Without a comment's mark. */
const char *csv_header_cells(const char *line);
/* For a message: the names in the header, or else how many columns there are. */
const char *csv_list_columns(const struct csv_reader *reader, size_t count,
			     char list[CSV_LIST_SIZE]);
/* Fail for what the row found in @column, which counts from 1. */
int csv_refuse_cell(const struct csv_reader *reader, size_t column);
/* Whether the header has @count columns, with I and Q among them. */
bool csv_header_has_parts(const struct csv_reader *reader, size_t count);
void csv_warn_of_title(const struct csv_reader *reader, const char *line);
/* A line above the data that is no row of numbers. */
int csv_take_title(struct csv_reader *reader, const char *line);
/* Whether this first line of data has its label under a header that starts with an empty cell. */
bool csv_has_index(const struct csv_reader *reader, const char *line);
/* Whether @line may be a header of numbers, as pandas writes one, or else the first row. */
bool csv_is_doubtful(const struct csv_reader *reader, const char *line);
/* Decide that by the @next line, or NULL at the end; and warn if it is a guess. */
int csv_settle_header(struct csv_reader *reader, const char *next, bool *is_header);
void csv_warn_of_header(const struct csv_reader *reader, bool is_header);

/* csv_choice.c */
int csv_choice_parse(struct csv_choice *choice, const char *text);
/* Whether a name is still to be found. */
bool csv_choice_is_open(const struct csv_choice *choice);
/* Look for the names in @line. NULL says that no line is left. */
int csv_choice_find(struct csv_reader *reader, const char *line);
/* Make the row of the chosen cells. Above the data, a title leaves it empty. */
int csv_choice_take(struct csv_reader *reader, const char *line);

#endif /* KIT_CSV_READER_H */

/* SPDX-License-Identifier: MIT */
/* The CSV file of --records: a header, then a row for each block. */
#ifndef KIT_RECORDS_H
#define KIT_RECORDS_H

#include "crest.h"
#include "csv/csv_width.h"
#include "output.h"

#define RECORDS_MAX_LINE 65536 /* bytes */

/* Block 0 brings the header. */
int records_write(struct output *output, const struct crest_block *records, uint64_t first_block,
		  size_t count);

struct records_reader {
	struct input input;
	struct lines lines;
	char line[RECORDS_MAX_LINE + 1];
	char separator;
	int block_column, choice_column;
	struct csv_width width;
	uint64_t candidates, next_block;
};

/* Choices must be under @candidates. Closing is safe on one that is zeroed, or failed to open. */
int records_open(struct records_reader *reader, const char *path, uint64_t candidates);
void records_close(struct records_reader *reader);
/* The choices of the next @count blocks. */
int records_read(struct records_reader *reader, struct crest_block *records, size_t count);
/* Warn of rows that were not used. */
int records_finish(struct records_reader *reader);

#endif /* KIT_RECORDS_H */

/* SPDX-License-Identifier: MIT */
/* Printing reports, in JSON and text. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include <stdio.h>

#include "kit/results.h"
#include "message.h"

/*
 * The end of a call of the kit that returned @ret: parse and free its @text, or print its @error.
 * Returns an exit status.
 */
int report_take(json_t **report, int ret, char *text, const struct crest_error *error);
/* Fail unless all that was printed to standard output has been written. */
int report_flush(void);
/* It takes over @report. */
int report_print(json_t *report, FILE *out);

/* An object such as "papr_db", as a line of text. */
void report_levels(FILE *out, const char *label, const json_t *levels);
/* The lines that count the blocks and samples of tx or rx. */
void report_blocks(FILE *out, const json_t *report);

/* Start a line of a text report. */
void report_label(FILE *out, const char *label);
void report_line(FILE *out, const char *label, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif /* CLI_REPORT_H */

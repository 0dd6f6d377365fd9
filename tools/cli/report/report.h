/* SPDX-License-Identifier: MIT */
/* Reports, in JSON and text. A value that could not be made is NULL, and so is what holds it. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include <jansson.h>
#include <stdint.h>
#include <stdio.h>

#include "kit/formats/input.h"

/* What the result of `crest compare --json` says that it is. */
#define RESULT_FORMAT "crest-compare"
#define RESULT_VERSION 1

json_t *report_count(uint64_t count);
/* null if it is not finite. */
json_t *report_number(double number);
/* The same, to a ten-thousandth. */
json_t *report_db(double decibels);
/* null for NULL. Text that is not UTF-8 keeps only its ASCII. */
json_t *report_text(const char *text);

/* These take over @value, as report_print() does @report. */
void report_set(json_t **object, const char *key, json_t *value);
void report_append(json_t **array, json_t *value);
int report_print(json_t *report, FILE *out);

int report_read(json_t **report, struct input *input);
/* NAN if it is no number. */
double report_double(const json_t *value);
/* NAN and "" where @object has no such value. */
double report_value(const json_t *object, const char *key);
const char *report_string(const json_t *object, const char *key);

/* Start a line of a text report. */
void report_label(FILE *out, const char *label);
void report_line(FILE *out, const char *label, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif /* CLI_REPORT_H */

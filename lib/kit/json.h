/* SPDX-License-Identifier: MIT */
/* Making and reading reports. A value that could not be made is NULL, and so is what holds it. */
#ifndef KIT_JSON_H
#define KIT_JSON_H

#include <jansson.h>
#include <stdint.h>

json_t *report_count(uint64_t count);
/* null if it is not finite. */
json_t *report_number(double number);
/* The same, to a ten-thousandth. */
json_t *report_db(double decibels);
/* null for NULL. Text that is not UTF-8 keeps only its ASCII. */
json_t *report_text(const char *text);

/* These take over @value. */
void report_set(json_t **object, const char *key, json_t *value);
void report_append(json_t **array, json_t *value);

/* Copy in the fields of another object. */
void report_merge(json_t **object, json_t *fields);

/* NAN if it is no number. */
double report_double(const json_t *value);
/* NAN and "" where @object has no such value. */
double report_value(const json_t *object, const char *key);
const char *report_string(const json_t *object, const char *key);

#endif

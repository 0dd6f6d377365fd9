// SPDX-License-Identifier: MIT
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "report.h"

#define LABEL_WIDTH 16

json_t *report_count(uint64_t count)
{
	return count <= INT64_MAX ? json_integer(count) : json_real(count);
}

json_t *report_number(double number)
{
	return isfinite(number) ? json_real(number) : json_null();
}

json_t *report_db(double decibels)
{
	/* Adding zero turns -0 into 0. */
	return report_number(round(decibels * 1e4) / 1e4 + 0.0);
}

json_t *report_text(const char *text)
{
	json_t *value = text ? json_string(text) : json_null();
	char *copy = value || !text ? NULL : strdup(text);

	if (!copy)
		return value;
	for (char *c = copy; *c; c++)
		if ((unsigned char)*c > 0x7f)
			*c = '?';
	value = json_string(copy);
	free(copy);
	return value;
}

static void drop(json_t **value)
{
	json_decref(*value);
	*value = NULL;
}

void report_set(json_t **object, const char *key, json_t *value)
{
	if (json_object_set_new(*object, key, value))
		drop(object);
}

void report_append(json_t **array, json_t *value)
{
	if (json_array_append_new(*array, value))
		drop(array);
}

/* main() reports an error in writing. */
int report_print(json_t *report, FILE *out)
{
	char *text = json_dumps(report, JSON_INDENT(2) | JSON_REAL_PRECISION(DBL_DIG));

	json_decref(report);
	if (!text)
		return fail_memory();
	fprintf(out, "%s\n", text);
	free(text);
	return 0;
}

static size_t read_some(void *buffer, size_t size, void *input)
{
	size_t got;

	return input_read(input, buffer, size, 1, &got) ? (size_t)-1 : got;
}

int report_read(json_t **report, struct input *input)
{
	json_error_t error;

	*report = json_load_callback(read_some, input, JSON_REJECT_DUPLICATES, &error);
	if (*report)
		return 0;
	return fail("%s:%d:%d: %s; it must be the output of `crest compare --json`", input->name,
		    error.line, error.column, error.text);
}

double report_double(const json_t *value)
{
	return json_is_number(value) ? json_number_value(value) : NAN;
}

double report_value(const json_t *object, const char *key)
{
	return report_double(json_object_get(object, key));
}

const char *report_string(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

void report_label(FILE *out, const char *label)
{
	fprintf(out, "%-*s ", LABEL_WIDTH - 1, label);
}

void report_line(FILE *out, const char *label, const char *format, ...)
{
	va_list args;

	report_label(out, label);
	va_start(args, format);
	vfprintf(out, format, args);
	va_end(args);
	fputc('\n', out);
}

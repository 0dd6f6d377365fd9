// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"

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

void report_merge(json_t **object, json_t *fields)
{
	if (json_object_update(*object, fields)) {
		json_decref(*object);
		*object = NULL;
	}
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

// SPDX-License-Identifier: MIT
/* The curves as one long table, a point a row. */
#include "compared.h"

/* A canonical spec holds commas, but no quotes. */
static void start_row(FILE *out, const json_t *scheme, const char *curve, const char *unit)
{
	fprintf(out, "\"%s\",%s,%s", report_string(scheme, "scheme"), curve, unit);
}

static void print_cell(FILE *out, const json_t *value)
{
	fputc(',', out);
	if (json_is_integer(value))
		fprintf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
	else if (json_is_real(value))
		fprintf(out, "%.10g", json_real_value(value));
}

static void print_curve(FILE *out, const json_t *scheme, const char *name, const char *x_key,
			const char *y_key)
{
	const json_t *curve = json_object_get(scheme, name), *x = json_object_get(curve, x_key);
	const char *unit = json_string_value(json_object_get(curve, "unit")) ?: x_key;

	for (size_t i = 0; i < json_array_size(x); i++) {
		start_row(out, scheme, name, unit);
		print_cell(out, json_array_get(x, i));
		print_cell(out, json_array_get(json_object_get(curve, y_key), i));
		fputs(",,,,\n", out);
	}
}

static void print_errors(FILE *out, const json_t *scheme, const char *axis, const char *const *keys)
{
	const json_t *points = json_object_get(scheme, "errors");

	for (size_t i = 0; i < json_array_size(points); i++) {
		const json_t *point = json_array_get(points, i);

		start_row(out, scheme, *keys, axis);
		print_cell(out, json_object_get(point, axis));
		for (unsigned int key = 0; key < RATE_KEYS; key++)
			print_cell(out, json_object_get(point, keys[key]));
		fputc('\n', out);
	}
}

void compare_print_csv(const json_t *result, FILE *out)
{
	const json_t *schemes = json_object_get(result, "schemes");

	fputs("scheme,curve,axis,x,y,low,high,errors,trials\n", out);
	for (size_t i = 0; i < json_array_size(schemes); i++) {
		const json_t *scheme = json_array_get(schemes, i);

		print_curve(out, scheme, "ccdf", "papr_db", "share");
		print_errors(out, scheme, compare_axis(result), bit_rate_keys);
		print_errors(out, scheme, compare_axis(result), symbol_rate_keys);
		print_curve(out, scheme, "spectrum", "frequency", "power_db");
	}
}

// SPDX-License-Identifier: MIT
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "progress.h"
#include "report.h"

#define LABEL_WIDTH 16

int report_take(json_t **report, int ret, char *text, const struct crest_error *error)
{
	progress_clear();
	*report = ret < 0 ? NULL : json_loads(text, 0, NULL);
	free(text);
	if (ret < 0)
		return fail_request(error);
	return *report ? 0 : fail_memory();
}

int report_flush(void)
{
	return fflush(stdout) || ferror(stdout) ? fail("standard output: cannot write it: %m") : 0;
}

/* report_flush() tells of an error in writing. */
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

void report_levels(FILE *out, const char *label, const json_t *levels)
{
	double mean = report_value(levels, "mean"), max = report_value(levels, "max");
	const char *key, *unit = isnan(mean) ? " dB" : "";
	const json_t *level;

	report_label(out, label);
	if (isnan(max)) {
		fputs("none: the signal is silent\n", out);
		return;
	}
	if (!isnan(mean))
		fprintf(out, "mean %.2f dB, ", mean);
	json_object_foreach((json_t *)levels, key, level) {
		if (*key != '1')
			continue;
		fprintf(out, "%.2f%s at %s, ",
			json_is_null(level) ? -INFINITY : report_double(level), unit, key);
		unit = "";
	}
	fprintf(out, "max %.2f%s\n", max, unit);
}

void report_blocks(FILE *out, const json_t *report)
{
	const char *payload = report_string(report, "payload");

	report_line(out, "blocks", "%.0f of %.0f %s", report_value(report, "blocks"),
		    report_value(report,
				 strcmp(payload, "bits") ? "symbols_per_block" : "bits_per_block"),
		    payload);
	report_line(out, "samples", "%.0f", report_value(report, "samples"));
}

// SPDX-License-Identifier: MIT
/* The report for people: a row for each scheme, then the error rates and the pick. */
#include <math.h>
#include <string.h>
#include <sys/param.h>

#include "compared.h"

#define MAX_COLUMNS 48
#define CELL_SIZE 32

struct column {
	const char *above, *title; /* the two lines of the heading */
	const char *object, *key; /* @object is NULL for a key of the scheme itself */
	int decimals;
};

static const struct column costs[] = {
	{ "CM", "dB", NULL, "cubic_metric_db", 2 },
	{ "", "bits", NULL, "bits_per_block", 0 },
	{ "side", "bits", NULL, "side_information_bits", 0 },
	{ "power", "dB", NULL, "power_change_db", 2 },
	{ "EVM", "%", NULL, "evm_percent", 1 },
	{ "leak", "%", NULL, "leak_percent", 1 },
	{ "blocks", "/s", NULL, "blocks_per_second", 0 },
	{ "complex", "mults", NULL, "multiplications", 0 },
	{ "", "adds", NULL, "additions", 0 },
};

static const struct column missed = { "over", "target", NULL, "missed_blocks", 0 };

static const struct column amplified[] = {
	{ "amp.", "EVM %", "amplified", "evm_percent", 2 },
	{ "ACLR", "dB", "amplified", "aclr_db", 1 },
};

static int format_cell(char *cell, const json_t *scheme, const struct column *column)
{
	double value = report_value(
		column->object ? json_object_get(scheme, column->object) : scheme, column->key);

	if (isnan(value))
		return snprintf(cell, CELL_SIZE, "-");
	/* Never -0.00 */
	if (fabs(value) < 0.5 / exp10(column->decimals))
		value = 0;
	return snprintf(cell, CELL_SIZE, "%.*f", column->decimals, value);
}

/* The mean, each share and the maximum; the gain leaves out the two ends if it has shares. */
static size_t add_levels(struct column *columns, size_t count, const json_t *scheme,
			 const char *above, const char *object, bool ends)
{
	json_t *levels = json_object_get(scheme, object);
	size_t first = count;

	ends = ends || json_object_size(levels) == 2;
	if (ends)
		columns[count++] = (struct column){ "", "mean", object, "mean", 2 };
	for (void *at = json_object_iter(levels); at; at = json_object_iter_next(levels, at)) {
		const char *key = json_object_iter_key(at);

		if (*key == '1')
			columns[count++] = (struct column){ "", key, object, key, 2 };
	}
	if (ends)
		columns[count++] = (struct column){ "", "max", object, "max", 2 };
	columns[first].above = above;
	return count;
}

static int name_width(const json_t *schemes)
{
	size_t width = strlen("scheme");

	for (size_t i = 0; i < json_array_size(schemes); i++)
		width = MAX(width, strlen(report_string(json_array_get(schemes, i), "scheme")));
	return width;
}

static void print_rows(const json_t *schemes, const struct column *columns, size_t count, FILE *out)
{
	int names = name_width(schemes), widths[MAX_COLUMNS];
	char cell[CELL_SIZE];

	for (size_t c = 0; c < count; c++) {
		widths[c] = MAX(strlen(columns[c].above), strlen(columns[c].title));
		for (size_t i = 0; i < json_array_size(schemes); i++) {
			int width = format_cell(cell, json_array_get(schemes, i), &columns[c]);

			widths[c] = MAX(widths[c], width);
		}
		widths[c] += *columns[c].above ? 2 : 1;
	}
	fprintf(out, "%*s", names, "");
	for (size_t c = 0, gap = 0; c < count; c++) {
		gap += widths[c];
		if (*columns[c].above) {
			fprintf(out, "%*s", (int)gap, columns[c].above);
			gap = 0;
		}
	}
	fprintf(out, "\n%-*s", names, "scheme");
	for (size_t c = 0; c < count; c++)
		fprintf(out, "%*s", widths[c], columns[c].title);
	fputs("  by\n", out);
	for (size_t i = 0; i < json_array_size(schemes); i++) {
		const json_t *scheme = json_array_get(schemes, i);
		const char *source = report_string(scheme, "arithmetic_source");

		fprintf(out, "%-*s", names, report_string(scheme, "scheme"));
		for (size_t c = 0; c < count; c++) {
			format_cell(cell, scheme, &columns[c]);
			fprintf(out, "%*s", widths[c], cell);
		}
		fprintf(out, "%s%s\n", *source ? "  " : "", source);
	}
}

static void print_schemes(const json_t *result, FILE *out)
{
	const json_t *schemes = json_object_get(result, "schemes");
	const json_t *first = json_array_get(schemes, 0);
	struct column columns[MAX_COLUMNS];
	size_t count = add_levels(columns, 0, first, "PAPR", "papr_db", true);

	count = add_levels(columns, count, first, "gain", "gain_db", false);
	for (size_t i = 0; json_object_get(first, "amplified") && i < ARRAY_SIZE(amplified); i++)
		columns[count++] = amplified[i];
	for (size_t i = 0; i < ARRAY_SIZE(costs); i++)
		columns[count++] = costs[i];
	for (size_t i = 0; i < json_array_size(schemes); i++) {
		if (!isnan(report_value(json_array_get(schemes, i), missed.key))) {
			columns[count++] = missed;
			break;
		}
	}
	print_rows(schemes, columns, count, out);
}

static void print_rate(const json_t *point, const char *const *keys, FILE *out)
{
	fprintf(out, "  %8.2e  %8.2e..%8.2e %10.0f", report_value(point, keys[RATE]),
		report_value(point, keys[RATE_LOW]), report_value(point, keys[RATE_HIGH]),
		report_value(point, keys[RATE_ERRORS]));
}

static void print_errors(const json_t *result, FILE *out)
{
	const json_t *schemes = json_object_get(result, "schemes");
	int names = name_width(schemes);

	fprintf(out, "\nErrors: channel %s, equaliser %s\n%-*s  %6s %6s",
		report_string(result, "channel"), report_string(result, "equaliser"), names,
		"scheme", "Es/N0", "Eb/N0");
	for (int i = 0; i < 2; i++)
		fprintf(out, "  %8s  %18s %10s", i ? "SER" : "BER", "95% interval", "errors");
	fputc('\n', out);
	for (size_t i = 0; i < json_array_size(schemes); i++) {
		const json_t *scheme = json_array_get(schemes, i);
		const json_t *points = json_object_get(scheme, "errors");

		for (size_t p = 0; report_value(scheme, "blocks") && p < json_array_size(points);
		     p++) {
			const json_t *point = json_array_get(points, p);

			fprintf(out, "%-*s  %6.2f %6.2f", names,
				p ? "" : report_string(scheme, "scheme"),
				report_value(point, "snr_db"), report_value(point, "ebn0_db"));
			print_rate(point, bit_rate_keys, out);
			print_rate(point, symbol_rate_keys, out);
			fputc('\n', out);
		}
	}
}

static void print_best(const json_t *result, const json_t *best, FILE *out)
{
	const json_t *picks = json_object_get(best, "picks");
	const char *axis = compare_axis(result);

	fprintf(out, "\n%s a PAPR (%s) of at most %g dB%c\n",
		json_array_size(picks) ? "Fewest errors with" : "No scheme has",
		report_string(best, "level"), report_value(best, "max_papr_db"),
		json_array_size(picks) ? ':' : '.');
	for (size_t i = 0; i < json_array_size(picks); i++) {
		const json_t *pick = json_array_get(picks, i);
		const json_t *close = json_object_get(pick, "close");

		fprintf(out, "  at %s %g dB: %s, BER %.2e", *axis == 's' ? "Es/N0" : "Eb/N0",
			report_value(pick, axis), report_string(pick, "scheme"),
			report_value(pick, "ber"));
		for (size_t c = 0; c < json_array_size(close); c++)
			fprintf(out, "%s %s", c ? "" : "; too close to tell from",
				json_string_value(json_array_get(close, c)));
		fputc('\n', out);
	}
}

static void print_need(const json_t *need, int names, FILE *out)
{
	static const struct column figures[] = {
		{ .key = "output_db", .decimals = 1 },
		{ .key = "input_db", .decimals = 1 },
		{ .key = "evm_percent", .decimals = 2 },
		{ .key = "aclr_db", .decimals = 1 },
	};
	const char *limit = report_string(need, "limited_by");
	char cell[CELL_SIZE];

	fprintf(out, "%-*s", names, report_string(need, "scheme"));
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		format_cell(cell, need, &figures[i]);
		fprintf(out, " %7s", cell);
	}
	if (*limit)
		fputs(strcmp(limit, "evm") ? "  ACLR" : "  EVM", out);
	if (*limit && isnan(report_value(need, "input_db")))
		fprintf(out, ", even at %d dB%s", MAX_BACKOFF_DB,
			strcmp(limit, "evm") ? ": the signal's own leakage" : "");
	else if (!*limit && !isnan(report_value(need, "input_db")))
		fputs("  nothing, at the hardest drive tried", out);
	fputc('\n', out);
}

static void print_backoffs(const json_t *result, const json_t *backoff, FILE *out)
{
	const json_t *ranking = json_object_get(backoff, "ranking");
	double evm = report_value(backoff, "max_evm_percent");
	double aclr = report_value(backoff, "min_aclr_db");
	int names = name_width(json_object_get(result, "schemes"));

	fputs("\nLeast back-off, in dB, for", out);
	if (!isnan(evm))
		fprintf(out, " an EVM of %g%%%s", evm, isnan(aclr) ? "" : " and");
	if (!isnan(aclr))
		fprintf(out, " an ACLR of %g dB", aclr);
	fprintf(out, ":\n%-*s %7s %7s %7s %7s  limited by\n", names, "scheme", "output", "input",
		"EVM %", "ACLR");
	for (size_t i = 0; i < json_array_size(ranking); i++)
		print_need(json_array_get(ranking, i), names, out);
}

void compare_print_table(const json_t *result, FILE *out)
{
	const char *amplifier = report_string(result, "amplifier");

	fprintf(out, "%s; %.0f blocks on %s%s%s. PAPR and gain in dB.\n\n",
		report_string(result, "label"), report_value(result, "blocks"),
		report_string(result, "engine"), *amplifier ? "; amplifier " : "", amplifier);
	print_schemes(result, out);
	if (json_object_get(result, "backoff"))
		print_backoffs(result, json_object_get(result, "backoff"), out);
	if (json_object_get(result, "snr_axis"))
		print_errors(result, out);
	if (json_object_get(result, "best"))
		print_best(result, json_object_get(result, "best"), out);
}

// SPDX-License-Identifier: MIT
/* A saved result, as `crest plot` and `crest compare --merge` take it. gnuplot is not run. */
#include <stdlib.h>

#include "harness.h"
#include "plot/figures.h"
#include "plot/panel.h"
#include "report/compared.h"

static void plot(json_t *result, size_t copies, FILE *out)
{
	const struct plot plot = { .results = (json_t *[]){ result, result }, .count = copies };
	struct panel panels[PLOT_MAX_PANELS];
	struct plot_text title;
	struct figures figures;
	size_t count;
	struct plot_curve *curves = plot_curves(&plot, &count);

	assert(curves);
	plot_title(&plot, &title);
	figures_find(&figures, &plot, curves, count);
	count = panels_find(panels, PLOT_ALL, curves, count);
	for (size_t i = 0; i < count; i++)
		panel_draw(&panels[i], !i && panels[i].kind == PLOT_CCDF, out);
	free(curves);
}

static json_t *parse(char *text)
{
	json_t *report = json_loads(text, 0, NULL);

	assert(report);
	free(text);
	return report;
}

static void merge(const char *path, FILE *out)
{
	const struct crest_comparing job = { .merge = (const char *[]){ path, NULL } };
	json_t *result;
	char *text;

	if (crest_compare(&job, &text, NULL, NULL))
		return;
	result = parse(text);
	compare_print_table(result, out);
	compare_print_csv(result, out);
	json_decref(result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct crest_file file = { .path = fuzz_file(data, size), .format = "bits" };
	char *text = fuzz_text(data, size), *report;
	FILE *out = fopen("/dev/null", "we");
	struct crest_source *source;

	if (!out || crest_source_open(&source, &file, NULL, NULL))
		abort();
	if (!crest_report_read(source, &report, NULL)) {
		json_t *result = parse(report);

		plot(result, 1, out);
		plot(result, 2, out);
		json_decref(result);
	}
	if (!fuzz_is_slow(text))
		merge(file.path, out);
	crest_source_close(source);
	fclose(out);
	free(text);
	return 0;
}

// SPDX-License-Identifier: MIT
/* A saved comparison, as `crest plot` and `crest compare --merge` take it. gnuplot is not run. */
#include <stdlib.h>

#include "kit/sim/compare/comparison.h"
#include "harness.h"
#include "plot/panel.h"
#include "kit/formats/saved.h"
#include "report/report.h"

static void plot(json_t *result, FILE *out)
{
	const struct plot plot = { .results = (json_t *[]){ result, result }, .count = 2 };
	struct panel panels[PLOT_MAX_PANELS];
	struct plot_text title;
	size_t count;
	struct plot_curve *curves = plot_curves(&plot, &count);

	assert(curves);
	plot_title(&plot, &title);
	count = panels_find(panels, PLOT_ALL, curves, count);
	for (size_t i = 0; i < count; i++)
		panel_draw(&panels[i], !i && panels[i].kind == PLOT_CCDF, out);
	free(curves);
}

static void merge(const char *path, FILE *out)
{
	struct comparison *comparison = calloc(1, sizeof(*comparison));

	assert(comparison);
	if (!shards_merge(comparison, (char *[]){ (char *)path }, 1)) {
		json_t *result = compare_result(comparison);

		assert(result);
		compare_print_table(result, out);
		compare_print_csv(result, out);
		json_decref(shards_json(comparison));
		json_decref(result);
	}
	compare_free(comparison);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *path = fuzz_file(data, size);
	char *text = fuzz_text(data, size);
	FILE *out = fopen("/dev/null", "we");
	json_t *result = NULL;
	struct input input;

	assert(out);
	if (!input_open(&input, path) && !report_read(&result, &input)) {
		if (!plot_result_check(result, path))
			plot(result, out);
		if (!fuzz_is_slow(text))
			merge(path, out);
	}
	json_decref(result);
	input_close(&input);
	fclose(out);
	free(text);
	return 0;
}

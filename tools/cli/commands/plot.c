// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdlib.h>

#include "args/flags.h"
#include "plot/page.h"
#include "plot/gnuplot.h"
#include "report/report.h"

struct settings {
	const char *output, *title;
	unsigned int only;
	bool no_title, theory;
};

static const struct flag flags[] = {
	{ "output", "FILE", "the picture: .svg, .png or .pdf", FLAG(text, struct settings, output),
	  .letter = 'o' },
	{ "only", "PANEL", "all, ccdf, ber, ser, spectrum, error, amam or ampm",
	  FLAG(choice, struct settings, only), .fallback = "all", .names = plot_panel_names },
	{ "theory", NULL, "add the CCDF that theory gives plain OFDM",
	  FLAG(switch, struct settings, theory) },
	{ "title", "TEXT", "in place of what the runs have in common",
	  FLAG(text, struct settings, title) },
	{ "no-title", NULL, "leave it out, as above a caption",
	  FLAG(switch, struct settings, no_title) },
	{}
};

static int load(json_t **result, const char *path, const struct picture *picture)
{
	const struct crest_file file = { .path = path, .format = "bits" };
	struct crest_source *source;
	struct crest_error error;
	char *text;
	int ret;

	if (crest_source_open(&source, &file, &terminal, &error))
		return fail_request(&error);
	ret = picture->sink ? picture_check(picture, source) : 0;
	if (!ret) {
		ret = crest_report_read(source, &text, &error);
		ret = report_take(result, ret, text, &error);
	}
	crest_source_close(source);
	return ret;
}

static int check_usage(const struct call *call)
{
	const struct settings *settings = call->settings;
	json_t *title = json_string(settings->title ?: "");

	if (!title)
		return refuse("--title is not UTF-8; convert it, as iconv does");
	json_decref(title);
	if (!call->operand_count)
		return refuse(
			"name at least one result of `crest compare --json` or `crest measure --json`");
	if (settings->output)
		return plot_check(settings->output);
	if (call->json || settings->title || settings->only > PLOT_CCDF)
		return refuse("--json, --title and --only are for a picture; add -o FILE.svg");
	return gnuplot_found() ? 0 : fail("there is no gnuplot to draw with; " GNUPLOT_CURE);
}

static int draw(const struct call *call, json_t *const *results, const struct picture *picture)
{
	const struct settings *settings = call->settings;
	struct plot plot = { results, call->operand_count, settings->only,
			     settings->no_title ? "" : settings->title, settings->theory };
	int ret;

	if (!settings->output)
		return plot_terminal(&plot, stdout);
	ret = plot_write(&plot, picture);
	if (ret || !call->json)
		return ret;
	return report_print(json_pack("{so so}", "output", report_text(settings->output), "results",
				      report_count(plot.count)),
			    stdout);
}

static int run(const struct call *call)
{
	const struct settings *settings = call->settings;
	struct picture picture = {};
	json_t **results;
	int ret = check_usage(call);

	if (ret)
		return ret;
	results = calloc(call->operand_count, sizeof(json_t *));
	if (!results)
		return fail_memory();
	if (settings->output)
		ret = picture_open(&picture, settings->output);
	for (unsigned int i = 0; !ret && i < call->operand_count; i++)
		ret = load(&results[i], call->operands[i], &picture);
	ret = ret ?: draw(call, results, &picture);

	for (unsigned int i = 0; i < call->operand_count; i++)
		json_decref(results[i]);
	free(results);
	picture_close(&picture);
	return ret;
}

const struct command plot_command = {
	.name = "plot",
	.summary = "draw saved comparisons or measurements in one picture",
	.usage = "  crest plot RESULT.json... [-o FILE]\n",
	.about = "Overlay results of `crest compare --json`, whose grids and channels may differ:\n"
		 "the CCDF of the PAPR, the spectrum, and error rates where there are any.\n"
		 "Results of `crest measure --json`, such as before and after, get a table too.\n"
		 "Without -o, draw the CCDF in text. - is standard input. It needs gnuplot.\n",
	.examples = "  crest compare --fft 64 ofdm slm --json >64.json\n"
		    "  crest compare --fft 1024 ofdm slm --json >1024.json\n"
		    "  crest plot 64.json 1024.json --only ccdf -o sizes.pdf\n"
		    "  crest measure after.cf32 --reference before.cf32 --json >after.json\n"
		    "  crest plot before.json after.json -o both.png\n",
	.flags = flags,
	.settings_size = sizeof(struct settings),
	.max_operands = UINT_MAX,
	.run = run,
};

// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "report/message.h"
#include "figures.h"
#include "gnuplot.h"
#include "panel.h"

/* Lengths are in points. */
#define PANEL_WIDTH 340
#define PANEL_HEIGHT 250
#define LINE_HEIGHT 13
#define LETTER_WIDTH 5.8 /* enough for most */
#define SAMPLE_WIDTH 48 /* of a line in the key, with the space around it */
#define FIGURE_WIDTH 48
#define HEADING_ROWS 2
#define PNG_SCALE 4

#define TEXT_COLUMNS 80
#define TEXT_MAX_COLUMNS 120
#define TEXT_ROWS 24

const char *const plot_panel_names[] = { "all",	  "ccdf", "ber",  "ser", "spectrum",
					 "error", "amam", "ampm", NULL };

/*
 * From the top: the title, the panels in rows, and one key for them all. For measurements the key
 * is the first column of a table, with notes under it.
 */
struct page {
	struct gnuplot gnuplot;
	struct plot_text title;
	struct plot_curve *curves;
	size_t curve_count;
	struct panel panels[PLOT_MAX_PANELS];
	struct figures figures;
	size_t panel_count, columns, key_rows;
	bool wide_first; /* that panel has a row to itself */
	double width, height, title_height, key_left, key_top, key_column_width;
};

static int page_open(struct page *page, const struct plot *plot)
{
	*page = (struct page){};
	page->curves = plot_curves(plot, &page->curve_count);
	if (!page->curves)
		return fail_memory();
	plot_title(plot, &page->title);
	page->panel_count = panels_find(page->panels, plot->only, page->curves, page->curve_count);
	figures_find(&page->figures, plot, page->curves, page->curve_count);
	return gnuplot_open(&page->gnuplot);
}

static void page_close(struct page *page)
{
	gnuplot_close(&page->gnuplot);
	free(page->curves);
}

/* The width of the table and its notes, or of one name in a key. */
static double least_key_width(struct page *page)
{
	const struct figures *figures = &page->figures;
	double width;

	page->key_column_width = 0;
	for (size_t i = 0; i < page->curve_count; i++)
		page->key_column_width =
			fmax(page->key_column_width,
			     SAMPLE_WIDTH + LETTER_WIDTH * page->curves[i].name.letters);
	width = page->key_column_width + figures->column_count * FIGURE_WIDTH;
	for (size_t i = 0; i < figures->note_count; i++)
		width = fmax(width, LETTER_WIDTH * figures->notes[i].letters);
	return figures->column_count ? width + LINE_HEIGHT : width;
}

/* Where a measurement's panels would leave a gap, its spectrum fills the top row. */
static void widen_spectrum(struct page *page)
{
	if (!page->figures.column_count || page->panel_count < 3 || page->panel_count % 2 == 0)
		return;
	for (size_t i = 0; !page->wide_first && i < page->panel_count; i++) {
		struct panel panel = page->panels[i];

		page->wide_first = panel.kind == PLOT_SPECTRUM;
		if (page->wide_first) {
			memmove(page->panels + 1, page->panels, i * sizeof(panel));
			page->panels[0] = panel;
		}
	}
}

static void lay_out(struct page *page)
{
	const struct figures *figures = &page->figures;
	double key_width = least_key_width(page);
	size_t rows, key_columns;

	widen_spectrum(page);
	page->columns = page->panel_count > 1 ? 2 : 1;
	rows = (page->panel_count + page->columns - 1) / page->columns;
	page->width = fmax(PANEL_WIDTH * page->columns,
			   fmax(key_width, LETTER_WIDTH * page->title.letters));

	key_columns = figures->column_count ? 1 : page->width / key_width;
	page->key_rows = (page->curve_count + key_columns - 1) / key_columns;
	key_columns = (page->curve_count + page->key_rows - 1) / page->key_rows;
	page->key_left = (page->width - key_columns * key_width) / 2;

	page->title_height = page->title.letters ? 1.5 * LINE_HEIGHT : 0;
	page->key_top = page->title_height + rows * PANEL_HEIGHT +
			(figures->column_count ? 1 + HEADING_ROWS : 1) * LINE_HEIGHT;
	page->height = page->key_top + page->key_rows * LINE_HEIGHT;
	if (figures->note_count)
		page->height += (figures->note_count + 0.5) * LINE_HEIGHT;
}

static void set_terminal(const struct page *page, enum picture_kind kind, FILE *script)
{
	double width = ceil(page->width), height = ceil(page->height);

	fputs("set encoding utf8\nset terminal ", script);
	if (kind == PICTURE_SVG)
		fprintf(script, "svg size %g,%g font 'sans-serif,10'", width, height);
	else if (kind == PICTURE_PDF)
		fprintf(script,
			"pdfcairo size %gin,%gin font 'sans,10' fontscale 0.7 linewidth 2 pointscale 1.3",
			width / 72, height / 72);
	else
		fprintf(script,
			"pngcairo size %g,%g font 'sans,10' fontscale %g linewidth %d pointscale %d",
			width * PNG_SCALE, height * PNG_SCALE, 0.7 * PNG_SCALE, PNG_SCALE,
			PNG_SCALE);
	fputs(" dashlength 2 background 'white'\n", script);
}

/*
 * Marks and dashes tell the curves apart without the colours, which are Okabe and Ito's.
 * A recording's curves are too rough for dashes.
 * The blank behind an error bar's mark would hide other curves, and cannot have a size of 0.
 */
static void set_styles(const struct page *page, FILE *script)
{
	static const char *const colours[] = { "000000", "0072b2", "d55e00", "009e73",
					       "cc79a7", "e69f00", "56b4e9" };
	static const char *const dashes[] = { "solid", "(6,3)", "(1,2)", "(8,3,1,3)", "(3,3)" };
	static const int marks[] = { 6, 5, 8, 13, 2, 7, 4, 9, 12, 1, 10, 11 };

	for (size_t i = 0; i < page->curve_count; i++)
		fprintf(script,
			"set style line %zu linecolor rgb '#%s' linewidth 1.1 dashtype %s "
			"pointtype %d pointsize 0.55\n",
			i + 1, colours[i % ARRAY_SIZE(colours)],
			dashes[page->figures.column_count ? 0 : i % ARRAY_SIZE(dashes)],
			marks[i % ARRAY_SIZE(marks)]);
	fputs("set grid xtics ytics linetype 1 linecolor rgb '#d0d0d0' linewidth 0.5\n"
	      "set border linewidth 0.7\nset clip two\nunset key\n"
	      "set xlabel offset 0,0.4\nset format x '%g'\nset pointintervalbox 0.02\n",
	      script);
}

static void put_position(const struct page *page, double x, double y, FILE *script)
{
	fprintf(script, " screen %.5f,%.5f ", x / page->width, 1 - y / page->height);
}

static void put_label(const struct page *page, const char *text, const char *how, double x,
		      double y, FILE *script)
{
	fputs("set label ", script);
	gnuplot_string(script, text);
	fputs(" at", script);
	put_position(page, x, y, script);
	fprintf(script, "%s noenhanced\n", how);
}

/* gnuplot's own key belongs to one panel, and drops what does not fit there. */
static void put_key(const struct page *page, FILE *script)
{
	for (size_t i = 0; i < page->curve_count; i++) {
		size_t column = i / page->key_rows, row = i % page->key_rows;
		double x = page->key_left + column * page->key_column_width;
		double y = page->key_top + row * LINE_HEIGHT;
		char mark[64];

		fputs("set arrow from", script);
		put_position(page, x + 0.15 * SAMPLE_WIDTH, y, script);
		fputs("to", script);
		put_position(page, x + 0.85 * SAMPLE_WIDTH, y, script);
		fprintf(script, "nohead linestyle %zu\n", i + 1);
		snprintf(mark, sizeof(mark), "point linestyle %zu", i + 1);
		put_label(page, "", mark, x + 0.5 * SAMPLE_WIDTH, y, script);
		put_label(page, page->curves[i].name.bytes, "left", x + SAMPLE_WIDTH, y, script);
	}
}

static void put_figures(const struct page *page, FILE *script)
{
	const struct figures *figures = &page->figures;
	double left = page->key_left + page->key_column_width, y = page->key_top;
	char text[FIGURE_SIZE];

	for (size_t c = 0; c < figures->column_count; c++) {
		const struct figure *figure = figures->columns[c];
		double x = left + (c + 1) * FIGURE_WIDTH;

		put_label(page, figure->above, "right", x, y - 2 * LINE_HEIGHT, script);
		put_label(page, figure->title, "right", x, y - LINE_HEIGHT, script);
		for (size_t i = 0; i < page->curve_count; i++) {
			figure_text(text, figure, page->curves[i].result);
			put_label(page, text, "right", x, y + i * LINE_HEIGHT, script);
		}
	}
	y += (page->key_rows + 0.5) * LINE_HEIGHT;
	for (size_t i = 0; i < figures->note_count; i++)
		put_label(page, figures->notes[i].bytes, "left",
			  page->key_left + 0.15 * SAMPLE_WIDTH, y + i * LINE_HEIGHT, script);
}

static void put_page(const struct page *page, enum picture_kind kind, FILE *script)
{
	double width = page->width / page->columns;

	set_terminal(page, kind, script);
	set_styles(page, script);
	fputs("set multiplot\n", script);
	put_label(page, page->title.bytes, "center", page->width / 2, LINE_HEIGHT, script);
	put_key(page, script);
	put_figures(page, script);
	for (size_t i = 0; i < page->panel_count; i++) {
		size_t cell = i + (i && page->wide_first);
		size_t row = cell / page->columns, column = cell % page->columns;
		double own_width = !i && page->wide_first ? page->width : width;
		double x = column * width, y = page->title_height + row * PANEL_HEIGHT;

		fprintf(script,
			"set lmargin at screen %.5f\nset rmargin at screen %.5f\n"
			"set tmargin at screen %.5f\nset bmargin at screen %.5f\n",
			(x + 4.6 * LINE_HEIGHT) / page->width,
			(x + own_width - LINE_HEIGHT) / page->width,
			1 - (y + 0.7 * LINE_HEIGHT) / page->height,
			1 - (y + PANEL_HEIGHT - 3.4 * LINE_HEIGHT) / page->height);
		panel_draw(&page->panels[i], false, script);
		fputs("unset label\nunset arrow\nunset object\n", script);
	}
	fputs("unset multiplot\n", script);
}

static int draw(struct page *page, const struct plot *plot, const struct picture *picture)
{
	if (!page->panel_count && (plot->only == PLOT_BER || plot->only == PLOT_SER))
		return fail("%s: the results hold no errors; run `crest compare` with a low --snr",
			    picture->path);
	if (!page->panel_count)
		return fail("%s: the results hold no such curve to draw", picture->path);
	lay_out(page);
	put_page(page, picture->kind, page->gnuplot.script);
	return gnuplot_run(&page->gnuplot) ?:
		       picture_save(picture, page->gnuplot.picture, page->gnuplot.size);
}

int plot_write(const struct plot *plot, const struct picture *picture)
{
	struct page page;
	int ret = page_open(&page, plot);

	ret = ret ?: draw(&page, plot, picture);
	page_close(&page);
	return ret;
}

int plot_file(const struct plot *plot, const char *path)
{
	struct picture picture;
	int ret = picture_open(&picture, path) ?: plot_write(plot, &picture);

	picture_close(&picture);
	return ret;
}

static int text_columns(FILE *out)
{
	struct winsize window;

	if (ioctl(fileno(out), TIOCGWINSZ, &window) || window.ws_col < TEXT_COLUMNS / 2)
		return TEXT_COLUMNS;
	return window.ws_col < TEXT_MAX_COLUMNS ? window.ws_col : TEXT_MAX_COLUMNS;
}

static int draw_text(struct page *page, FILE *out)
{
	int ret;

	fprintf(page->gnuplot.script,
		"set terminal dumb nofeed noenhanced size %d,%d\nunset key\nset border 3\n"
		"set tics nomirror scale 0\n",
		text_columns(out) - 1, TEXT_ROWS);
	panel_draw(&page->panels[0], true, page->gnuplot.script);
	ret = gnuplot_run(&page->gnuplot);
	if (ret)
		return ret;
	fputs(strcmp(page->panels[0].unit, "blocks") ?
		      "Share of samples above a power over the mean (CCDF)\n" :
		      "Share of blocks above a PAPR (CCDF)\n",
	      out);
	for (char *rest = page->gnuplot.picture; rest;) {
		const char *line = strsep(&rest, "\n");
		int length = strlen(line);

		while (length && line[length - 1] == ' ')
			length--;
		if (length)
			fprintf(out, "%.*s\n", length, line);
	}
	for (size_t i = 0; i < page->curve_count; i++)
		fprintf(out, "  %c  %s\n", panel_letter(i), page->curves[i].name.bytes);
	return 0;
}

int plot_terminal(const struct plot *wanted, FILE *out)
{
	struct plot plot = { .results = wanted->results,
			     .count = wanted->count,
			     .only = PLOT_CCDF,
			     .theory = wanted->theory };
	struct page page;
	int ret;

	if (!gnuplot_found()) {
		say("to see the CCDF here, " GNUPLOT_CURE);
		return 0;
	}
	ret = page_open(&page, &plot);
	if (!ret && page.panel_count)
		ret = draw_text(&page, out);
	page_close(&page);
	return ret;
}

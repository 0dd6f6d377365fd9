// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "report/message.h"
#include "panel.h"
#include "report/report.h"

/* Under this, an empty tone holds only rounding errors. */
#define SPECTRUM_FLOOR_DB (-100)
/* The PAPR axis starts where the first curve has fallen this far. */
#define CCDF_KNEE 0.98
/* Under the decade that has this many blocks above it, a CCDF is mostly chance. */
#define CCDF_BLOCKS 10
/* Letters between two points of a curve in text. */
#define TEXT_STEPS 24
/* The share of a panel's width that an ACLR takes. */
#define ROOM_FOR_TEXT 0.2
#define TRANSFER_RANGE_DB 30

struct point {
	double x, y, low, high;
};

static bool is_rate(const struct panel *panel)
{
	return panel->kind == PLOT_BER || panel->kind == PLOT_SER;
}

static bool is_transfer(const struct panel *panel)
{
	return panel->kind == PLOT_AMAM || panel->kind == PLOT_AMPM;
}

static bool of_samples(const struct panel *panel)
{
	return !strcmp(panel->unit, "samples");
}

static bool read_rate(const struct panel *panel, const json_t *errors, struct point *point)
{
	bool bits = panel->kind == PLOT_BER;

	point->x = report_value(errors, panel->per_bit ? "ebn0_db" : "snr_db");
	point->y = report_value(errors, bits ? "ber" : "ser");
	point->low = fmin(point->y, report_value(errors, bits ? "ber_low" : "ser_low"));
	point->high = fmax(point->y, report_value(errors, bits ? "ber_high" : "ser_high"));
	return errors;
}

static bool read_pair(const json_t *series, const char *x, const char *y, size_t index,
		      struct point *point)
{
	point->x = report_double(json_array_get(json_object_get(series, x), index));
	point->y = report_double(json_array_get(json_object_get(series, y), index));
	point->low = point->high = point->y;
	return index < json_array_size(json_object_get(series, x));
}

/* No block lies far above the last level, so one more point takes the curve down to 0. */
static bool read_ccdf(const json_t *ccdf, size_t index, struct point *point)
{
	if (read_pair(ccdf, "papr_db", "share", index, point))
		return true;
	if (!index || !read_pair(ccdf, "papr_db", "share", index - 1, point))
		return false;
	point->y = 0;
	return true;
}

/* The gain is drawn against the mean gain, as the phase is given. */
static bool read_transfer(const struct panel *panel, const json_t *scheme, size_t index,
			  struct point *point)
{
	bool gain = panel->kind == PLOT_AMAM;
	bool found = read_pair(json_object_get(scheme, "transfer"), "input_db",
			       gain ? "output_db" : "phase_degrees", index, point);

	if (gain)
		point->y -= point->x + report_value(scheme, "gain_db");
	point->low = point->high = point->y;
	return found;
}

static bool read_point(const struct panel *panel, const json_t *scheme, size_t index,
		       struct point *point)
{
	const json_t *spectrum =
		json_object_get(scheme, panel->kind == PLOT_ERROR ? "error_spectrum" : "spectrum");

	if (is_transfer(panel))
		return read_transfer(panel, scheme, index, point);
	if (is_rate(panel))
		return read_rate(panel, json_array_get(json_object_get(scheme, "errors"), index),
				 point);
	if (panel->kind == PLOT_CCDF)
		return read_ccdf(json_object_get(scheme,
						 of_samples(panel) ? "sample_ccdf" : "ccdf"),
				 index, point);
	return !strcmp(report_string(spectrum, "unit"), panel->unit) &&
	       read_pair(spectrum, "frequency", "power_db", index, point);
}

/* Step to the next point that the axes can show: an error rate of 0 has no logarithm. */
static bool next_point(const struct panel *panel, size_t curve, size_t *index, struct point *point)
{
	while (read_point(panel, panel->curves[curve].scheme, (*index)++, point))
		if (!isnan(point->x) && !isnan(point->y) && (!is_rate(panel) || point->y > 0))
			return true;
	return false;
}

bool panel_shows(const struct panel *panel, size_t curve)
{
	struct point point;
	size_t index = 0;

	return next_point(panel, curve, &index, &point);
}

static double lowest_share(const struct panel *panel)
{
	double blocks = 0;

	for (size_t i = 0; i < panel->count; i++)
		blocks = fmax(blocks, report_value(panel->curves[i].result, panel->unit));
	return blocks ? fmin(0.1, pow(10, floor(log10(CCDF_BLOCKS / blocks) + 1e-9))) : 1e-12;
}

/* Whether there is any data. */
static bool measure(struct panel *panel)
{
	struct point point;

	panel->lowest = panel->kind == PLOT_CCDF ? lowest_share(panel) : -INFINITY;
	panel->left = panel->bottom = INFINITY;
	panel->right = panel->top = -INFINITY;
	for (size_t curve = 0; curve < panel->count; curve++) {
		double start = INFINITY;

		for (size_t i = 0; next_point(panel, curve, &i, &point);) {
			if (panel->kind == PLOT_CCDF && point.y > CCDF_KNEE)
				start = point.x;
			start = fmin(start, point.x);
			panel->right = fmax(panel->right, point.x);
			panel->top = fmax(panel->top, point.high);
			if (point.y < panel->lowest)
				break;
			panel->bottom = fmin(panel->bottom, point.y);
		}
		panel->left = fmin(panel->left, start);
	}
	return panel->left <= panel->right;
}

/* Of several measurements, the last one's bands stand for all. */
static void choose_marks(struct panel *panel)
{
	size_t measurements = 0;

	for (size_t i = 0; i < panel->count; i++) {
		const json_t *result = panel->curves[i].result;

		if (json_object_get(result, "adjacent") && panel_shows(panel, i)) {
			panel->marked = result;
			measurements++;
		}
	}
	panel->with_aclr = measurements == 1 &&
			   panel->count ==
				   1U + json_is_object(json_object_get(panel->marked, "reference"));
}

size_t panels_find(struct panel panels[PLOT_MAX_PANELS], enum plot_panel only,
		   const struct plot_curve *curves, size_t count)
{
	static const struct panel all[PLOT_MAX_PANELS] = {
		{ .kind = PLOT_CCDF, .unit = "blocks" },
		{ .kind = PLOT_CCDF, .unit = "samples" },
		{ .kind = PLOT_SPECTRUM, .unit = "Hz" },
		{ .kind = PLOT_SPECTRUM, .unit = "tones" },
		{ .kind = PLOT_SPECTRUM, .unit = "cycles" },
		{ .kind = PLOT_ERROR, .unit = "Hz" },
		{ .kind = PLOT_ERROR, .unit = "cycles" },
		{ .kind = PLOT_AMAM },
		{ .kind = PLOT_AMPM },
		{ .kind = PLOT_BER },
		{ .kind = PLOT_SER },
	};
	bool per_bit = false;
	size_t found = 0;

	for (size_t i = 0; i < count; i++)
		per_bit |= !strcmp(report_string(curves[i].result, "snr_axis"), "ebn0");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		struct panel panel = all[i];

		panel.curves = curves;
		panel.count = count;
		panel.per_bit = per_bit;
		if (panel.kind == PLOT_SPECTRUM || panel.kind == PLOT_ERROR)
			choose_marks(&panel);
		if ((only == PLOT_ALL || only == panel.kind) && measure(&panel))
			panels[found++] = panel;
	}
	return found;
}

static void set_x(FILE *script, const char *label, double left, double right)
{
	double room = left < right ? 0 : 1;

	fprintf(script, "set xlabel '%s'\nset xrange [%.9g:%.9g]\n", label, left - room,
		right + room);
}

static void set_decades(const struct panel *panel, const char *label, bool text, FILE *script)
{
	double top = panel->kind == PLOT_CCDF ? 0 : fmin(0, ceil(log10(panel->top)));
	double bottom = fmin(top - 1, floor(log10(panel->bottom) + 1e-9));

	fprintf(script, "set logscale y\nset yrange [1e%d:1e%d]\nset ytics 10 format '%s'\n",
		(int)bottom, (int)top, text ? "1e%T" : "10^{%T}");
	if (!text)
		fprintf(script, "set mytics 10\nset ylabel '%s'\n", label);
}

/* A band behind the curves, and over it any @aclr. */
static void mark_band(const struct panel *panel, const json_t *band, const char *colour,
		      double aclr, double unit, FILE *script)
{
	bool hertz = !strcmp(panel->unit, "Hz");
	double centre = report_value(band, hertz ? "centre_hz" : "centre") / unit;
	double width = report_value(band, hertz ? "width_hz" : "width") / unit;
	bool narrow = width < (panel->right - panel->left) / unit * ROOM_FOR_TEXT;

	if (!isfinite(centre - width) || !isfinite(centre + width))
		return;
	fprintf(script,
		"set object rectangle from first %.9g, graph 0 to first %.9g, graph 1 behind "
		"fillcolor rgb '#%s' fillstyle solid noborder\n",
		centre - width / 2, centre + width / 2, colour);
	if (panel->with_aclr && !isnan(aclr))
		fprintf(script,
			"set label 'ACLR %.1f dB' at first %.9g, graph %s front font ',8'\n", aclr,
			centre, narrow ? "0.98 right rotate by 90" : "0.95 center");
}

static void mark_bands(const struct panel *panel, double unit, FILE *script)
{
	static const char *const channels[] = { "lower", "upper", "lower2", "upper2" };
	const json_t *bands = json_object_get(panel->marked, "bands");
	const json_t *adjacent = json_object_get(panel->marked, "adjacent");
	const json_t *aclr = json_object_get(panel->marked, "aclr_db");

	for (size_t i = 0; i < json_array_size(bands); i++)
		mark_band(panel, json_array_get(bands, i), "dcecf7", NAN, unit, script);
	for (size_t i = 0; panel->kind == PLOT_SPECTRUM && i < ARRAY_SIZE(channels); i++)
		mark_band(panel, json_object_get(adjacent, channels[i]),
			  i < 2 ? "fbe6cf" : "fdf3e7", report_value(aclr, channels[i]), unit,
			  script);
}

static void set_linear(const char *label, double bottom, double top, FILE *script)
{
	fprintf(script,
		"unset logscale y\nset yrange [%g:%g]\nset ytics autofreq format '%%g'\n"
		"unset mytics\nset ylabel '%s'\n",
		bottom, top, label);
}

/* A straight curve must look straight, however small its ripple. */
static void set_transfer(const struct panel *panel, FILE *script)
{
	bool gain = panel->kind == PLOT_AMAM;
	double middle = (panel->top + panel->bottom) / 2;
	double reach = fmax(0.6 * (panel->top - panel->bottom), gain ? 0.5 : 2);

	set_x(script, "Power of the reference (dBFS)",
	      fmax(floor(panel->left), ceil(panel->right) - TRANSFER_RANGE_DB), ceil(panel->right));
	set_linear(gain ? "AM/AM: change of gain (dB)" : "AM/PM: change of phase (degrees)",
		   middle - reach, middle + reach, script);
}

/* Returns the unit of the x axis. */
static double set_spectrum(const struct panel *panel, FILE *script)
{
	static const char *const labels[] = { "Frequency (Hz)", "Frequency (kHz)",
					      "Frequency (MHz)", "Frequency (GHz)" };
	const char *label = strcmp(panel->unit, "tones") ? "Frequency (cycles a sample)" :
							   "Frequency (tones)";
	bool hertz = !strcmp(panel->unit, "Hz");
	double edge = fmax(-panel->left, panel->right), unit = 1;
	double top = 5 * ceil(panel->top / 5 + 0.2);
	size_t prefix = 0;

	for (; hertz && prefix + 1 < ARRAY_SIZE(labels) && edge >= 1000 * unit; prefix++)
		unit *= 1000;
	if (hertz)
		label = labels[prefix];
	set_x(script, label, panel->left / unit, panel->right / unit);
	set_linear(panel->kind == PLOT_ERROR ? "Error density (dB)" : "Power density (dB)",
		   fmin(top - 10, fmax(SPECTRUM_FLOOR_DB, 5 * floor(panel->bottom / 5))), top,
		   script);
	mark_bands(panel, unit, script);
	return unit;
}

static double set_axes(const struct panel *panel, bool text, FILE *script)
{
	double room = (panel->right - panel->left) / 40;

	if (panel->kind == PLOT_SPECTRUM || panel->kind == PLOT_ERROR)
		return set_spectrum(panel, script);
	if (is_transfer(panel)) {
		set_transfer(panel, script);
		return 1;
	}
	if (panel->kind == PLOT_CCDF) {
		/* A constant envelope's curve is upright, and must not hide in the axis. */
		set_x(script, of_samples(panel) ? "Power over the mean (dB)" : "PAPR (dB)",
		      fmin(floor(panel->left), panel->left - room), ceil(panel->right));
		set_decades(panel,
			    of_samples(panel) ? "Share of samples above (CCDF)" :
						"Share of blocks above (CCDF)",
			    text, script);
		return 1;
	}
	set_x(script, panel->per_bit ? "E_b/N_0 (dB)" : "E_s/N_0 (dB)", panel->left - room,
	      panel->right + room);
	set_decades(panel, panel->kind == PLOT_BER ? "Bit error rate" : "Symbol error rate", text,
		    script);
	return 1;
}

char panel_letter(size_t curve)
{
	static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

	return letters[curve % (sizeof(letters) - 1)];
}

static void draw_curve(const struct panel *panel, size_t curve, bool text, FILE *script)
{
	/* "smooth unique" sorts the points, as --snr may come in any order. */
	fprintf(script, "$curve%zu using 1:2 %s notitle ", curve,
		is_rate(panel) ? "smooth unique" : "");
	if (text)
		fprintf(script, "with points pointtype '%c'", panel_letter(curve));
	else if (is_rate(panel))
		fprintf(script,
			"with lines linestyle %zu, "
			"'' using 1:2:3:4 notitle with yerrorbars linestyle %zu dashtype solid",
			curve + 1, curve + 1);
	else /* Each has its own number of marks, so that they do not hide each other. */
		fprintf(script, "with linespoints linestyle %zu pointnumber %zu", curve + 1,
			8 + curve % 5);
}

static void put_points(const struct panel *panel, size_t curve, double unit, bool text,
		       FILE *script)
{
	struct point point, last = { .x = NAN };

	for (size_t i = 0; next_point(panel, curve, &i, &point); last = point) {
		/* A CCDF that reaches 0 leaves through the axis. */
		if (panel->kind == PLOT_CCDF)
			point.y = fmax(point.y, fmin(panel->bottom, 0.1) / 20);
		for (int step = 1; text && !isnan(last.x) && step < TEXT_STEPS; step++)
			fprintf(script, "%.9g %.9g\n",
				last.x + (point.x - last.x) * step / TEXT_STEPS,
				last.y * pow(point.y / last.y, (double)step / TEXT_STEPS));
		fprintf(script, "%.9g %.9g %.9g %.9g\n", point.x / unit, point.y,
			point.low ?: point.y, point.high);
	}
}

void panel_draw(const struct panel *panel, bool text, FILE *script)
{
	double unit = set_axes(panel, text, script);
	const char *before = "plot ";

	for (size_t curve = 0; curve < panel->count; curve++) {
		fprintf(script, "$curve%zu << END\n", curve);
		put_points(panel, curve, unit, text, script);
		fputs("END\n", script);
	}
	for (size_t curve = 0; curve < panel->count; curve++) {
		if (!panel_shows(panel, curve))
			continue;
		fputs(before, script);
		draw_curve(panel, curve, text, script);
		before = ", ";
	}
	fputc('\n', script);
}

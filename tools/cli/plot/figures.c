// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "figures.h"
#include "report/measured.h"

static const struct figure all[FIGURE_COLUMNS] = {
	{ "Mean", "dBFS", NULL, "mean_power_db", 2 },
	{ "PAPR", "dB", NULL, "peak_to_average_db", 2 },
	{ "0.01%", "dB", "sample_papr_db", "1e-4", 2 },
	{ "CM", "dB", NULL, "cubic_metric_db", 2 },
	{ "ACLR-", "dB", "aclr_db", "lower", 1 },
	{ "ACLR+", "dB", "aclr_db", "upper", 1 },
	{ "EVM", "%", NULL, "evm_percent", 2 },
};

static double value_of(const struct figure *figure, const json_t *measurement)
{
	return report_value(figure->object ? json_object_get(measurement, figure->object) :
					     measurement,
			    figure->key);
}

void figure_text(char text[FIGURE_SIZE], const struct figure *figure, const json_t *measurement)
{
	double value = value_of(figure, measurement);

	if (isnan(value))
		snprintf(text, FIGURE_SIZE, "-");
	else
		snprintf(text, FIGURE_SIZE, "%.*f", figure->decimals,
			 measure_rounded(value, exp10(-figure->decimals)));
}

/* Add to a note, unless @value is missing. */
__attribute__((format(printf, 3, 4))) static void say_if(struct plot_text *note, double value,
							 const char *format, ...)
{
	size_t used = strlen(note->bytes);
	va_list args;

	if (isnan(value))
		return;
	va_start(args, format);
	vsnprintf(note->bytes + used, sizeof(note->bytes) - used, format, args);
	va_end(args);
	note->letters = strlen(note->bytes);
}

static void note_recording(struct plot_text *note, const json_t *result)
{
	double samples = report_value(result, "samples"), rate = report_value(result, "rate");
	double factor = report_value(result, "interpolate");
	const char *name;
	double unit = measure_unit(rate, &name);

	say_if(note, samples, "%.0f samples", samples);
	say_if(note, rate, " at %.9g%s", rate / unit, name);
	say_if(note, factor > 1 ? factor : NAN, "; peaks on %.0f values a sample", factor);
}

static void note_fit(struct plot_text *note, const json_t *result)
{
	double delay = report_value(result, "delay"), gain = report_value(result, "gain_db");
	double phase = report_value(result, "phase_degrees");

	say_if(note, delay, "Against the reference: delay %.3f samples",
	       measure_rounded(delay, 0.001));
	say_if(note, gain, ", gain %.2f dB", measure_rounded(gain, 0.01));
	say_if(note, phase, " at %.1f degrees", measure_rounded(phase, 0.1));
}

static void note_band(struct plot_text *note, const json_t *band)
{
	double power = report_value(band, "power_db"), evm = report_value(band, "evm_percent");
	char text[BAND_TEXT_SIZE];

	measure_band_text(text, band);
	say_if(note, report_value(band, "width"), "Band of %s", text);
	say_if(note, power, ": %.2f dBFS", measure_rounded(power, 0.01));
	say_if(note, evm, ", EVM %.2f%%", evm);
}

static void add_note(struct figures *figures, void (*write)(struct plot_text *, const json_t *),
		     const json_t *object)
{
	if (figures->note_count == MAX_NOTES)
		return;
	write(&figures->notes[figures->note_count], object);
	figures->note_count += figures->notes[figures->note_count].letters > 0;
}

void figures_find(struct figures *figures, const struct plot *plot, const struct plot_curve *curves,
		  size_t count)
{
	const json_t *bands;

	memset(figures, 0, sizeof(*figures));
	for (size_t i = 0; i < count; i++)
		if (!result_is_measurement(curves[i].result))
			return;
	for (const struct figure *figure = all; figure < all + FIGURE_COLUMNS; figure++) {
		size_t i = 0;

		while (i < count && isnan(value_of(figure, curves[i].result)))
			i++;
		if (i < count)
			figures->columns[figures->column_count++] = figure;
	}
	if (plot->count != 1 || !figures->column_count)
		return;
	add_note(figures, note_recording, plot->results[0]);
	add_note(figures, note_fit, plot->results[0]);
	bands = json_object_get(plot->results[0], "bands");
	for (size_t i = 0; i < json_array_size(bands); i++)
		add_note(figures, note_band, json_array_get(bands, i));
}

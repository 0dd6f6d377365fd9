// SPDX-License-Identifier: MIT
#include <math.h>

#include "measured.h"

double measure_rounded(double value, double step)
{
	return round(value / step) * step + 0.0;
}

double measure_unit(double hertz, const char **name)
{
	static const char *const names[] = { " Hz", " kHz", " MHz", " GHz" };
	size_t last = ARRAY_SIZE(names) - 1;
	size_t prefix = hertz >= 1 ? fmin(log10(hertz) / 3, last) : 0;

	*name = names[prefix];
	return pow(1000, prefix);
}

void measure_band_text(char text[BAND_TEXT_SIZE], const json_t *band)
{
	bool hertz = isfinite(report_value(band, "width_hz"));
	double width = report_value(band, hertz ? "width_hz" : "width");
	double centre = report_value(band, hertz ? "centre_hz" : "centre");
	double step = exp10(floor(log10(width)) - 3);
	const char *name = "";
	double unit = hertz ? measure_unit(fmax(width, fabs(centre)), &name) : 1;

	snprintf(text, BAND_TEXT_SIZE, "%.6g%s at %.8g%s", measure_rounded(width, step / 2) / unit,
		 name, measure_rounded(centre, step) / unit, name);
}

static void print_peaks(const json_t *result, FILE *out)
{
	const json_t *levels = json_object_get(result, "sample_papr_db");
	double width = report_value(result, "occupied_bandwidth");
	bool hertz = isfinite(report_value(result, "rate"));

	report_line(out, "mean power", "%.2f dBFS",
		    measure_rounded(report_value(result, "mean_power_db"), 0.01));
	report_line(out, "peak power", "%.2f dBFS, at sample %.15g",
		    report_value(result, "peak_power_db"), report_value(result, "peak_sample"));
	report_line(out, "peak to average", "%.2f dB, %s",
		    report_value(result, "peak_to_average_db"),
		    report_value(result, "interpolate") > 1 ?
			    "between the samples too" :
			    "on the samples; --interpolate 4 looks between them");
	if (json_object_size(levels) > 1)
		report_levels(out, "sample CCDF", levels);
	if (json_object_get(result, "block")) {
		report_line(out, "blocks", "%.0f of %.0f samples", report_value(result, "blocks"),
			    report_value(result, "block"));
		report_levels(out, "block PAPR", json_object_get(result, "papr_db"));
	}
	report_line(out, "cubic metric", "%.2f dB", report_value(result, "cubic_metric_db"));
	if (isfinite(width))
		report_line(out, "99% bandwidth", "%.4g %s", hertz ? width / 1e6 : width,
			    hertz ? "MHz" : "of the sample rate");
}

static void print_bands(const json_t *bands, FILE *out)
{
	for (size_t i = 0; i < json_array_size(bands); i++) {
		const json_t *band = json_array_get(bands, i);
		double power = report_value(band, "power_db"),
		       evm = report_value(band, "evm_percent");
		char text[BAND_TEXT_SIZE];

		measure_band_text(text, band);
		report_label(out, i ? "" : json_array_size(bands) > 1 ? "bands" : "band");
		fputs(text, out);
		if (isfinite(power))
			fprintf(out, ", %.2f dBFS", measure_rounded(power, 0.01));
		if (isfinite(evm))
			fprintf(out, ", EVM %.2f%%", evm);
		fputc('\n', out);
	}
}

/* Whether there is one on either side. */
static bool print_aclr(const json_t *result, const char *label, const char *const *keys, FILE *out)
{
	const json_t *aclr = json_object_get(result, "aclr_db");
	const char *before = "";

	for (int side = 0; side < 2; side++) {
		const json_t *channel =
			json_object_get(json_object_get(result, "adjacent"), keys[side]);
		char text[BAND_TEXT_SIZE];

		if (isnan(report_value(aclr, keys[side])))
			continue;
		if (!*before)
			report_label(out, label);
		measure_band_text(text, channel);
		fprintf(out, "%s%.1f dB %s (%s)", before, report_value(aclr, keys[side]),
			side ? "above" : "below", text);
		before = ", ";
	}
	if (*before)
		fputc('\n', out);
	return *before;
}

static void print_comparison(const json_t *result, const json_t *reference, FILE *out)
{
	double evm = report_value(result, "evm_percent");

	report_line(out, "reference", "%.0f samples, %.2f dB peak to average",
		    report_value(reference, "samples"),
		    report_value(reference, "peak_to_average_db"));
	report_line(out, "delay", "%.3f samples; %.0f are compared",
		    measure_rounded(report_value(result, "delay"), 0.001),
		    report_value(result, "compared_samples"));
	report_line(out, "gain", "%.2f dB at %.1f degrees",
		    measure_rounded(report_value(result, "gain_db"), 0.01),
		    measure_rounded(report_value(result, "phase_degrees"), 0.1));
	if (evm >= 0.005)
		report_line(out, "EVM", "%.2f%%, or %.1f dB", evm, 20 * log10(evm / 100));
	else
		report_line(out, "EVM", "%.2f%%", evm);
}

void measure_print(const json_t *result, FILE *out)
{
	const json_t *reference = json_object_get(result, "reference");

	report_line(out, "samples", "%.0f", report_value(result, "samples"));
	if (isnan(report_value(result, "peak_power_db"))) {
		report_line(out, "mean power", "none: the signal is silent");
		return;
	}
	print_peaks(result, out);
	print_bands(json_object_get(result, "bands"), out);
	if (!print_aclr(result, "ACLR", (const char *[]){ "lower", "upper" }, out))
		report_line(out, "ACLR", "none: no whole channel fits beside the bands");
	print_aclr(result, "second ACLR", (const char *[]){ "lower2", "upper2" }, out);
	if (reference)
		print_comparison(result, reference, out);
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "datapath/fft/transform.h"
#include "power.h"
#include "kit/json.h"
#include "spectrum.h"

#define MAX_POINTS 1024 /* of a curve */
#define FLOOR 1e-20

struct analyser {
	uint32_t size, hop, held;
	struct dp_transform *transform;
	float complex *samples, *bins;
	float *window;
};

bool spectrum_init(struct spectrum *spectrum, uint32_t size)
{
	spectrum->size = size;
	spectrum->power = calloc(size, sizeof(*spectrum->power));
	return spectrum->power;
}

double spectrum_level(const struct spectrum *spectrum, struct band band)
{
	long size = spectrum->size;
	/* Bin i then reaches from i to i + 1. */
	double low = (band.centre - band.width / 2) * size + 0.5, high = low + band.width * size;
	double sum = 0;

	for (long bin = floor(low); bin < high; bin++)
		sum += spectrum->power[(bin % size + size) % size] *
		       (fmin(bin + 1, high) - fmax(bin, low));
	return sum / (high - low);
}

/* The frequency below which @share of the power lies. The lowest bin reaches a little past -0.5. */
static double quantile(const struct spectrum *spectrum, double share)
{
	uint32_t size = spectrum->size;
	double left = share * size * spectrum_level(spectrum, (struct band){ 0, 1 });

	for (uint32_t i = 0; i < size; i++) {
		double power = spectrum->power[(i + size / 2) % size];

		if (left < power)
			return (i - 0.5 + left / power) / size - 0.5;
		left -= power;
	}
	return NAN;
}

struct band spectrum_occupied(const struct spectrum *spectrum, double share)
{
	double low = quantile(spectrum, (1 - share) / 2),
	       high = quantile(spectrum, (1 + share) / 2);

	return (struct band){ (low + high) / 2, high - low };
}

double spectrum_aclr_db(const struct spectrum *spectrum, struct band band, double spacing)
{
	struct band below = { band.centre - spacing, band.width };
	struct band above = { band.centre + spacing, band.width };

	if (2 * spacing + band.width > 1)
		return NAN;
	return 10 * log10(spectrum_level(spectrum, band) /
			  fmax(spectrum_level(spectrum, below), spectrum_level(spectrum, above)));
}

json_t *spectrum_json(const struct spectrum *spectrum, double level, double rate, const char *unit)
{
	uint32_t points = MIN(spectrum->size, MAX_POINTS);
	json_t *frequency = json_array(), *power = json_array();

	for (uint32_t i = 0; level > 0 && i < points; i++) {
		struct band point = { (double)i / points - 0.5, 1.0 / points };
		double share = spectrum_level(spectrum, point) / level;

		report_append(&frequency, report_number(point.centre * rate));
		report_append(&power, report_db(10 * log10(fmax(share, FLOOR))));
	}
	return json_pack("{ss so so}", "unit", unit, "frequency", frequency, "power_db", power);
}

void spectrum_window(float *window, uint32_t size)
{
	for (uint32_t i = 0; i < size; i++)
		window[i] = (1 - cos(2 * M_PI * i / size)) / sqrt(1.5 * size);
}

uint32_t spectrum_even_hop(uint32_t size)
{
	return MAX(size / 4, 1);
}

struct analyser *analyser_new(uint32_t size)
{
	struct analyser *analyser = calloc(1, sizeof(*analyser));

	if (!analyser)
		return NULL;
	analyser->size = size;
	analyser->hop = size / 2;
	analyser->transform = dp_transform_new(size);
	analyser->samples = calloc(size, sizeof(*analyser->samples));
	analyser->bins = calloc(size, sizeof(*analyser->bins));
	analyser->window = calloc(size, sizeof(*analyser->window));
	if (!analyser->transform || !analyser->samples || !analyser->bins || !analyser->window) {
		analyser_free(analyser);
		return NULL;
	}
	spectrum_window(analyser->window, size);
	return analyser;
}

struct analyser *analyser_new_even(uint32_t size)
{
	struct analyser *analyser = analyser_new(size);

	if (analyser)
		analyser->hop = spectrum_even_hop(size);
	return analyser;
}

void analyser_free(struct analyser *analyser)
{
	if (!analyser)
		return;
	dp_transform_free(analyser->transform);
	free(analyser->samples);
	free(analyser->bins);
	free(analyser->window);
	free(analyser);
}

static void add_segment(struct analyser *analyser, struct spectrum *spectrum)
{
	float complex *bins = analyser->bins;

	for (uint32_t i = 0; i < analyser->size; i++)
		bins[i] = analyser->samples[i] * analyser->window[i];
	dp_transform_run(analyser->transform, (float *)bins, (float *)bins, false);
	for (uint32_t i = 0; i < analyser->size; i++)
		spectrum->power[i] += power_of(bins[i]);
	analyser->held = analyser->size - analyser->hop;
	memmove(analyser->samples, analyser->samples + analyser->hop,
		analyser->held * sizeof(*bins));
}

void analyser_add(struct analyser *analyser, struct spectrum *spectrum,
		  const float complex *samples, size_t count)
{
	for (size_t piece; count; count -= piece, samples += piece) {
		piece = MIN(count, analyser->size - analyser->held);
		memcpy(analyser->samples + analyser->held, samples, piece * sizeof(*samples));
		analyser->held += piece;
		if (analyser->held == analyser->size)
			add_segment(analyser, spectrum);
	}
}

void analyser_restart(struct analyser *analyser)
{
	analyser->held = 0;
}

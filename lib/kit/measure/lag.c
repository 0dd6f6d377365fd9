// SPDX-License-Identifier: MIT
/* A probe from the one slides along the whole of the other, by overlap-save. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "datapath/fft/transform.h"
#include "kit/scope.h"
#include "lag.h"

#define MAX_PROBE (TAPE_VIEW / 4)
#define FULL_OVERLAP 0.5 /* of the probe's energy; less counts against a lag */
#define ROUNDING \
	1e-8 /* of a view's energy: under this, a window holds only the transform's errors */
/* A lag is about as good as the best if it leaves no more unexplained than these allow. */
#define TIE_RATIO 1.25
#define TIE_SLACK 1e-4

struct slider {
	int64_t size, probe; /* lengths */
	struct dp_transform *transform;
	float complex *pattern, *products;
	double *probe_energy, *energy; /* of the samples before each */
	float *scores;
	double best, nearest; /* scores */
};

/* Past any silence, or the noise in its place. */
static int find_onset(struct tape *tape, int64_t *onset)
{
	double least = survey_mean_power(tape->survey) / 2;

	for (int64_t first = 0; first < tape_length(tape); first += TAPE_VIEW) {
		const float complex *samples;
		int ret = tape_view(tape, first, TAPE_VIEW, &samples);

		for (int64_t i = 0; !ret && i < TAPE_VIEW; i++) {
			*onset = first + i;
			if (power_of(samples[i]) > least)
				return 0;
		}
		if (ret)
			return ret;
	}
	*onset = 0;
	return 0;
}

/* At unit mean power, which keeps the products of any two recordings within a float. */
static int load(struct slider *slider, struct tape *tape, int64_t first, int64_t count,
		float complex *bins, double *energy)
{
	float scale = 1 / sqrt(survey_mean_power(tape->survey));
	const float complex *samples;
	int ret = tape_view(tape, first, count, &samples);

	if (ret)
		return ret;
	for (int64_t i = 0; i < count; i++) {
		bins[i] = samples[i] * scale;
		energy[i + 1] = energy[i] + power_of(bins[i]);
	}
	dp_transform_run(slider->transform, (float *)bins, (float *)bins, false);
	return 0;
}

/* The squared coherence, with the probe at @place of the view and @first of the other's @length. */
static double score(const struct slider *slider, int64_t place, int64_t first, int64_t length)
{
	const double *own = slider->probe_energy, *other = slider->energy;
	double shared = own[MIN(slider->probe, length - first)] - own[MAX(-first, 0)];
	double window = other[place + slider->probe] - other[place];

	if (window <= ROUNDING * other[slider->size])
		return 0;
	return power_of(slider->products[place] / slider->size) / window /
	       fmax(shared, FULL_OVERLAP * own[slider->probe]);
}

static bool is_tie(double score, double best)
{
	return 1 - score <= TIE_RATIO * fmax(1 - best, 0) + TIE_SLACK && score >= best / TIE_RATIO;
}

static void rank(struct slider *slider, struct lags *lags, int64_t first, int64_t count,
		 int64_t length)
{
	for (int64_t i = 0; i < count; i++) {
		slider->scores[i] = score(slider, i, first + i, length);
		if (slider->scores[i] > slider->best) {
			slider->best = slider->scores[i];
			lags->best = first + i - lags->first;
		}
	}
	if (!is_tie(slider->nearest, slider->best)) {
		slider->nearest = slider->best;
		lags->nearest = lags->best;
	}
	for (int64_t i = 0; i < count; i++) {
		int64_t lag = first + i - lags->first;

		if (llabs(lag) < llabs(lags->nearest) && is_tie(slider->scores[i], slider->best)) {
			slider->nearest = slider->scores[i];
			lags->nearest = lag;
		}
	}
}

static int slide(struct slider *slider, struct lags *lags, struct tape *one, struct tape *other)
{
	int64_t step = slider->size - slider->probe + 1, length = tape_length(other);
	float complex *products = slider->products;
	int ret = load(slider, one, lags->first, slider->probe, slider->pattern,
		       slider->probe_energy);

	kit_stage("samples to align", length);
	for (int64_t first = 1 - slider->probe; !ret && first < length; first += step) {
		ret = load(slider, other, first, slider->size, products, slider->energy);
		if (ret)
			break;
		for (int64_t i = 0; i < slider->size; i++)
			products[i] *= conjf(slider->pattern[i]);
		dp_transform_run(slider->transform, (float *)products, (float *)products, true);
		rank(slider, lags, first, MIN(step, length - first), length);
		kit_progress(MIN(first + step, length));
		if (kit_stopped())
			break;
	}
	return ret;
}

int lags_find(struct lags *lags, struct tape *one, struct tape *other)
{
	struct slider slider = { .size = 2 };
	int ret;

	*lags = (struct lags){ 0 };
	ret = find_onset(one, &lags->first);
	if (ret)
		return ret;
	slider.probe = MIN(tape_length(one) - lags->first, MAX_PROBE);
	lags->end = lags->first + slider.probe;
	while (slider.size < MIN(2 * slider.probe + tape_length(other), TAPE_VIEW))
		slider.size *= 2;
	slider.transform = dp_transform_new(slider.size);
	slider.pattern = calloc(slider.size, sizeof(*slider.pattern));
	slider.products = calloc(slider.size, sizeof(*slider.products));
	slider.probe_energy = calloc(slider.probe + 1, sizeof(*slider.probe_energy));
	slider.energy = calloc(slider.size + 1, sizeof(*slider.energy));
	slider.scores = calloc(slider.size, sizeof(*slider.scores));
	ret = slider.transform && slider.pattern && slider.products && slider.probe_energy &&
			      slider.energy && slider.scores ?
		      slide(&slider, lags, one, other) :
		      kit_fail_memory();
	dp_transform_free(slider.transform);
	free(slider.pattern);
	free(slider.products);
	free(slider.probe_energy);
	free(slider.energy);
	free(slider.scores);
	return ret;
}

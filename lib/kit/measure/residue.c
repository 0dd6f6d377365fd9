// SPDX-License-Identifier: MIT
/*
 *   reference -> delay -+---------------------> segments -> signal
 *                       +-> gain -> (-) ------> segments -> error, cross
 *   input --------------------------^
 *
 * The difference is taken on the samples, since that of two spectra would drown in their rounding.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "datapath/fft/transform.h"
#include "finder.h"
#include "kit/scope.h"
#include "residue.h"

#define FILTER_SIZE 4096
#define MAX_REACH 128 /* of the delay's filter, to each side: flat to 0.484 of the rate */
#define STEP (FILTER_SIZE - 2 * MAX_REACH)
#define EDGE_SHARE 32 /* a short stretch gives only this part of itself to the filter's reach */
#define PATIENCE (1 << 20) /* samples that are compared even after a stop */
#define SEARCH_STEPS 16 /* in a sample */
#define MAX_NUDGE 0.5 /* samples, by a refit */

enum { SIGNAL, ERROR, STREAMS };

/* One run over a stretch. */
struct pass {
	struct residue *residue;
	int64_t first, end, reach; /* in the reference's samples */
	int64_t lag;
	uint32_t size, hop, held;
	struct dp_transform *filter, *transform;
	float complex response[FILTER_SIZE], delayed[FILTER_SIZE], heard[STEP];
	float complex samples[STREAMS][FINDER_MAX_SIZE], bins[STREAMS][FINDER_MAX_SIZE];
	float window[FINDER_MAX_SIZE];
};

static float unit_scale(const struct tape *tape)
{
	return 1 / sqrt(survey_mean_power(tape->survey));
}

int residue_init(struct residue *residue, struct tape *input, struct tape *reference,
		 const struct carriers *bands)
{
	uint32_t size = finder_size(MIN(tape_length(input), tape_length(reference)));

	*residue = (struct residue){ .input = input, .reference = reference, .bands = bands };
	residue->cross = calloc(size, sizeof(*residue->cross));
	return residue->cross && spectrum_init(&residue->signal, size) &&
			       spectrum_init(&residue->error, size) ?
		       0 :
		       kit_fail_memory();
}

void residue_free(struct residue *residue)
{
	free(residue->signal.power);
	free(residue->error.power);
	free(residue->cross);
}

/* A sinc under a Blackman-Harris window. */
static void design(struct pass *pass, double fraction)
{
	double scale = unit_scale(pass->residue->reference) / FILTER_SIZE;

	for (int64_t i = -pass->reach; i <= pass->reach; i++) {
		double x = M_PI * (i - fraction), w = x / (pass->reach + 0.5);
		double window =
			0.35875 + 0.48829 * cos(w) + 0.14128 * cos(2 * w) + 0.01168 * cos(3 * w);

		pass->response[(i + FILTER_SIZE) % FILTER_SIZE] =
			scale * window * (x ? sin(x) / x : 1);
	}
	dp_transform_run(pass->filter, (float *)pass->response, (float *)pass->response, false);
}

static void add_segment(struct pass *pass)
{
	struct residue *residue = pass->residue;

	pass->held = pass->size - pass->hop;
	for (int stream = SIGNAL; stream < STREAMS; stream++) {
		float complex *samples = pass->samples[stream], *bins = pass->bins[stream];

		for (uint32_t i = 0; i < pass->size; i++)
			bins[i] = samples[i] * pass->window[i];
		dp_transform_run(pass->transform, (float *)bins, (float *)bins, false);
		memmove(samples, samples + pass->hop, pass->held * sizeof(*samples));
	}
	for (uint32_t i = 0; i < pass->size; i++) {
		residue->signal.power[i] += power_of(pass->bins[SIGNAL][i]);
		residue->error.power[i] += power_of(pass->bins[ERROR][i]);
		residue->cross[i] += pass->bins[ERROR][i] * conjf(pass->bins[SIGNAL][i]);
	}
}

static void add_sample(struct pass *pass, float complex signal, float complex error)
{
	pass->samples[SIGNAL][pass->held] = signal;
	pass->samples[ERROR][pass->held] = error;
	if (++pass->held == pass->size)
		add_segment(pass);
}

/* The stretch fades in and out, or what lies outside the bands would splash into them. */
static float fade(const struct pass *pass, int64_t sample)
{
	int64_t inside = MIN(sample - pass->first, pass->end - 1 - sample);

	return inside >= pass->reach ? 1 : (1 - cos(M_PI * (inside + 0.5) / pass->reach)) / 2;
}

static int add_step(struct pass *pass, int64_t first, size_t count)
{
	struct residue *residue = pass->residue;
	float complex *delayed = pass->delayed, gain = residue->fit.gain;
	float scale = unit_scale(residue->input);
	const float complex *sent, *heard;
	int ret = tape_view(residue->reference, first - MAX_REACH, FILTER_SIZE, &sent);

	ret = ret ?: tape_view(residue->input, first + pass->lag, count, &heard);
	if (ret)
		return ret;
	dp_transform_run(pass->filter, (float *)delayed, (const float *)sent, false);
	for (size_t i = 0; i < FILTER_SIZE; i++)
		delayed[i] *= pass->response[i];
	dp_transform_run(pass->filter, (float *)delayed, (float *)delayed, true);
	delayed += MAX_REACH;
	for (size_t i = 0; i < count; i++) {
		float weight = fade(pass, first + i);

		pass->heard[i] = heard[i] * scale;
		add_sample(pass, weight * delayed[i],
			   weight * (pass->heard[i] - gain * delayed[i]));
	}
	transfer_add(&residue->transfer, delayed, pass->heard, count);
	residue->samples += count;
	return 0;
}

static int run(struct pass *pass)
{
	struct residue *residue = pass->residue;
	int ret = 0;

	design(pass, residue->fit.delay - pass->lag);
	spectrum_window(pass->window, pass->size);
	/* With silence before and after, every sample is in as many segments. */
	pass->held = pass->size - pass->hop;
	for (int64_t at = pass->first; !ret && at < pass->end; at += STEP) {
		ret = add_step(pass, at, MIN(STEP, pass->end - at));
		if (residue->samples < PATIENCE)
			continue;
		kit_progress(residue->samples);
		if (kit_stopped())
			break;
	}
	for (uint32_t i = 0; i < pass->size; i++)
		add_sample(pass, 0, 0);
	return ret;
}

static void clear(struct residue *residue)
{
	const struct survey *reference = residue->reference->survey;
	uint32_t size = residue->signal.size;

	residue->samples = 0;
	memset(residue->signal.power, 0, size * sizeof(*residue->signal.power));
	memset(residue->error.power, 0, size * sizeof(*residue->error.power));
	memset(residue->cross, 0, size * sizeof(*residue->cross));
	memset(&residue->transfer, 0, sizeof(residue->transfer));
	/* Between its samples, the reference peaks higher. */
	residue->transfer.top = 2 * reference->peak_power / survey_mean_power(reference);
}

int residue_measure(struct residue *residue, int64_t first, int64_t end)
{
	int64_t lag = llround(residue->fit.delay), low = MAX(-lag, 0);
	int64_t high = MIN(tape_length(residue->reference), tape_length(residue->input) - lag);
	struct pass *pass = calloc(1, sizeof(*pass));
	int ret;

	if (!pass)
		return kit_fail_memory();
	clear(residue);
	pass->residue = residue;
	pass->lag = lag;
	/* Near an end, a fraction of a sample depends on what the files do not hold. */
	pass->reach = MIN(MAX((high - low) / EDGE_SHARE, 1), MAX_REACH);
	pass->first = MAX(first, low + pass->reach);
	pass->end = MIN(end, high - pass->reach);
	pass->size = residue->signal.size;
	pass->hop = spectrum_even_hop(pass->size);
	pass->filter = dp_transform_new(FILTER_SIZE);
	pass->transform = dp_transform_new(pass->size);
	ret = pass->filter && pass->transform ? run(pass) : kit_fail_memory();
	dp_transform_free(pass->filter);
	dp_transform_free(pass->transform);
	free(pass);
	return ret;
}

static double frequency_of(const struct residue *residue, uint32_t bin)
{
	return (double)bin / residue->signal.size - (2 * bin >= residue->signal.size);
}

/* How much of a bin lies in the bands. */
static double weight_of(const struct residue *residue, uint32_t bin)
{
	const struct carriers *bands = residue->bands;
	double size = residue->signal.size, centre = frequency_of(residue, bin) * size, sum = 0;

	for (const struct carrier *band = bands->at; band < bands->at + bands->count; band++)
		sum += fmax(0, fmin(centre + 0.5, carrier_high(band) * size) -
				       fmax(centre - 0.5, carrier_low(band) * size));
	return sum;
}

/*
 * Carriers that lie apart give the correlation fringes of nearly one height, so each is judged by
 * the parabola through its top.
 */
static double highest_top(const float complex *values, int64_t size, int64_t reach)
{
	double best = 0, place = 0;

	for (int64_t i = -reach; i <= reach; i++) {
		double before = power_of(values[(i - 1 + size) % size]);
		double here = power_of(values[(i + size) % size]);
		double after = power_of(values[(i + 1 + size) % size]), shift, top;

		if (here <= before || here < after)
			continue;
		shift = (after - before) / 2 / (2 * here - before - after);
		top = here + (after - before) * shift / 4;
		if (top > best) {
			best = top;
			place = i + shift;
		}
	}
	return place;
}

int residue_search(struct residue *residue)
{
	uint32_t bins = residue->signal.size, size = SEARCH_STEPS * bins;
	struct dp_transform *transform = dp_transform_new(size);
	float complex *values = calloc(size, sizeof(*values));
	int ret = transform && values ? 0 : kit_fail_memory();

	if (!ret && residue->samples) {
		for (uint32_t bin = 0; bin < bins; bin++)
			values[2 * bin < bins ? bin : size - bins + bin] =
				residue->cross[bin] * weight_of(residue, bin) / residue->samples;
		dp_transform_run(transform, (float *)values, (float *)values, true);
		residue->fit.delay += highest_top(values, size, size / 8) / SEARCH_STEPS;
	}
	dp_transform_free(transform);
	free(values);
	return ret;
}

/*
 * A little more delay, t, multiplies the reference by 1 - 2 pi j (f - centre) t, if the gain takes
 * the turn at the centre of its power. The two changes are then orthogonal.
 */
void residue_refit(struct residue *residue)
{
	double power = 0, moment = 0, spread = 0, centre, nudge = 0;
	double complex sum = 0, slope = 0, change, gain;
	uint32_t size = residue->signal.size;

	for (uint32_t bin = 0; bin < size; bin++) {
		double weight = weight_of(residue, bin), f = frequency_of(residue, bin);

		power += weight * residue->signal.power[bin];
		moment += weight * residue->signal.power[bin] * f;
		spread += weight * residue->signal.power[bin] * f * f;
		sum += weight * residue->cross[bin];
		slope += weight * residue->cross[bin] * f;
	}
	if (!power)
		return;
	centre = moment / power;
	spread -= moment * centre;
	change = sum / power;
	gain = residue->fit.gain + change;
	if (spread > 0 && gain)
		nudge = -cimag((slope - centre * sum) / gain) / (2 * M_PI * spread);
	/* A lone tone has no delay to find. */
	if (!(fabs(nudge) < MAX_NUDGE))
		nudge = 0;

	for (uint32_t bin = 0; bin < size; bin++) {
		double turn = -2 * M_PI * (frequency_of(residue, bin) - centre) * nudge;
		double complex more = change + gain * I * turn;
		double signal = residue->signal.power[bin], *error = &residue->error.power[bin];

		*error += creal(conj(more) * (more * signal - 2 * residue->cross[bin]));
		*error = fmax(*error, 0);
		residue->cross[bin] -= more * signal;
	}
	residue->fit.delay += nudge;
	residue->fit.gain = gain * cexp(2 * M_PI * I * centre * nudge);
}

double residue_share(const struct residue *residue, const struct carrier *bands, unsigned int count)
{
	double error = 0, signal = 0;

	for (unsigned int i = 0; i < count; i++) {
		struct band band = { bands[i].centre, bands[i].width };

		error += spectrum_level(&residue->error, band) * band.width;
		signal += spectrum_level(&residue->signal, band) * band.width;
	}
	signal *= pow(cabs(residue->fit.gain), 2);
	return signal > 0 ? error / signal : INFINITY;
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <sys/param.h>

#include "detector.h"

/* The measure is a squared correlation. Noise passes SURE / length once in e^SURE tries. */
#define SURE 16.0
#define LEAST_THRESHOLD 0.04
#define MOST_THRESHOLD 0.25
#define ROUNDING 1e-10 /* of the energy: what the mean leaves of a constant */
#define PATIENCE (DETECTOR_PARTS / 2) /* parts after a peak, with none higher */

static uint32_t part_length(const struct detector *detector)
{
	return detector->layout->body / DETECTOR_PARTS;
}

static inline void add_pair(struct likeness *sum, double complex early, double complex late,
			    double sign)
{
	sum->product += sign * times_exactly(late, conj(early));
	sum->sums[0] += sign * early;
	sum->sums[1] += sign * late;
	sum->energy += sign * (power_of(early) + power_of(late));
}

static struct likeness sum_up(const float complex *samples, uint32_t length, uint32_t lag)
{
	struct likeness sum = { 0 };

	for (uint32_t i = 0; i < length; i++)
		add_pair(&sum, samples[i], samples[i + lag], 1);
	return sum;
}

/* Without the means, so that a DC offset counts for nothing. */
static double complex covariance(const struct likeness *sum, double length)
{
	return sum->product - times_exactly(sum->sums[1], conj(sum->sums[0])) * (1 / length);
}

static double variance(const struct likeness *sum, double length)
{
	return (sum->energy - (power_of(sum->sums[0]) + power_of(sum->sums[1])) * (1 / length)) / 2;
}

static inline double measure(const struct likeness *sum, double length)
{
	double spread = variance(sum, length);

	return spread > ROUNDING * sum->energy ?
		       power_of(covariance(sum, length)) / (spread * spread) :
		       0;
}

void detector_start(struct detector *detector, int64_t place)
{
	detector->next = place;
	detector->parts = 0;
	detector->best = 0;
}

/* A coarse peak lies anywhere in the prefix, and is about this far off. */
static uint32_t doubt(const struct detector *detector)
{
	return detector->layout->body / 4;
}

int64_t detector_needs(const struct detector *detector)
{
	return (detector->best ? detector->best_at : detector->next - detector->layout->body) -
	       detector->layout->prefix - doubt(detector);
}

static bool scan(struct detector *detector)
{
	uint32_t part = part_length(detector), lag = detector->layout->body,
		 length = DETECTOR_PARTS * part;
	double threshold = fmin(fmax(SURE / length, LEAST_THRESHOLD), MOST_THRESHOLD);

	while (!detector->best ||
	       detector->next - length < detector->best_at + PATIENCE * (int64_t)part) {
		const float complex *samples =
			reel_look(detector->reel, detector->next, lag + part);
		struct likeness sum = { 0 };
		double found;

		if (!samples)
			return false;
		detector->recent[detector->parts++ % DETECTOR_PARTS] = sum_up(samples, part, lag);
		detector->next += part;
		if (detector->parts < DETECTOR_PARTS)
			continue;
		for (unsigned int i = 0; i < DETECTOR_PARTS; i++) {
			sum.product += detector->recent[i].product;
			sum.sums[0] += detector->recent[i].sums[0];
			sum.sums[1] += detector->recent[i].sums[1];
			sum.energy += detector->recent[i].energy;
		}
		found = measure(&sum, length);
		if (found > threshold && found > detector->best) {
			detector->best = found;
			detector->best_at = detector->next - length;
		}
	}
	return true;
}

/* Sample by sample, and over the prefix too, which leaves one highest place. */
static bool refine(struct detector *detector, struct sighting *sighting)
{
	const struct layout *layout = detector->layout;
	uint32_t lag = layout->body, length = lag + layout->prefix,
		 places = layout->prefix + 2 * doubt(detector);
	int64_t first = detector_needs(detector);
	const float complex *samples = reel_look(detector->reel, first, places + length + lag);
	struct likeness sum, best;
	double highest = -1;

	if (!samples)
		return false;
	best = sum = sum_up(samples, length, lag);
	for (uint32_t i = 0; i < places; i++) {
		double found = measure(&sum, length);

		if (found > highest) {
			highest = found;
			best = sum;
			sighting->start = first + i;
		}
		add_pair(&sum, samples[i], samples[i + lag], -1);
		add_pair(&sum, samples[i + length], samples[i + length + lag], 1);
	}
	sighting->turn =
		remainder(carg(covariance(&best, length)) - 2 * M_PI * layout->shape->tone_offset,
			  2 * M_PI) /
		lag;
	sighting->power = variance(&best, length) / length;
	sighting->mean = (best.sums[0] + best.sums[1]) / (2.0 * length);
	return true;
}

bool detector_find(struct detector *detector, struct sighting *sighting)
{
	*sighting = (struct sighting){ 0 };
	return scan(detector) && refine(detector, sighting);
}

void detector_pass(struct detector *detector)
{
	detector->best = 0;
}

// SPDX-License-Identifier: MIT
/* A sinc under a Blackman window, with a filter for each fraction of a sample, by overlap-save. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "datapath/fft/transform.h"
#include "interpolator.h"

#define SIZE 2048
#define REACH 128 /* samples to each side; the response is then flat to 0.489 of the rate */
#define STEP (SIZE - 2 * REACH)

struct interpolator {
	unsigned int factor;
	interpolator_sink *sink;
	void *context;
	struct dp_transform *transform;
	size_t held; /* of @samples, whose first REACH have been passed on */
	float complex samples[SIZE], bins[SIZE], shifted[SIZE];
	float complex *values;
	float complex responses[][SIZE]; /* of the fractions from 1 / factor up */
};

static void transform(struct interpolator *interpolator, float complex *out,
		      const float complex *in, bool inverse)
{
	dp_transform_run(interpolator->transform, (float *)out, (const float *)in, inverse);
}

static void design(struct interpolator *interpolator, float complex *response, double fraction)
{
	for (int i = -REACH; i < REACH; i++) {
		double x = M_PI * (i + fraction);
		double window = 0.42 + 0.5 * cos(x / REACH) + 0.08 * cos(2 * x / REACH);

		response[(i + SIZE) % SIZE] = window * sin(x) / x / SIZE;
	}
	transform(interpolator, response, response, false);
}

struct interpolator *interpolator_new(unsigned int factor, interpolator_sink *sink, void *context)
{
	struct interpolator *new = calloc(1, sizeof(*new) + (factor - 1) * sizeof(*new->responses));

	if (!new)
		return NULL;
	new->factor = factor;
	new->sink = sink;
	new->context = context;
	new->held = REACH;
	new->transform = dp_transform_new(SIZE);
	new->values = calloc(factor, STEP * sizeof(*new->values));
	if (!new->transform || !new->values) {
		interpolator_free(new);
		return NULL;
	}
	for (unsigned int i = 1; i < factor; i++)
		design(new, new->responses[i - 1], (double)i / factor);
	return new;
}

void interpolator_free(struct interpolator *interpolator)
{
	if (!interpolator)
		return;
	dp_transform_free(interpolator->transform);
	free(interpolator->values);
	free(interpolator);
}

/* Pass on the next @count samples, each with the values that follow it. */
static void step(struct interpolator *interpolator, size_t count)
{
	float complex *samples = interpolator->samples, *shifted = interpolator->shifted;
	size_t factor = interpolator->factor;

	memset(samples + interpolator->held, 0, (SIZE - interpolator->held) * sizeof(*samples));
	if (factor > 1)
		transform(interpolator, interpolator->bins, samples, false);
	for (size_t i = 0; i < count; i++)
		interpolator->values[i * factor] = samples[REACH + i];
	for (size_t phase = 1; phase < factor; phase++) {
		for (size_t i = 0; i < SIZE; i++)
			shifted[i] = interpolator->bins[i] * interpolator->responses[phase - 1][i];
		transform(interpolator, shifted, shifted, true);
		for (size_t i = 0; i < count; i++)
			interpolator->values[i * factor + phase] = shifted[REACH + i];
	}
	interpolator->sink(interpolator->context, interpolator->values, count * factor);
	interpolator->held -= count;
	memmove(samples, samples + count, interpolator->held * sizeof(*samples));
}

void interpolator_add(struct interpolator *interpolator, const float complex *samples, size_t count)
{
	for (size_t piece; count; count -= piece, samples += piece) {
		piece = MIN(count, SIZE - interpolator->held);
		memcpy(interpolator->samples + interpolator->held, samples,
		       piece * sizeof(*samples));
		interpolator->held += piece;
		if (interpolator->held == SIZE)
			step(interpolator, STEP);
	}
}

void interpolator_finish(struct interpolator *interpolator)
{
	while (interpolator->held > REACH)
		step(interpolator, MIN(interpolator->held - REACH, STEP));
}

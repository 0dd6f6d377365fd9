// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>

#include "front.h"

#define STALE 0.002 /* radians over a body; its error is under -60 dB */

int front_init(struct front *front, const struct layout *layout, struct reel *reel)
{
	*front = (struct front){
		.layout = layout,
		.reel = reel,
		.block = calloc(layout->prefix + layout->body, sizeof(*front->block)),
		.spectrum = calloc(layout->shape->fft + 1, sizeof(*front->spectrum)),
		.turns = calloc(layout->body, sizeof(*front->turns)),
	};
	/* The first derivative and half the second, of a signal that leaves a tenth of the band free. */
	for (int i = 1; i <= FRONT_REACH; i++) {
		double taper = pow(cos(M_PI * i / (2 * (FRONT_REACH + 1))), 2);

		front->slopes[i] = (i % 2 ? taper : -taper) / i;
		front->bends[i] = front->slopes[i] / i;
	}
	return front->block && front->spectrum && front->turns ? 0 : kit_fail_memory();
}

void front_free(struct front *front)
{
	free(front->block);
	free(front->spectrum);
	free(front->turns);
}

static void make_turns(struct front *front, double turn)
{
	uint32_t length = front->layout->body;
	double complex step = cexp(-I * turn), now = front->scale * cexp(I * turn * length / 2);

	for (uint32_t i = 0; i < length; i++, now = times_exactly(now, step))
		front->turns[i] = now;
	front->turns_turn = turn;
	front->turns_scale = front->scale;
}

/* No sample moves by more than a fraction, so two terms of Taylor's series do. */
static void resample(const struct front *front, float *restrict out, const float *restrict in,
		     double stretch)
{
	int length = front->layout->body;

	for (int i = 0; i < 2 * length; i++)
		out[i] = in[i];
	for (int k = 1; k <= FRONT_REACH; k++) {
		float slope = front->slopes[k], bend = front->bends[k], step = stretch;

		for (int i = 0; i < 2 * length; i++) {
			float late = in[i + 2 * k], early = in[i - 2 * k],
			      by = (float)((i >> 1) - (length >> 1)) * step;

			out[i] += by *
				  (slope * (late - early) + by * bend * (late + early - 2 * in[i]));
		}
	}
}

bool front_cut(struct front *front, int64_t start, double turn, double stretch)
{
	uint32_t length = front->layout->body, reach = stretch ? FRONT_REACH : 0;
	const float complex *in = reel_look(front->reel, start - reach, length + 2 * reach);
	float complex *body = front->block + front->layout->prefix, dc = front->dc;

	if (!in)
		return false;
	if (front->scale != front->turns_scale || fabs(turn - front->turns_turn) * length > STALE)
		make_turns(front, turn);
	if (stretch) {
		resample(front, (float *)body, (const float *)(in + reach), stretch);
		in = body;
	}
	for (uint32_t i = 0; i < length; i++)
		body[i] = times(in[i] - dc, front->turns[i]);
	return true;
}

void front_analyse(struct front *front)
{
	const struct layout *layout = front->layout;
	const struct crest_reception reception = {
		.samples = front->block + layout->prefix,
		.samples_size = layout->body * sizeof(*front->block),
		.spectra = (float *)front->spectrum,
		.spectra_size = layout->shape->fft * sizeof(*front->spectrum),
		.blocks = 1,
	};

	crest_receive(layout->control, &reception, NULL);
}

double complex front_dc_on(const struct front *front, int32_t tone)
{
	const struct crest_shape *shape = front->layout->shape;
	double length = front->layout->body, turn = front->turns_turn;
	double step = turn + 2 * M_PI * (tone + shape->tone_offset) / length;
	double size = fabs(step) > 1e-12 ? sin(length * step / 2) / sin(step / 2) : length;

	return front->scale * size * sqrt(shape->fft) / length *
	       cexp(I * (turn * length - step * (length - 1)) / 2);
}

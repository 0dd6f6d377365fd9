// SPDX-License-Identifier: MIT
#include <math.h>

#include "dc.h"

#define SURE 12 /* variances */

void dc_start(struct dc_fit *fit, const struct layout *layout, double turn)
{
	double most = layout->shape->fft;

	*fit = (struct dc_fit){ .lowest = lrint(fmin(fmax(-turn / (2 * M_PI), -most), most)) -
					  DC_TONES / 2 };
}

void dc_add(struct dc_fit *fit, const struct front *front, const float complex *sent,
	    const float complex *turns)
{
	const struct crest_shape *shape = front->layout->shape;
	int32_t fft = shape->fft;
	uint32_t bin = (fit->lowest + 2 * fft) % fft;

	fit->blocks++;
	for (int i = 0; i < DC_TONES; i++, bin = bin + 1 < shape->fft ? bin + 1 : 0) {
		double complex came = front->spectrum[bin], expected = times(sent[bin], turns[bin]);

		fit->sums[i].came += came;
		fit->sums[i].sent += expected;
		fit->sums[i].product += times_exactly(came, conj(expected));
		fit->sums[i].power += power_of(expected);
	}
}

bool dc_cancel(const struct dc_fit *fit, struct front *front, double noise)
{
	const struct crest_shape *shape = front->layout->shape;
	int32_t fft = shape->fft;
	double complex sum = 0;
	double weight = 0;

	for (int32_t i = 0; i < DC_TONES; i++) {
		double complex unit = front_dc_on(front, fit->lowest + i), sent = fit->sums[i].sent;
		double power = fit->sums[i].power ?: 1;
		int32_t bin = (fit->lowest + i + 2 * fft) % fft;

		/* Nothing tells what was sent on these. */
		if (shape->tone_map[bin] == CREST_TONE_RESERVED || (shape->real && 2 * bin > fft))
			continue;
		sum += conj(unit) * (fit->sums[i].came - sent * fit->sums[i].product / power);
		weight += power_of(unit) * (fit->blocks - power_of(sent) / power);
	}
	if (!(weight > 0) || !(power_of(sum) > SURE * noise * weight) ||
	    !isfinite((float)cabs(sum / weight)))
		return false;
	front->dc += sum / weight;
	return true;
}

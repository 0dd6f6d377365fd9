// SPDX-License-Identifier: MIT
#include <math.h>

#include "drift.h"

#define LEARNING 0.1
#define RATE_WANDER 1e-3 /* over the value's */

void drift_advance(struct drift *drift, double time)
{
	drift->value += drift->rate * time;
	drift->doubt += time * (2 * drift->shared + time * drift->rate_doubt + drift->wander);
	drift->shared += time * drift->rate_doubt;
	drift->rate_doubt += time * RATE_WANDER * drift->wander;
}

double drift_correct(struct drift *drift, double error, double variance)
{
	double expected = drift->doubt + variance;
	double gain = drift->doubt / expected, rate_gain = drift->shared / expected;

	if (!(expected > 0) || !isfinite(error) || !isfinite(expected))
		return 0;
	drift->value += gain * error;
	drift->rate += rate_gain * error;
	drift->rate_doubt = fmax(drift->rate_doubt - rate_gain * drift->shared, 0);
	drift->shared *= 1 - gain;
	drift->doubt *= 1 - gain;
	/* While the rate is still unknown, an error says nothing of the wander. */
	drift->wander = fmax(drift->wander + LEARNING * (error * error - expected) * (1 - gain), 0);
	return gain * error;
}

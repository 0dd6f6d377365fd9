// SPDX-License-Identifier: MIT
#include <math.h>

#include "power.h"

/* 3GPP's raw cubic metric of a W-CDMA speech signal, and its slope for OFDM and SC-FDMA. */
#define CUBIC_REFERENCE_DB 1.52
#define CUBIC_SLOPE 1.56

void moments_add(struct moments *moments, const float complex *samples, size_t count)
{
	struct moments sums = *moments;

	for (size_t i = 0; i < count; i++) {
		double power = power_of(samples[i]);

		sums.power += power;
		sums.power_cubed += power * power * power;
	}
	sums.samples += count;
	*moments = sums;
}

double moments_cubic_metric_db(const struct moments *moments)
{
	double raw =
		moments->power_cubed / moments->samples / pow(moments->power / moments->samples, 3);

	return (10 * log10(raw) - CUBIC_REFERENCE_DB) / CUBIC_SLOPE;
}

/* SPDX-License-Identifier: MIT */
/* Power, and the cubic metric that its moments give. */
#ifndef KIT_POWER_H
#define KIT_POWER_H

#include <complex.h>
#include <stddef.h>

static inline float power_of(float complex value)
{
	return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* Sums over a stream of samples; start them as zeros. */
struct moments {
	double samples, power, power_cubed;
};

void moments_add(struct moments *moments, const float complex *samples, size_t count);
/* Not finite for silence. */
double moments_cubic_metric_db(const struct moments *moments);

#endif /* KIT_POWER_H */

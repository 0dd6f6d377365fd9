// SPDX-License-Identifier: MIT
/* Wilson's interval, on as many independent trials as would give the variance seen between blocks. */
#include <math.h>

#include "interval.h"

#define Z 1.959964

void interval_95(const struct trials *trials, double *low, double *high)
{
	double blocks = trials->blocks, size = trials->size;
	double mean = trials->errors / blocks, rate = mean / size;
	double burst = trials->bursts ? size : 1, slack, centre, reach;

	if (rate > 0 && rate < 1 && blocks > 1) {
		double variance = (trials->errors_squared - mean * trials->errors) / (blocks - 1);

		burst = fmin(fmax(variance / (mean * (1 - rate)), 1), size);
	}
	slack = Z * Z * burst / (blocks * size);
	centre = (rate + slack / 2) / (1 + slack);
	reach = sqrt(slack * (rate * (1 - rate) + slack / 4)) / (1 + slack);
	*low = rate > 0 ? centre - reach : 0;
	*high = rate < 1 ? centre + reach : 1;
}

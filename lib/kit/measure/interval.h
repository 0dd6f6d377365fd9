/* SPDX-License-Identifier: MIT */
/* The 95% confidence interval of an error rate whose errors may come in bursts. */
#ifndef KIT_INTERVAL_H
#define KIT_INTERVAL_H

#include <stdbool.h>
#include <stdint.h>

/* Independent blocks of @size trials; the sums are of each block's errors, and of their squares. */
struct trials {
	uint64_t blocks, size, errors, errors_squared;
	bool bursts; /* a block may fail as a whole, which a run with no error cannot show */
};

void interval_95(const struct trials *trials, double *low, double *high);

#endif /* KIT_INTERVAL_H */

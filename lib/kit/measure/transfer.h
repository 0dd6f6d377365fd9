/* SPDX-License-Identifier: MIT */
/* AM/AM and AM/PM: the complex gain from one signal to another, at each level of the first. */
#ifndef KIT_TRANSFER_H
#define KIT_TRANSFER_H

#include <complex.h>
#include <jansson.h>

#include "kit/formats/amplifier_table.h"

#define TRANSFER_STEP_DB 0.25
#define TRANSFER_BINS 256

/* Start it as zeros, but for the first. */
struct transfer {
	double top; /* no input has much more power */
	struct transfer_bin {
		double count, in, in_squared, out; /* sums of power */
		double complex product;
	} bins[TRANSFER_BINS]; /* from the top down */
};

void transfer_add(struct transfer *transfer, const float complex *in, const float complex *out,
		  size_t count);
/*
 * Levels share a row until its gain is sure, so noisy signals get fewer rows. They are scaled to
 * dBFS by the signals' true powers at 1, and @phase, in radians, is taken off.
 */
void transfer_table(const struct transfer *transfer, double in_power, double out_power,
		    double phase, struct amplifier_table *table);
/* The object "transfer" of the report. */
json_t *transfer_json(const struct amplifier_table *table);

#endif /* KIT_TRANSFER_H */

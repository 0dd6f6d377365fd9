/* SPDX-License-Identifier: MIT */
/* The mean power of a signal while it is on, in constant memory. */
#ifndef KIT_DUTY_H
#define KIT_DUTY_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#define DUTY_CELL 8 /* samples whose power is taken together */
#define DUTY_GAP 16 /* cells; a shorter lull is part of the signal */
#define DUTY_LEVELS 1024 /* four for each octave of a float */

/* Start it as zeros. */
struct duty {
	float cells[DUTY_GAP]; /* the last few, in a ring */
	float loudest[DUTY_GAP]; /* of the gap that ends with each of them */
	uint64_t count;
	double energy[DUTY_LEVELS], samples[DUTY_LEVELS];
	uint32_t last_length; /* of the last cell */
};

/* Only the last call may have a @count that is no multiple of DUTY_CELL. */
void duty_add(struct duty *duty, const float complex *samples, size_t count);
/* After that last call. Silence and a floor of noise do not count; it is 0 for zeros alone. */
double duty_power(struct duty *duty);

#endif

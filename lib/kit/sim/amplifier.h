/* SPDX-License-Identifier: MIT */
/* A power amplifier without memory, whose gain for small signals is 1. */
#ifndef KIT_AMPLIFIER_H
#define KIT_AMPLIFIER_H

#include <complex.h>
#include <stddef.h>

#include "kit/formats/amplifier_table.h"

#define AMPLIFIER_GAINS 4096

/* Back-off is the power at which the output saturates, over the input's mean power. */
struct amplifier {
	enum { AMPLIFIER_RAPP, AMPLIFIER_CLIP, AMPLIFIER_IQCLIP, AMPLIFIER_TABLE } kind;
	double smoothness; /* Rapp's p */
	double backoff_db; /* NAN if the spec leaves it open */
	double limit; /* the amplitude at which it saturates, over the input's rms; else 1 */

	struct amplifier_table table;
	/* At even steps of the input's amplitude, from 0 to the last row's, which is @reach limits. */
	float complex gains[AMPLIFIER_GAINS + 1];
	float reach;
};

enum {
	AMPLIFIER_OPEN = 1 << 0, /* the spec need not give a back-off */
	AMPLIFIER_HAS_TABLE = 1 << 1, /* it is filled in, and stands for the spec's file */
};

int amplifier_parse(struct amplifier *amplifier, const char *text);
int amplifier_plan(struct amplifier *amplifier, const char *text, unsigned int flags);
/* @power is the mean power of the whole input. @out may be @in. */
void amplifier_run(const struct amplifier *amplifier, double power, float complex *out,
		   const float complex *in, size_t count);

#endif /* KIT_AMPLIFIER_H */

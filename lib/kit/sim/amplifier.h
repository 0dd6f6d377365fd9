/* SPDX-License-Identifier: MIT */
/* A power amplifier without memory, whose gain for small signals is 1. */
#ifndef KIT_AMPLIFIER_H
#define KIT_AMPLIFIER_H

#include <complex.h>
#include <stddef.h>

struct amplifier {
	enum { AMPLIFIER_RAPP, AMPLIFIER_CLIP, AMPLIFIER_IQCLIP } kind;
	double smoothness; /* Rapp's p */
	double limit; /* the amplitude at which it saturates, over the input's rms */
};

int amplifier_parse(struct amplifier *amplifier, const char *text);
/* @power is the mean power of the whole input. @out may be @in. */
void amplifier_run(const struct amplifier *amplifier, double power, float complex *out,
		   const float complex *in, size_t count);

#endif /* KIT_AMPLIFIER_H */

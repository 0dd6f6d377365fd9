/* SPDX-License-Identifier: MIT */
/* The bands that a waveform's carriers take, and their text: CENTRE:WIDTH[:DB],... */
#ifndef CREST_CARRIERS_H
#define CREST_CARRIERS_H

#include "crest.h"

#define MAX_CARRIERS 32
#define MAX_CARRIER_DB 60

struct carrier {
	double centre, width; /* in shares of the rate */
	double db; /* how much more error it may take than the others */
};

/* From the lowest up. They lie between -0.5 and 0.5, and may touch but not overlap. */
struct carriers {
	unsigned int count;
	struct carrier at[MAX_CARRIERS];
};

static inline double carrier_low(const struct carrier *carrier)
{
	return carrier->centre - carrier->width / 2;
}

static inline double carrier_high(const struct carrier *carrier)
{
	return carrier->centre + carrier->width / 2;
}

/* @text is in hertz, or with a @rate of 0 in shares of the rate. It needs the C locale. */
int scan_carriers(const char *field, const char *text, double rate, struct carriers *carriers,
		  struct crest_error *error);

#endif

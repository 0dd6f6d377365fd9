/* SPDX-License-Identifier: MIT */
/* Frames on their way: sending them, a radio channel, and receiving them. */
#ifndef CREST_UNIT_AIR_H
#define CREST_UNIT_AIR_H

#include <complex.h>
#include <jansson.h>

#include "unit.h"

#include "kit/crestkit.h"

/* Its memory lasts for the case. */
struct signal {
	float complex *at;
	size_t count;
};

struct air {
	double snr_db; /* over the base rate; 0 for no noise */
	double offset_tones, clock_ppm, delay, gain_db;
	double complex dc; /* over the signal's rms value */
	double wander; /* of the carrier's phase: its rms step in a block, in radians */
	bool echoes; /* 0.4j after a fifth of the prefix, and -0.2 after half */
};

struct arrival {
	uint8_t *bytes;
	size_t size;
	char states[256]; /* a letter for each of the first frames: Whole, Damaged or Missing */
	uint64_t first_sample;
	json_t *report;
};

/* On the soft engine; it lasts for the case. */
struct crest_link *air_link(const char *profile, uint64_t frame, uint64_t flags);
/* A field of its report so far. */
double air_figure(const struct crest_link *link, const char *name);

/* The input goes in pieces of up to @piece bytes, or samples. */
struct signal air_send(const char *profile, uint64_t frame, const uint8_t *bytes, size_t size,
		       uint32_t piece);
struct signal air_pass(const char *profile, struct signal sent, const struct air *air);
struct arrival air_receive(const char *profile, uint64_t frame, struct signal heard,
			   uint32_t piece);

#endif

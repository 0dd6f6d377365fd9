/* SPDX-License-Identifier: MIT */
/* The power spectrum of a stream, by Welch's method: Hann segments that overlap by half. */
#ifndef KIT_SPECTRUM_H
#define KIT_SPECTRUM_H

#include <complex.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#define USUAL_OCCUPANCY 0.9 /* of a channel, as in LTE */

/* Frequencies are in cycles a sample. */
struct band {
	double centre, width;
};

struct spectrum {
	uint32_t size;
	double *power; /* summed over the segments, from DC upward */
};

struct analyser;

/* Release it with free(spectrum->power). False without memory. */
bool spectrum_init(struct spectrum *spectrum, uint32_t size);
/* The mean of the bins in a band. */
double spectrum_level(const struct spectrum *spectrum, struct band band);
/* The band that holds @share of the power, with half of the rest on each side; NAN for silence. */
struct band spectrum_occupied(const struct spectrum *spectrum, double share);
/* Against the worse of the two bands that lie @spacing away; NAN if they do not fit. */
double spectrum_aclr_db(const struct spectrum *spectrum, struct band band, double spacing);
/* The object "spectrum" of the reports: @level is 0 dB, and the sample rate is @rate @unit. */
json_t *spectrum_json(const struct spectrum *spectrum, double level, double rate, const char *unit);

/* A segment's weights, with which white noise of unit power gives 1 in each bin. */
void spectrum_window(float *window, uint32_t size);
/* The step between segments at which every sample weighs the same, as bursts and peaks need. */
uint32_t spectrum_even_hop(uint32_t size);

/* @size is even. NULL without memory. */
struct analyser *analyser_new(uint32_t size);
/* The same with that step. */
struct analyser *analyser_new_even(uint32_t size);
void analyser_free(struct analyser *analyser);
/* Add to @spectrum, which has the same size, the segments that these samples complete. */
void analyser_add(struct analyser *analyser, struct spectrum *spectrum,
		  const float complex *samples, size_t count);
/* The next samples do not follow the last. */
void analyser_restart(struct analyser *analyser);

#endif /* KIT_SPECTRUM_H */

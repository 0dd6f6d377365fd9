/* SPDX-License-Identifier: MIT */
/* Measuring a recording of any length, in constant memory. */
#ifndef KIT_SURVEY_H
#define KIT_SURVEY_H

#include "kit/formats/format.h"
#include "kit/formats/spool.h"
#include "peaks.h"
#include "power.h"
#include "spectrum.h"

/* Start it as zeros, but for the first five. */
struct survey {
	uint64_t offset; /* samples to skip */
	uint64_t block; /* samples in each; 0 for no blocks */
	uint64_t factor; /* values for each sample */
	unsigned int reference;
	bool twice; /* the samples will be read again */

	uint64_t samples;
	struct spool *copy; /* of a pipe that is read twice */
	struct spectrum spectrum, fine; /* the second has the size for finding bands */
	/* The rest is of the interpolated values. */
	struct moments moments;
	struct papr *values; /* each as a block of its own */
	struct papr *blocks;
	float peak_power;
	uint64_t peak_value; /* the number of the first that has it */

	struct {
		uint64_t values;
		double power;
		float peak_power;
	} open; /* the block that is not yet whole */
};

static inline double survey_mean_power(const struct survey *survey)
{
	return survey->moments.power / survey->moments.samples;
}

/* Once kit_stopped(), it ends early. */
int survey_run(struct survey *survey, struct source *source);
void survey_free(struct survey *survey);

#endif /* KIT_SURVEY_H */

/* SPDX-License-Identifier: MIT */
/* Measuring a recording of any length, in constant memory. */
#ifndef KIT_SURVEY_H
#define KIT_SURVEY_H

#include "kit/formats/format.h"
#include "peaks.h"
#include "power.h"
#include "spectrum.h"

/* Start it as zeros, but for the first four. */
struct survey {
	uint64_t offset; /* samples to skip */
	uint64_t block; /* samples in each; 0 for no blocks */
	uint64_t factor; /* values for each sample */
	unsigned int reference;

	uint64_t samples;
	struct spectrum spectrum; /* of the samples; the rest is of the interpolated values */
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

/* Once kit_stopped(), it ends early. */
int survey_run(struct survey *survey, struct source *source);
void survey_free(struct survey *survey);

#endif /* KIT_SURVEY_H */

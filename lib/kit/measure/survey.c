// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "finder.h"
#include "interpolator.h"
#include "kit/scope.h"
#include "survey.h"

#define CHUNK 8192 /* samples */
#define FIRST_CHUNK (8 * (size_t)FINDER_MAX_SIZE) /* it tells how fine a spectrum can be */
#define SEGMENT 1024 /* of the spectrum */
#define MAX_POWER 1e30f /* leaves a float room for the transforms' sums */

static void add_to_block(struct survey *survey, float power)
{
	struct crest_block record = {};

	survey->open.power += power;
	survey->open.peak_power = MAX(survey->open.peak_power, power);
	if (++survey->open.values < survey->block * survey->factor)
		return;
	record.peak_power = survey->open.peak_power;
	record.mean_power = survey->open.power / survey->open.values;
	papr_add(survey->blocks, &record, 1);
	survey->open = (typeof(survey->open)){};
}

static void add_values(void *context, const float complex *values, size_t count)
{
	struct survey *survey = context;
	struct crest_block record = {};

	moments_add(&survey->moments, values, count);
	for (size_t i = 0; i < count; i++) {
		float power = power_of(values[i]);

		if (power > survey->peak_power) {
			survey->peak_power = power;
			survey->peak_value = survey->values->blocks;
		}
		record.peak_power = record.mean_power = power;
		papr_add(survey->values, &record, 1);
		if (survey->block)
			add_to_block(survey, power);
	}
}

/* Only the end gives fewer than @wanted. @first is the number of the first. */
static int read_samples(struct source *source, float complex *samples, size_t wanted,
			uint64_t first, size_t *count)
{
	size_t got = 1;

	for (*count = 0; got && *count < wanted; *count += got / COMPLEX_SIZE) {
		int ret = source_read(source, samples + *count, (wanted - *count) * COMPLEX_SIZE,
				      &got);

		if (ret)
			return ret;
	}
	for (size_t i = 0; i < *count; i++)
		if (power_of(samples[i]) > MAX_POWER)
			return kit_fail("%s: sample %" PRIu64 " is %g%+gj, too large to measure; "
					"if the file is not %s, add --in-format",
					source->input.name, first + i, crealf(samples[i]),
					cimagf(samples[i]), source->format->name);
	return 0;
}

struct instruments {
	struct interpolator *interpolator;
	struct analyser *coarse, *fine;
	float complex samples[FIRST_CHUNK];
};

/* A short recording is one segment of the first. */
static int start_spectra(struct survey *survey, struct instruments *tools, size_t count)
{
	if (!spectrum_init(&survey->spectrum, MAX(2, MIN(SEGMENT, count - count % 2))) ||
	    !spectrum_init(&survey->fine, finder_size(count)))
		return kit_fail_memory();
	tools->coarse = analyser_new(survey->spectrum.size);
	tools->fine = analyser_new_even(survey->fine.size);
	return tools->coarse && tools->fine ? 0 : kit_fail_memory();
}

static int add_samples(struct survey *survey, struct instruments *tools, size_t count, bool copy)
{
	analyser_add(tools->coarse, &survey->spectrum, tools->samples, count);
	analyser_add(tools->fine, &survey->fine, tools->samples, count);
	interpolator_add(tools->interpolator, tools->samples, count);
	survey->samples += count;
	kit_progress(survey->offset + survey->samples);
	return copy ? spool_write(&survey->copy, tools->samples, count * COMPLEX_SIZE) : 0;
}

static int measure(struct survey *survey, struct source *source, struct instruments *tools)
{
	bool copy = survey->twice && !S_ISREG(source->input.status.st_mode);
	size_t wanted = FIRST_CHUNK, count = 0;
	int ret = source_skip(source, survey->offset);

	ret = ret ?: read_samples(source, tools->samples, wanted, survey->offset, &count);
	ret = ret ?: start_spectra(survey, tools, count);
	if (ret)
		return ret;

	kit_stage("samples", source->size / COMPLEX_SIZE);
	while (!ret && count) {
		ret = add_samples(survey, tools, count, copy);
		if (ret || count < wanted || kit_stopped())
			break;
		if ((survey->samples + CHUNK) * survey->factor > PAPR_MAX_BLOCKS) {
			kit_warn("%s: the sums are full; only %" PRIu64 " samples are measured",
				 source->input.name, survey->samples);
			break;
		}
		wanted = CHUNK;
		ret = read_samples(source, tools->samples, wanted, survey->offset + survey->samples,
				   &count);
	}
	interpolator_finish(tools->interpolator);
	return ret;
}

int survey_run(struct survey *survey, struct source *source)
{
	struct instruments *tools = calloc(1, sizeof(*tools));
	int ret;

	if (!tools)
		return kit_fail_memory();
	tools->interpolator = interpolator_new(survey->factor, add_values, survey);
	survey->values = papr_new(PAPR_OVER_RUN);
	survey->blocks = papr_new(survey->reference);
	ret = tools->interpolator && survey->values && survey->blocks ?
		      measure(survey, source, tools) :
		      kit_fail_memory();
	interpolator_free(tools->interpolator);
	analyser_free(tools->coarse);
	analyser_free(tools->fine);
	free(tools);
	return ret;
}

void survey_free(struct survey *survey)
{
	free(survey->spectrum.power);
	free(survey->fine.power);
	spool_free(survey->copy);
	free(survey->values);
	free(survey->blocks);
}

// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "duty.h"
#include "finder.h"
#include "foresight.h"
#include "kit/scope.h"
#include "power.h"

#define MAX_ENERGY 1e30 /* leaves a float room for the transforms' sums */
/* After the first samples, the spectrum takes about one chunk in so many. */
#define CHUNK (4 * FINDER_MAX_SIZE)
#define THINNING 8

struct look {
	struct foresight *foresight;
	struct source *source;
	struct duty duty;
	struct analyser *analyser;
	struct spectrum part;
	double owed; /* energy that is not in the spectrum yet */
	unsigned int waited; /* chunks */
};

/* Fewer than @wanted only at the end. */
static int fill(struct look *look, size_t wanted)
{
	struct foresight *foresight = look->foresight;
	size_t got = 1;

	for (foresight->count = 0; got && foresight->count < wanted;
	     foresight->count += got / COMPLEX_SIZE) {
		int ret = source_read(look->source, foresight->ahead + foresight->count,
				      (wanted - foresight->count) * COMPLEX_SIZE, &got);

		if (ret)
			return ret;
		kit_progress(look->source->given / COMPLEX_SIZE);
		if (kit_stopped())
			return kit_fail_stopped();
	}
	foresight->ended = !got;
	if (foresight->wants_power)
		duty_add(&look->duty, foresight->ahead, foresight->count);
	return 0;
}

/* Add the shape of these samples' spectrum, with all the energy that is owed. */
static void take_spectrum(struct look *look, const float complex *samples, size_t count)
{
	struct spectrum *part = &look->part;
	double sum = 0;

	analyser_restart(look->analyser);
	analyser_add(look->analyser, part, samples, count);
	for (uint32_t i = 0; i < part->size; i++)
		sum += part->power[i];
	for (uint32_t i = 0; sum > 0 && i < part->size; i++) {
		look->foresight->spectrum.power[i] += part->power[i] / sum * look->owed;
		part->power[i] = 0;
	}
	look->owed = sum > 0 ? 0 : look->owed;
	look->waited = 0;
}

static int look_at(struct look *look, bool first)
{
	const struct foresight *foresight = look->foresight;
	double energy = 0;

	for (size_t i = 0; i < foresight->count; i++)
		energy += power_of(foresight->ahead[i]);
	if (!(energy < MAX_ENERGY))
		return kit_fail("%s has samples too large to measure, before sample %" PRIu64
				"; if the file is not %s, add --in-format",
				look->source->input.name, look->source->given / COMPLEX_SIZE,
				look->source->format->name);
	look->owed += energy;
	look->waited++;
	if (!look->analyser)
		return 0;
	/* A burst among quiet chunks is taken at once, and a quiet chunk never stands for loud ones. */
	if (first || (look->waited > 1 && energy > 0.9 * look->owed) ||
	    (look->waited >= THINNING && energy * look->waited > 0.5 * look->owed))
		take_spectrum(look, foresight->ahead, foresight->count);
	return 0;
}

static int look_through(struct look *look)
{
	struct foresight *foresight = look->foresight;
	bool whole = foresight->whole && S_ISREG(look->source->input.status.st_mode);
	int ret;

	kit_stage("samples to measure",
		  whole ? look->source->size / COMPLEX_SIZE : FORESIGHT_SAMPLES);
	ret = fill(look, FORESIGHT_SAMPLES);
	if (!ret && foresight->wants_spectrum) {
		uint32_t size = finder_size(foresight->count);

		look->analyser = analyser_new(size);
		if (!look->analyser || !spectrum_init(&look->part, size) ||
		    !spectrum_init(&foresight->spectrum, size))
			return kit_fail_memory();
	}
	ret = ret ?: look_at(look, true);
	if (ret || !whole || foresight->ended)
		return ret;
	while (!ret && !foresight->ended)
		ret = fill(look, CHUNK) ?: look_at(look, false);
	foresight->count = 0;
	return ret ?: source_rewind(look->source, "measuring");
}

int foresee(struct foresight *foresight, struct source *source)
{
	struct look *look = calloc(1, sizeof(*look));
	int ret;

	foresight->ahead = malloc(FORESIGHT_SAMPLES * sizeof(*foresight->ahead));
	if (!look || !foresight->ahead) {
		free(look);
		return kit_fail_memory();
	}
	look->foresight = foresight;
	look->source = source;
	ret = look_through(look);
	foresight->power = duty_power(&look->duty);
	analyser_free(look->analyser);
	free(look->part.power);
	free(look);
	return ret;
}

void foresight_free(struct foresight *foresight)
{
	free(foresight->spectrum.power);
	free(foresight->ahead);
}

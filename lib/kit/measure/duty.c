// SPDX-License-Identifier: MIT
/*
 * Each cell's energy is filed under the level around it: the closing of the cells' powers, which
 * fills a signal's short lulls and leaves the edges of its bursts where they are.
 */
#include <float.h>
#include <string.h>
#include <sys/param.h>

#include "duty.h"
#include "power.h"

/* The least power of each kind of stretch, over the mean. Under the last is silence. */
#define LOUD (1.0 / 4)
#define SOFT (1.0 / 16)
#define FAINT (1.0 / 100)

#define LEVEL_SHIFT (FLT_MANT_DIG - 3)

static unsigned int level_of(float power)
{
	uint32_t bits;

	memcpy(&bits, &power, sizeof(bits));
	return bits >> LEVEL_SHIFT & (DUTY_LEVELS - 1);
}

/* It files the cell that came DUTY_GAP - 1 before this one, which had @length samples. */
static void add_cell(struct duty *duty, float power, uint32_t length)
{
	float loudest = 0, around = FLT_MAX;
	unsigned int level;

	duty->cells[duty->count % DUTY_GAP] = power;
	for (size_t i = 0; i < DUTY_GAP; i++)
		loudest = MAX(loudest, duty->cells[i]);
	duty->loudest[duty->count++ % DUTY_GAP] = loudest;
	if (duty->count < DUTY_GAP)
		return;
	for (size_t i = 0; i < DUTY_GAP; i++)
		around = MIN(around, duty->loudest[i]);
	level = level_of(around);
	duty->energy[level] += (double)duty->cells[duty->count % DUTY_GAP] * length;
	duty->samples[level] += length;
}

void duty_add(struct duty *duty, const float complex *samples, size_t count)
{
	for (size_t first = 0; first < count; first += DUTY_CELL) {
		uint32_t length = MIN(count - first, DUTY_CELL);
		float sum = 0;

		for (size_t i = 0; i < length; i++)
			sum += power_of(samples[first + i]);
		add_cell(duty, sum / length, DUTY_CELL);
		duty->last_length = length;
	}
}

/* The levels from the top down to the one after @next. */
struct tally {
	double energy, samples;
	unsigned int next;
};

/* Go on down to @depth under the mean. A few loud cells, with less than @least, do not set it. */
static struct tally deepen(const struct duty *duty, struct tally tally, double depth, double least)
{
	for (; tally.next; tally.next--) {
		if (tally.energy > least &&
		    tally.next < level_of(depth * tally.energy / tally.samples))
			break;
		tally.energy += duty->energy[tally.next];
		tally.samples += duty->samples[tally.next];
	}
	return tally;
}

double duty_power(struct duty *duty)
{
	struct tally loud, soft, faint;
	double all = 0;

	for (unsigned int i = 1; i < DUTY_GAP; i++)
		add_cell(duty, 0, i + 1 < DUTY_GAP ? DUTY_CELL : duty->last_length);
	for (unsigned int level = 0; level < DUTY_LEVELS; level++)
		all += duty->energy[level];
	loud = deepen(duty, (struct tally){ .next = DUTY_LEVELS - 1 }, LOUD, all / 2);
	soft = deepen(duty, loud, SOFT, all / 2);
	faint = deepen(duty, soft, FAINT, all / 2);
	if (!faint.samples)
		return all ? all / duty->samples[0] : 0;
	/* A signal's own fades are faint a third as often as soft. More is a floor of noise. */
	if (faint.samples - soft.samples > soft.samples - loud.samples)
		return soft.energy / soft.samples;
	return faint.energy / faint.samples;
}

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

#define SILENCE 0.01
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

double duty_power(struct duty *duty)
{
	double energy = 0, samples = 0, all = 0;

	for (unsigned int i = 1; i < DUTY_GAP; i++)
		add_cell(duty, 0, i + 1 < DUTY_GAP ? DUTY_CELL : duty->last_length);
	for (unsigned int level = 0; level < DUTY_LEVELS; level++)
		all += duty->energy[level];
	/* From the top down; a few loud cells do not set the level. */
	for (unsigned int level = DUTY_LEVELS - 1; level; level--) {
		if (energy > all / 2 && level < level_of(SILENCE * energy / samples))
			break;
		energy += duty->energy[level];
		samples += duty->samples[level];
	}
	return samples ? energy / samples : 0;
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "acquirer.h"

#define MAX_SHIFT 5 /* tones: four, and what the fraction may leave */
#define NEARLY 0.8
#define SURE 9.0 /* over the number of tones: the least squared correlation of A and B */
#define LEAST_LIKENESS 0.04
#define MOST_LIKENESS 0.25
#define LONE_TONE 0.75 /* of the power, in two bins */
#define SURE_DC 5 /* over the number of tones: the power of a mean that the signal cannot have */
#define FAINT_ECHO 2e-3 /* of the strongest; the taper's side lobes are lower */
#define STRONG_ECHO 0.05 /* of the strongest */
#define OVER_NOISE 10

int acquirer_init(struct acquirer *acquirer, struct front *front)
{
	const struct layout *layout = front->layout;
	uint32_t count = layout->tone_count;
	double width = layout->tones[count - 1] - layout->tones[0] + 2.0 * layout->stride;

	*acquirer = (struct acquirer){
		.front = front,
		.transform = dp_transform_new(layout->body),
		.first = calloc(layout->shape->fft, sizeof(*acquirer->first)),
		.echoes = calloc(layout->body, sizeof(*acquirer->echoes)),
		.taper = calloc(count, sizeof(*acquirer->taper)),
	};
	if (!acquirer->transform || !acquirer->first || !acquirer->echoes || !acquirer->taper)
		return kit_fail_memory();
	for (uint32_t i = 0; i < count; i++)
		acquirer->taper[i] = pow(
			sin(M_PI * (layout->tones[i] - layout->tones[0] + layout->stride) / width),
			2);
	return 0;
}

void acquirer_free(struct acquirer *acquirer)
{
	dp_transform_free(acquirer->transform);
	free(acquirer->first);
	free(acquirer->echoes);
	free(acquirer->taper);
}

static uint32_t wrapped(int64_t place, int64_t length)
{
	return place < 0 ? place + length : place < length ? place : place - length;
}

static bool is_lone_tone(const float complex *spectrum, uint32_t fft)
{
	double total = 0, most = 0, before = power_of(spectrum[fft - 1]);

	for (uint32_t bin = 0; bin < fft; bin++) {
		double power = power_of(spectrum[bin]);

		total += power;
		most = MAX(most, power + before);
		before = power;
	}
	return !(most < LONE_TONE * total);
}

/* B over A is the same through any channel, and shows by how many tones both have moved. */
static double likeness(const struct acquirer *acquirer, int shift)
{
	const struct layout *layout = acquirer->front->layout;
	float complex sum = 0;

	for (uint32_t i = 0; i < layout->tone_count; i++) {
		uint32_t bin = wrapped((int64_t)layout->bins[i] + shift, layout->shape->fft);

		sum += times(times(acquirer->front->spectrum[bin], conjf(acquirer->first[bin])),
			     times(layout->chirp[i], layout->chirp[i]));
	}
	return power_of(sum);
}

/* What likeness() would be if all the power on the tones agreed. */
static double full_likeness(const struct acquirer *acquirer, int shift)
{
	const struct layout *layout = acquirer->front->layout;
	double first = 0, second = 0;

	for (uint32_t i = 0; i < layout->tone_count; i++) {
		uint32_t bin = wrapped((int64_t)layout->bins[i] + shift, layout->shape->fft);

		first += power_of(acquirer->first[bin]);
		second += power_of(acquirer->front->spectrum[bin]);
	}
	return first * second;
}

static void find_echoes(struct acquirer *acquirer, int shift)
{
	const struct layout *layout = acquirer->front->layout;

	memset(acquirer->echoes, 0, layout->body * sizeof(*acquirer->echoes));
	for (uint32_t i = 0; i < layout->tone_count; i++) {
		float complex came = acquirer->first[wrapped((int64_t)layout->bins[i] + shift,
							     layout->shape->fft)];

		acquirer->echoes[wrapped(layout->tones[i], layout->body)] =
			acquirer->taper[i] * times(came, conjf(layout->chirp[i]));
	}
	dp_transform_run(acquirer->transform, (float *)acquirer->echoes, (float *)acquirer->echoes,
			 true);
}

static double echo_at(const struct acquirer *acquirer, int64_t delay)
{
	int64_t body = acquirer->front->layout->body;

	return power_of(acquirer->echoes[wrapped(delay % body, body)]);
}

/* The top of the first echo over @least, on the way from @delay to the @strongest. */
static int64_t next_echo(const struct acquirer *acquirer, int64_t delay, int64_t strongest,
			 double least)
{
	int step = delay < strongest ? 1 : -1;

	while (delay != strongest && (echo_at(acquirer, delay) < least ||
				      echo_at(acquirer, delay + step) > echo_at(acquirer, delay)))
		delay += step;
	return delay;
}

/*
 * The middle of the echoes, which lie near @expected. @noise is its share of the power. If they
 * do not fit into the prefix, the least power is left out on either side; but the taper widens
 * each echo, and no strong one is given up for the skirt of a stronger.
 */
static double middle_echo(const struct acquirer *acquirer, int64_t expected, double noise)
{
	const struct layout *layout = acquirer->front->layout;
	int64_t half = layout->body / layout->stride / 2, strongest = expected, low, high;
	int64_t first, last, move = 0;
	double most = 0, total = 0, floor, cut[2] = { 0 };

	for (int64_t delay = expected - half; delay < expected + half; delay++) {
		double power = echo_at(acquirer, delay);

		total += power;
		strongest = power > most ? delay : strongest;
		most = MAX(most, power);
	}
	floor = fmin(fmax(FAINT_ECHO * most, OVER_NOISE * noise * total / (2 * half)), most / 2);
	low = MAX(strongest - layout->clear, expected - half);
	high = MIN(strongest + layout->clear, expected + half - 1);
	while (low < strongest && echo_at(acquirer, low) < floor)
		low++;
	while (high > strongest && echo_at(acquirer, high) < floor)
		high--;
	first = next_echo(acquirer, low, strongest, fmax(STRONG_ECHO * most, floor));
	last = next_echo(acquirer, high, strongest, fmax(STRONG_ECHO * most, floor));
	while (high - low > layout->clear) {
		double left[2] = { cut[0] + echo_at(acquirer, low),
				   cut[1] + echo_at(acquirer, high) };
		bool late = left[1] < left[0];

		cut[late] = left[late];
		low += !late;
		high -= late;
	}
	if (last - first <= layout->clear)
		move = MIN(first - low, 0) + MAX(last - high, 0);
	return (low + high) / 2.0 + move;
}

static void set_front(struct front *front, const struct sighting *sighting)
{
	double known = power_of(sighting->mean - front->dc);

	if (!(known < SURE_DC * sighting->power / front->layout->tone_count))
		front->dc = sighting->mean;
	front->scale = 1 / sqrt(sighting->power);
}

int acquire(struct acquirer *acquirer, const struct sighting *sighting,
	    struct lock locks[MAX_LOCKS])
{
	struct front *front = acquirer->front;
	const struct layout *layout = front->layout;
	int64_t early = layout->prefix / 2, origin = sighting->start - early;
	double best[MAX_LOCKS] = { 0 }, share;
	int shifts[MAX_LOCKS] = { 0 }, count;

	if (!(sighting->power > 0))
		return 0;
	set_front(front, sighting);
	if (!front_cut(front, origin + layout_body_at(layout, 1), sighting->turn, 0))
		return -EAGAIN;
	front_analyse(front);
	if (is_lone_tone(front->spectrum, layout->shape->fft))
		return 0;
	memcpy(acquirer->first, front->spectrum, layout->shape->fft * sizeof(*acquirer->first));
	if (!front_cut(front, origin + layout_body_at(layout, 2), sighting->turn, 0))
		return -EAGAIN;
	front_analyse(front);

	/* From the middle outward, since on a small grid two shifts are the same. */
	for (int i = 0; i <= 2 * MAX_SHIFT && i < (int)layout->shape->fft; i++) {
		int shift = i % 2 ? -(i + 1) / 2 : i / 2;
		double found = likeness(acquirer, shift);
		int place = found > best[0] ? 0 : 1;

		if (found > best[1]) {
			best[1] = best[0];
			shifts[1] = shifts[0];
			best[place] = found;
			shifts[place] = shift;
		}
	}
	share = best[0] / full_likeness(acquirer, shifts[0]);
	if (!(share > fmin(fmax(SURE / layout->tone_count, LEAST_LIKENESS), MOST_LIKENESS)))
		return 0;
	count = best[1] > NEARLY * best[0] ? 2 : 1;
	for (int i = 0; i < count; i++) {
		find_echoes(acquirer, shifts[i]);
		locks[i].origin = origin + lrint(middle_echo(acquirer, early, 1 - sqrt(share)) -
						 layout->clear / 2.0);
		locks[i].turn = sighting->turn + 2 * M_PI * shifts[i] / layout->body;
	}
	return count;
}

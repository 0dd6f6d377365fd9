// SPDX-License-Identifier: MIT
/*
 * A median filter takes the noise, spurs and narrow notches off the spectrum, and keeps its steps.
 * Then, over and over, the highest bin that is left claims its neighbours down to some depth. What
 * it claims is a carrier if it stands clear of its surroundings:
 *
 *          ________            carrier
 *         |        |     ____  carrier: weak, but steep on both sides
 *       _/          \_  |    |
 *   ___/ skirt        \_|    |____  floor
 *
 * Bins are counted from DC, and go on round the circle in both directions.
 */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "finder.h"

/* Ratios of power. */
#define DEPTH 0.1 /* that a claim reaches under its top */
#define WEAK 0.03 /* under the highest level; distortion and noise live there too */
#define WEAK_DEPTH 0.25
#define FLOOR 0.0125 /* under the highest level; a receiver's filter gives noise a steep side */
#define VALLEY 0.4
#define NOTCH_DEPTH 0.05 /* a few empty tones are no deeper, on average */
#define SAME_LEVEL 0.25
#define LEAST_SHARE 1e-4 /* of the whole power */
#define LEAST_LINE_SHARE 0.02

/* Ratios of width. */
#define NOTCH_WIDTH 0.05
#define STEEP_SKIRT 0.1 /* from half power to the end of the claim */

#define LEAKAGE 2 /* bins over which the window spreads a step */
#define MAX_SPANS (MAX_CARRIERS - 1) /* one may be cut in two at half the rate */

enum { LOW, HIGH, SIDES };

struct span {
	double edge[SIDES]; /* in bins */
	double level[SIDES]; /* just inside each edge */
};

struct finder {
	const struct spectrum *spectrum;
	long size;
	double total, highest;
	double *smooth, *scratch;
	bool *claimed;
	unsigned int count;
	struct span spans[MAX_SPANS];
};

uint32_t finder_size(uint64_t samples)
{
	uint32_t size = 2;

	while (size < FINDER_MAX_SIZE && 2 * size <= samples / 8)
		size *= 2;
	return size;
}

static long wrap(const struct finder *finder, long bin)
{
	return (bin % finder->size + finder->size) % finder->size;
}

static double level_at(const struct finder *finder, long bin)
{
	return finder->smooth[wrap(finder, bin)];
}

static double mean_between(const struct finder *finder, double low, double high)
{
	const struct spectrum smooth = { .size = finder->size, .power = finder->smooth };

	return spectrum_level(&smooth, (struct band){ (low + high) / 2 / finder->size,
						      (high - low) / finder->size });
}

static int by_value(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static double median(struct finder *finder, const double *values, long first, long count)
{
	for (long i = 0; i < count; i++)
		finder->scratch[i] = values[wrap(finder, first + i)];
	qsort(finder->scratch, count, sizeof(*finder->scratch), by_value);
	return finder->scratch[count / 2];
}

/* The highest bin that is not claimed, or -1. */
static long next_top(const struct finder *finder)
{
	long top = -1;

	for (long bin = 0; bin < finder->size; bin++)
		if (!finder->claimed[bin] && (top < 0 || finder->smooth[bin] > finder->smooth[top]))
			top = bin;
	return top;
}

/* Claim the bins beside @top, and give the last. A skirt ends in the valley before a carrier. */
static long claim(struct finder *finder, long top, long step, double least, bool is_skirt)
{
	long end = top, lowest = top;

	while (!finder->claimed[wrap(finder, end + step)] &&
	       level_at(finder, end + step) >= least) {
		end += step;
		if (level_at(finder, end) < level_at(finder, lowest))
			lowest = end;
		if (is_skirt && level_at(finder, lowest) < VALLEY * level_at(finder, end)) {
			end = lowest;
			break;
		}
		if (labs(end - top) == finder->size - 1)
			break;
	}
	for (long bin = top; bin != end + step; bin += step)
		finder->claimed[wrap(finder, bin)] = true;
	return end;
}

/* Where the spectrum crosses half of @level, coming inward from @end. */
static double half_power_point(const struct finder *finder, long end, long outward, double level)
{
	double inner, outer;

	while (level_at(finder, end) < level / 2)
		end -= outward;
	inner = level_at(finder, end);
	outer = level_at(finder, end + outward);
	return end + outward * (outer < level / 2 ? (inner - level / 2) / (inner - outer) : 0.5);
}

/* Whether the bins between @ends are a carrier, and if so its @span. */
static bool judge(struct finder *finder, const long *ends, struct span *span)
{
	long count = ends[HIGH] - ends[LOW] + 1, part = MAX(count / 4, MIN(count, 5));
	double level = median(finder, finder->smooth, ends[LOW], count);
	unsigned int falling = 0, steep = 0;

	for (int side = LOW; side < SIDES; side++) {
		long end = ends[side], outward = side == LOW ? -1 : 1;
		bool falls;

		span->level[side] =
			median(finder, finder->smooth, side == LOW ? end : end - part + 1, part);
		span->edge[side] = half_power_point(finder, end, outward, span->level[side]);
		falls = fmin(level_at(finder, end), level_at(finder, end + outward)) <
			VALLEY * level;
		falling += falls;
		steep += falls && span->level[side] > 0.7 * level &&
			 fabs(end - span->edge[side]) <= STEEP_SKIRT * count + 1;
	}
	if (level * count < LEAST_SHARE * finder->total)
		return false;
	if (falling == SIDES && level >= WEAK * finder->highest)
		return true;
	if (steep == SIDES)
		return count > 2 * LEAKAGE;
	/* It leans on a stronger one. */
	return steep && count > 4 * LEAKAGE && level >= FLOOR * finder->highest;
}

static void add_span(struct finder *finder, struct span span)
{
	double turns = floor((span.edge[LOW] + span.edge[HIGH]) / 2 / finder->size + 0.5);
	unsigned int place = finder->count++;

	span.edge[LOW] -= turns * finder->size;
	span.edge[HIGH] -= turns * finder->size;
	for (; place && finder->spans[place - 1].edge[LOW] > span.edge[LOW]; place--)
		finder->spans[place] = finder->spans[place - 1];
	finder->spans[place] = span;
}

/* Whether only a notch parts the two, such as the empty tones at a carrier's centre. */
static bool belong_together(const struct finder *finder, const struct span *lower,
			    const struct span *upper)
{
	double from = lower->edge[HIGH], to = upper->edge[LOW];
	double weaker = fmin(lower->level[HIGH], upper->level[LOW]);

	if (weaker < SAME_LEVEL * fmax(lower->level[HIGH], upper->level[LOW]))
		return false;
	if (to - from < 1)
		return true;
	if (to - from > NOTCH_WIDTH * (upper->edge[HIGH] - lower->edge[LOW]))
		return mean_between(finder, from, to) > SAME_LEVEL * weaker;
	return mean_between(finder, from, to) > NOTCH_DEPTH * weaker;
}

static void join(struct finder *finder, unsigned int lower)
{
	struct span *spans = finder->spans;

	spans[lower].edge[HIGH] = spans[lower + 1].edge[HIGH];
	spans[lower].level[HIGH] = spans[lower + 1].level[HIGH];
	finder->count--;
	for (unsigned int i = lower + 1; i < finder->count; i++)
		spans[i] = spans[i + 1];
}

/* With more carriers than fit, the nearest two share a band. */
static void make_room(struct finder *finder)
{
	const struct span *spans = finder->spans;
	unsigned int nearest = 0;

	if (finder->count < MAX_SPANS)
		return;
	for (unsigned int i = 1; i + 1 < finder->count; i++)
		if (spans[i + 1].edge[LOW] - spans[i].edge[HIGH] <
		    spans[nearest + 1].edge[LOW] - spans[nearest].edge[HIGH])
			nearest = i;
	join(finder, nearest);
}

static bool is_taken(const struct finder *finder, const struct span *span)
{
	for (const struct span *old = finder->spans; old < finder->spans + finder->count; old++) {
		double apart =
			(span->edge[LOW] + span->edge[HIGH] - old->edge[LOW] - old->edge[HIGH]) / 2;
		double reach =
			(span->edge[HIGH] - span->edge[LOW] + old->edge[HIGH] - old->edge[LOW]) / 2;

		if (fabs(remainder(apart, finder->size)) < reach - 1e-6)
			return true;
	}
	return false;
}

static void offer(struct finder *finder, const struct span *span)
{
	if (is_taken(finder, span))
		return;
	make_room(finder);
	if (!is_taken(finder, span))
		add_span(finder, *span);
}

static void find_wide(struct finder *finder)
{
	long reach = finder->size < 16 ? 0 : MAX(finder->size / 512, LEAKAGE), top;
	double least = LEAST_SHARE * finder->total / finder->size;

	for (long bin = 0; bin < finder->size; bin++) {
		finder->smooth[bin] =
			median(finder, finder->spectrum->power, bin - reach, 2 * reach + 1);
		finder->highest = fmax(finder->highest, finder->smooth[bin]);
	}
	while ((top = next_top(finder)) >= 0 && finder->smooth[top] > least) {
		double level = finder->smooth[top];
		double depth = level < WEAK * finder->highest ? WEAK_DEPTH : DEPTH;
		bool is_skirt = finder->claimed[wrap(finder, top - 1)] ||
				finder->claimed[wrap(finder, top + 1)];
		long ends[SIDES];
		struct span span;

		ends[LOW] = claim(finder, top, -1, depth * level, is_skirt);
		ends[HIGH] = claim(finder, top, 1, depth * level, is_skirt);
		if (ends[HIGH] - ends[LOW] + 1 == finder->size &&
		    median(finder, finder->smooth, 0, finder->size) > DEPTH * level &&
		    level * finder->size > DEPTH * finder->total) {
			add_span(finder, (struct span){ .edge = { 0, finder->size } });
			return;
		}
		if (judge(finder, ends, &span))
			offer(finder, &span);
	}
}

/* Strong carriers that the median took for spurs. One at DC is only an offset, unless it is all. */
static void find_narrow(struct finder *finder)
{
	const double *power = finder->spectrum->power;
	long top;

	for (long bin = 0; bin < finder->size; bin++) {
		finder->claimed[bin] = power[bin] * DEPTH * DEPTH <= finder->smooth[bin];
		finder->smooth[bin] = power[bin];
	}
	while ((top = next_top(finder)) >= 0) {
		double low = claim(finder, top, -1, DEPTH * power[top], false) - 0.5;
		double high = claim(finder, top, 1, DEPTH * power[top], false) + 0.5;

		if (mean_between(finder, low, high) * (high - low) >=
			    LEAST_LINE_SHARE * finder->total &&
		    (top || !finder->count))
			offer(finder, &(struct span){ { low, high }, { power[top], power[top] } });
	}
}

static void put(struct carriers *carriers, double low, double high)
{
	carriers->at[carriers->count++] = (struct carrier){ (low + high) / 2, high - low, 0 };
}

static void give(const struct finder *finder, struct carriers *carriers)
{
	double lowest = finder->spans[0].edge[LOW] / finder->size;
	double highest = finder->spans[finder->count - 1].edge[HIGH] / finder->size;
	double least = (double)LEAKAGE / finder->size;

	if (finder->count == 1 && highest - lowest > 1 - least) {
		put(carriers, -0.5, 0.5);
		return;
	}
	/* What crosses half the rate comes back in on the other side. */
	if (highest > 0.5 + least)
		put(carriers, -0.5, fmin(highest - 1, lowest));
	for (const struct span *span = finder->spans; span < finder->spans + finder->count; span++)
		put(carriers, fmax(span->edge[LOW] / finder->size, -0.5),
		    fmin(span->edge[HIGH] / finder->size, 0.5));
	if (lowest < -0.5 - least)
		put(carriers, fmax(lowest + 1, highest), 0.5);
}

static void find(struct finder *finder, struct carriers *carriers)
{
	find_wide(finder);
	for (unsigned int i = 0; i + 1 < finder->count;)
		if (belong_together(finder, &finder->spans[i], &finder->spans[i + 1]))
			join(finder, i);
		else
			i++;
	find_narrow(finder);
	if (finder->count)
		give(finder, carriers);
	else
		put(carriers, -0.5, 0.5);
}

bool carriers_find(const struct spectrum *spectrum, struct carriers *carriers)
{
	double *levels = calloc(spectrum->size, 2 * sizeof(*levels));
	bool *claimed = calloc(spectrum->size, sizeof(*claimed));
	struct finder finder = {
		.spectrum = spectrum,
		.size = spectrum->size,
		.total = spectrum->size * spectrum_level(spectrum, (struct band){ 0, 1 }),
		.smooth = levels,
		.claimed = claimed,
	};

	carriers->count = 0;
	if (levels && claimed && finder.total > 0 && isfinite(finder.total)) {
		finder.scratch = levels + finder.size;
		find(&finder, carriers);
	}
	free(levels);
	free(claimed);
	return carriers->count;
}

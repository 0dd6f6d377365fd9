// SPDX-License-Identifier: MIT
/*
 * The weights w solve the dual problem, a lasso whose Gram matrix G is the pulse at the samples'
 * distances. With x the wave before any pulse, they maximise
 *
 *	dual - level * mass, where dual = Re(w'x) - w'Gw / 2 and mass = sum |w|
 *
 * by coordinate descent. Neighbouring samples are so alike that single steps would pass a weight
 * between them a little at a time, so a sample moves together with its nearest weighted neighbour.
 *
 * Whatever the weights are, twice that objective is at most the least energy which reaches the level.
 * So no level under (dual - budget / 2) / mass is within the budget, and at the optimum that one is.
 */
#include <math.h>

#include "lasso.h"

/* Powers of the pulse at two samples' distance, between which they move together. */
#define LEAST_COUPLING 0.25f
#define MOST_COUPLING 0.9999f
/* A sweep takes the steps that are at least this share of the longest, in power. */
#define SWEEP_SHARE 0.01f

static struct dp_complex conjugate(struct dp_complex x)
{
	return (struct dp_complex){ x.re, -x.im };
}

/* Re(a'b) */
static float along(struct dp_complex a, struct dp_complex b)
{
	return a.re * b.re + a.im * b.im;
}

/* The sample's value without its own pulse. */
static struct dp_complex bare_value(const struct dp_crests *crests, uint32_t point)
{
	return dp_plus(crests->values[point], crests->weights[point]);
}

/* What a pulse at one point takes from the other. */
static struct dp_complex coupling(const struct dp_lasso *lasso, uint32_t from, uint32_t to)
{
	return lasso->pulse[dp_wrap(dp_crest_sample(lasso, to) + lasso->size -
					    dp_crest_sample(lasso, from),
				    lasso->size)];
}

/* Bit i says that sample i of the crest has a weight. */
static uint32_t weighted(const struct dp_crests *crests, uint32_t crest)
{
	uint32_t bits = 0;

	for (uint32_t i = 0; i < DP_CREST; i++)
		bits |= (uint32_t)dp_has_weight(crests, crest * DP_CREST + i) << i;
	return bits;
}

/* The nearest weighted point of the same crest, or else of one beside it; or the point itself. */
static uint32_t partner_of(const struct dp_lasso *lasso, uint32_t point)
{
	const struct dp_crests *crests = &lasso->crests;
	uint32_t crest = point / DP_CREST, own = point % DP_CREST, best = point;
	uint32_t bits = weighted(crests, crest) & ~(1U << own);
	float most = LEAST_COUPLING;

	if (bits) {
		uint32_t near = bits & 5U << own >> 1;

		return crest * DP_CREST + __builtin_ctz(near ?: bits);
	}
	for (uint32_t side = crest - 1; side != crest + 3; side += 2) {
		if (side >= crests->count ||
		    dp_norm(coupling(lasso, point, side * DP_CREST + DP_CREST / 2)) <
			    LEAST_COUPLING)
			continue;
		for (bits = weighted(crests, side); bits; bits &= bits - 1) {
			uint32_t other = side * DP_CREST + __builtin_ctz(bits);
			float power = dp_norm(coupling(lasso, point, other));

			best = power > most ? other : best;
			most = MAX(power, most);
		}
	}
	return best;
}

static struct dp_impulse set_weight(struct dp_lasso *lasso, uint32_t point,
				    struct dp_complex weight)
{
	struct dp_complex step = dp_minus(weight, lasso->crests.weights[point]);

	lasso->crests.weights[point] = weight;
	lasso->dual += along(step, lasso->crests.values[point]) - dp_norm(step) / 2;
	return (struct dp_impulse){ dp_crest_sample(lasso, point), step };
}

static void apply(struct dp_lasso *lasso, const struct dp_impulse *steps, uint32_t count)
{
	lasso->kernels->lower_crests(&lasso->crests, lasso->pulse, lasso->size, steps, count);
	lasso->visits -= count * lasso->crests.count;
	dp_spend(lasso->pace, count * lasso->crests.count);
}

/* Each weight points along its bare value, which leaves two real sizes to find. */
static void move_pair(struct dp_lasso *lasso, uint32_t i, uint32_t j, struct dp_complex g)
{
	const struct dp_crests *crests = &lasso->crests;
	struct dp_complex a = bare_value(crests, i), b = bare_value(crests, j);
	struct dp_complex u = dp_scaled(a, 1 / sqrtf(dp_norm(a))),
			  v = dp_scaled(b, 1 / sqrtf(dp_norm(b)));
	float over_a =
		along(u, dp_plus(a, dp_times(conjugate(g), crests->weights[j]))) - lasso->level;
	float over_b = along(v, dp_plus(b, dp_times(g, crests->weights[i]))) - lasso->level;
	float rho = along(v, dp_times(g, u)), scale = 1 / (1 - rho * rho);
	float size_a = (over_a - rho * over_b) * scale, size_b = (over_b - rho * over_a) * scale;
	struct dp_impulse steps[2];

	if (!(size_a >= 0 && size_b >= 0)) {
		size_a = over_a > over_b && over_a > 0 ? over_a : 0;
		size_b = over_b >= over_a && over_b > 0 ? over_b : 0;
	}
	steps[0] = set_weight(lasso, i, size_a ? dp_scaled(u, size_a) : (struct dp_complex){ 0 });
	steps[1] = set_weight(lasso, j, size_b ? dp_scaled(v, size_b) : (struct dp_complex){ 0 });
	lasso->dual -= along(steps[1].weight, dp_times(g, steps[0].weight));
	apply(lasso, steps, 2);
}

/* The steps before may have left this one shorter than @least. */
static void move(struct dp_lasso *lasso, uint32_t point, float least)
{
	struct dp_complex bare = bare_value(&lasso->crests, point), weight, g;
	float share = 1 - lasso->level / sqrtf(dp_norm(bare));
	uint32_t partner;

	weight = dp_scaled(bare, share > 0 ? share : 0);
	if (!(dp_norm(dp_minus(weight, lasso->crests.weights[point])) > least))
		return;
	partner = partner_of(lasso, point);
	g = coupling(lasso, point, partner);
	if (dp_norm(g) < MOST_COUPLING)
		move_pair(lasso, point, partner, g);
	else
		apply(lasso, (struct dp_impulse[]){ set_weight(lasso, point, weight) }, 1);
}

/* The longest step of each crest, if that is over @least. */
static void sweep(struct dp_lasso *lasso, float least)
{
	uint32_t count = 0;

	for (uint32_t crest = 0; crest < lasso->crests.count; crest++) {
		const float *steps = lasso->steps + crest * DP_CREST;
		uint32_t low = steps[1] > steps[0], high = 2 + (steps[3] > steps[2]);
		uint32_t best = steps[high] > steps[low] ? high : low;

		lasso->picks[count] = crest * DP_CREST + best;
		count += steps[best] > least;
	}
	for (uint32_t i = 0; i < count; i++)
		move(lasso, lasso->picks[i], least / 2);
}

bool dp_lasso_solve(struct dp_lasso *lasso, float tolerance)
{
	while (lasso->visits > 0) {
		struct dp_survey survey =
			lasso->kernels->survey(&lasso->crests, lasso->level, lasso->steps);
		float least = lasso->level * tolerance;
		float level = (lasso->dual - lasso->budget / 2) / survey.mass;

		lasso->visits -= DP_CREST * (lasso->crests.count + 1);
		dp_spend(lasso->pace, DP_CREST * lasso->crests.count);
		if (survey.mass > 0 && level > lasso->level + least / 4) {
			lasso->level = level;
			lasso->limited = true;
			continue;
		}
		if (!(survey.longest > least * least))
			return true;
		sweep(lasso, MAX(least * least, survey.longest * SWEEP_SHARE));
	}
	return false;
}

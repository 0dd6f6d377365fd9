// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "response.h"

#define LANES 4
#define MEMORY 48.0f /* blocks in the average */
/* A tone is trusted while its error's power is under this share of its own, plus so much noise. */
#define TRUST_SHARE 0.5f
#define TRUST_NOISE 9
#define FRESH_TURNS 128 /* groups; rounding would add up over more */

typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t flags __attribute__((vector_size(LANES * sizeof(float)))); /* 0 or -1 */

struct values {
	floats re, im;
};

/* Neighbours on the comb that has all tones in use. */
struct tones {
	uint32_t bins[LANES];
	flags used, foreseen; /* the second: in a payload, the decisions tell what was sent */
	floats offset; /* from the centre */
	struct values channel;
	floats weight; /* the power sent that is behind it */

	/* Of the latest block */
	struct values turn, seen; /* what came, turned back, times conj(sent) */
	floats power; /* sent; 0 where it is not trusted */
	flags trusted;
};

static inline struct values product(struct values a, struct values b)
{
	return (struct values){ a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re };
}

static inline struct values conjugate(struct values a)
{
	return (struct values){ a.re, -a.im };
}

static inline floats norm(struct values a)
{
	return a.re * a.re + a.im * a.im;
}

static inline floats where(flags keep, floats value)
{
	return (floats)(keep & (flags)value);
}

static inline double total(floats sums)
{
	return (double)sums[0] + sums[1] + sums[2] + sums[3];
}

static inline struct values gather(const float complex *by_bins, const uint32_t *bins)
{
	float complex a = by_bins[bins[0]], b = by_bins[bins[1]], c = by_bins[bins[2]],
		      d = by_bins[bins[3]];

	return (struct values){ { crealf(a), crealf(b), crealf(c), crealf(d) },
				{ cimagf(a), cimagf(b), cimagf(c), cimagf(d) } };
}

static inline void scatter(float complex *by_bins, const uint32_t *bins, struct values values)
{
	for (int k = 0; k < LANES; k++)
		by_bins[bins[k]] = __builtin_complex(values.re[k], values.im[k]);
}

static void place_tones(struct response *response)
{
	const struct layout *layout = response->layout;
	const struct crest_shape *shape = layout->shape;
	double lowest = layout->tones[0] + shape->tone_offset - response->centre;

	for (uint32_t place = 0; place < LANES * response->group_count; place++) {
		response->groups[place / LANES].bins[place % LANES] = shape->fft;
		response->groups[place / LANES].offset[place % LANES] =
			lowest + place * layout->stride;
	}
	for (uint32_t i = 0; i < layout->tone_count; i++) {
		uint32_t place = (layout->tones[i] - layout->tones[0]) / layout->stride,
			 k = place % LANES;
		struct tones *tones = &response->groups[place / LANES];

		tones->bins[k] = layout->bins[i];
		tones->used[k] = -1;
		tones->foreseen[k] = -(shape->tone_map[layout->bins[i]] != CREST_TONE_RESERVED);
		response->reach = fmax(response->reach, fabsf(tones->offset[k]));
	}
}

int response_init(struct response *response, const struct layout *layout, float complex *came)
{
	uint32_t count = layout->tone_count, bins = layout->shape->fft + 1;
	uint32_t groups =
		(layout->tones[count - 1] - layout->tones[0]) / layout->stride / LANES + 1;

	*response = (struct response){
		.layout = layout,
		.groups = calloc(groups, sizeof(*response->groups)),
		.group_count = groups,
		.turns = calloc(bins, sizeof(*response->turns)),
		.gains = calloc(bins, sizeof(*response->gains)),
		.came = came,
		.sent = calloc(bins, sizeof(*response->sent)),
	};
	if (!response->groups || !response->turns || !response->gains || !response->sent)
		return kit_fail_memory();
	for (uint32_t i = 0; i < count; i++)
		response->centre += (layout->tones[i] + layout->shape->tone_offset) / count;
	place_tones(response);
	return 0;
}

void response_free(struct response *response)
{
	free(response->groups);
	free(response->turns);
	free(response->gains);
	free(response->sent);
}

void response_forget(struct response *response)
{
	for (uint32_t i = 0; i < response->group_count; i++) {
		response->groups[i].channel = (struct values){ 0 };
		response->groups[i].weight = (floats){ 0 };
	}
}

void response_foresee(struct response *response, double phase, double slope)
{
	double complex step = cexp(I * slope * response->layout->stride),
		       two = times_exactly(step, step), four = times_exactly(two, two);
	struct values leap = { (floats){ 0 } + (float)creal(four),
			       (floats){ 0 } + (float)cimag(four) },
		      turn = { 0 };

	for (uint32_t i = 0; i < response->group_count; i++, turn = product(turn, leap)) {
		struct tones *tones = &response->groups[i];

		if (!(i % FRESH_TURNS)) {
			double complex exact = cexp(I * (phase + slope * tones->offset[0]));

			for (int k = 0; k < LANES; k++, exact = times_exactly(exact, step)) {
				turn.re[k] = creal(exact);
				turn.im[k] = cimag(exact);
			}
		}
		tones->turn = turn;
		scatter(response->turns, tones->bins, turn);
		scatter(response->gains, tones->bins, product(tones->channel, turn));
	}
}

/* Each tone's error is weighted by the power that was expected on it. */
struct sums {
	floats weight, moment, spread, errors;
	struct values plain, leaning;
	flags count;
};

static struct fit fit_line(const struct sums *sums)
{
	double complex plain = __builtin_complex(total(sums->plain.re), total(sums->plain.im));
	double complex leaning =
		__builtin_complex(total(sums->leaning.re), total(sums->leaning.im));
	double weight = total(sums->weight), middle = total(sums->moment) / weight,
	       size = sqrt(power_of(plain));
	double spread = total(sums->spread) - middle * middle * weight, slope, noise;
	int count = sums->count[0] + sums->count[1] + sums->count[2] + sums->count[3];

	if (count < MIN_FRAME_TONES / 2 || !(size > 0) || !(spread > 0))
		return (struct fit){ .phase_variance = INFINITY,
				     .slope_variance = INFINITY,
				     .noise = NAN };
	slope = cimag(times_exactly(leaning, conj(plain))) / size / (spread * size / weight);
	noise = (total(sums->errors) - 2 * (size - creal(plain)) - slope * slope * spread) /
		(count - 1);
	noise = noise > LEAST_NOISE ? noise : LEAST_NOISE;
	return (struct fit){
		.phase = carg(plain) - slope * middle,
		.slope = slope,
		.phase_variance = noise / 2 * (1 / weight + middle * middle / spread),
		.slope_variance = noise / (2 * spread),
		.noise = noise,
	};
}

struct fit response_compare(struct response *response, double noise)
{
	float allowed = TRUST_NOISE * noise;
	struct sums sums = { 0 };

	for (uint32_t i = 0; i < response->group_count; i++) {
		struct tones *tones = &response->groups[i];
		struct values sent = gather(response->sent, tones->bins);
		struct values came =
			product(gather(response->came, tones->bins), conjugate(tones->turn));
		struct values expected = product(tones->channel, sent),
			      agreed = product(came, conjugate(expected));
		floats power = norm(expected),
		       error = norm(
			       (struct values){ came.re - expected.re, came.im - expected.im });
		flags trusted = (error < TRUST_SHARE * power + allowed) &
				(isinf(noise) ? tones->used : tones->foreseen);

		tones->trusted = trusted;
		tones->seen = product(came, conjugate(sent));
		tones->power = where(trusted, norm(sent));
		power = where(trusted, power);
		agreed = (struct values){ where(trusted, agreed.re), where(trusted, agreed.im) };
		sums.count -= trusted;
		sums.errors += where(trusted, error);
		sums.weight += power;
		sums.moment += power * tones->offset;
		sums.spread += power * tones->offset * tones->offset;
		sums.plain.re += agreed.re;
		sums.plain.im += agreed.im;
		sums.leaning.re += agreed.re * tones->offset;
		sums.leaning.im += agreed.im * tones->offset;
	}
	return fit_line(&sums);
}

void response_learn(struct response *response, double phase, double slope, struct lesson *lesson)
{
	floats errors = { 0 }, sent = { 0 };
	flags distrusted = { 0 };

	for (uint32_t i = 0; i < response->group_count; i++) {
		struct tones *tones = &response->groups[i];
		struct values back = { (floats){ 0 } + 1,
				       -(float)phase - (float)slope * tones->offset };
		struct values error = product(tones->seen, back);
		floats expected = tones->power * norm(tones->channel),
		       weight = tones->weight + tones->power, share;
		flags full = weight > MEMORY;

		error.re = where(tones->trusted, error.re - tones->power * tones->channel.re);
		error.im = where(tones->trusted, error.im - tones->power * tones->channel.im);
		errors += where(expected > 0, norm(error) / expected);
		sent += tones->power;
		distrusted -= tones->foreseen & ~tones->trusted;
		tones->weight = where(~full, weight) + where(full, (floats){ 0 } + MEMORY);
		share = where(weight > 0, 1 / tones->weight);
		tones->channel.re += share * error.re;
		tones->channel.im += share * error.im;
	}
	if (!lesson)
		return;
	lesson->error += total(errors);
	lesson->sent += total(sent);
	lesson->tones += response->layout->tone_count;
	lesson->distrusted += distrusted[0] + distrusted[1] + distrusted[2] + distrusted[3];
}

double response_strength(const struct response *response)
{
	floats sums = { 0 };

	for (uint32_t i = 0; i < response->group_count; i++)
		sums += norm(response->groups[i].channel);
	return total(sums) / response->layout->tone_count;
}

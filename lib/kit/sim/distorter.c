// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "channel.h"
#include "datapath/fft/transform.h"
#include "distorter.h"
#include "kit/measure/power.h"
#include "model_spec.h"
#include "noise.h"

#define FIT_SAMPLES (1U << 18)
#define MAX_EXPANSION 4 /* times the level: only noise lies further out */

struct distortion {
	struct dp_transform *transform;
	size_t body;
	float complex *frame, *work, *tail;
};

static const struct model_kind kinds[] = {
	{ "clip", { "level", "rounds" } },
	{ "mulaw", { "level", "mu" } },
	{ 0 },
};

int distorter_parse(struct distorter *distorter, const char *text)
{
	enum { LEVEL, OTHER };
	struct model_spec spec = { .flag = "scheme", .text = text };
	size_t length = strcspn(text, ",+ ");
	int ret;

	*distorter = (struct distorter){ .rounds = 1, .mu = 4 };
	for (unsigned int i = 0; kinds[i].name; i++)
		if (length == strlen(kinds[i].name) && !strncasecmp(text, kinds[i].name, length))
			distorter->kind = DISTORT_CLIP + i;
	if (!distorter->kind)
		return 0;
	if (strcasestr(text, "+cfr"))
		return model_refuse(&spec, "a baseline takes no cfr; leave that out");
	ret = model_parse(&spec, kinds);
	distorter->level_db = distorter->kind == DISTORT_CLIP ? 5 : 12;
	ret = ret < 0 ? ret : model_number(&spec, LEVEL, -20, 40, &distorter->level_db);
	if (distorter->kind == DISTORT_MULAW) {
		ret = ret ?: model_number(&spec, OTHER, 0.001, 1000, &distorter->mu);
		snprintf(distorter->spec, sizeof(distorter->spec), "mulaw,mu=%.9g,level=%.9g",
			 distorter->mu, distorter->level_db);
		return ret;
	}
	ret = ret ?: model_number(&spec, OTHER, 1, 100, &distorter->rounds);
	if (!ret && distorter->rounds != floor(distorter->rounds))
		return model_refuse(&spec, "give rounds= a whole number");
	snprintf(distorter->spec, sizeof(distorter->spec), "clip,level=%.9g,rounds=%g",
		 distorter->level_db, distorter->rounds);
	return ret;
}

struct distortion *distortion_new(const struct crest_shape *shape)
{
	struct distortion *distortion = calloc(1, sizeof(*distortion));

	if (!distortion)
		return NULL;
	distortion->body = (size_t)shape->fft * shape->oversample;
	distortion->transform = dp_transform_new(distortion->body);
	distortion->frame = calloc(shape->max_block_samples, sizeof(*distortion->frame));
	distortion->work = calloc(distortion->body, sizeof(*distortion->work));
	distortion->tail = calloc(distortion->body, sizeof(*distortion->tail));
	if (distortion->transform && distortion->frame && distortion->work && distortion->tail)
		return distortion;
	distortion_free(distortion);
	return NULL;
}

void distortion_free(struct distortion *distortion)
{
	if (!distortion)
		return;
	dp_transform_free(distortion->transform);
	free(distortion->frame);
	free(distortion->work);
	free(distortion->tail);
	free(distortion);
}

static bool is_used(const struct crest_shape *shape, size_t bin, size_t body)
{
	int fft = shape->fft, tone = signed_tone(bin, body);

	if (shape->real)
		tone = abs(tone);
	return 2 * tone >= -fft && 2 * tone < fft &&
	       shape->tone_map[(tone + fft) % fft] != CREST_TONE_EMPTY;
}

/* Of distortion->work, in place. */
static void filter(const struct crest_shape *shape, struct distortion *distortion)
{
	float complex *work = distortion->work;

	dp_transform_run(distortion->transform, (float *)work, (float *)work, false);
	for (size_t bin = 0; bin < distortion->body; bin++)
		work[bin] = is_used(shape, bin, distortion->body) ? work[bin] / distortion->body :
								    0;
	dp_transform_run(distortion->transform, (float *)work, (float *)work, true);
}

/* Leaves the error in distortion->work. */
static void clip_and_filter(const struct distorter *distorter, struct distortion *distortion,
			    const float complex *body)
{
	float complex *work = memcpy(distortion->work, body, distortion->body * sizeof(*body));
	float limit = distorter->level * distorter->level;

	for (unsigned int round = 0; round < distorter->rounds; round++) {
		for (size_t i = 0; i < distortion->body; i++)
			if (power_of(work[i]) > limit)
				work[i] *= sqrtf(limit / power_of(work[i]));
		filter(distorter->shape, distortion);
	}
	for (size_t i = 0; i < distortion->body; i++)
		work[i] -= body[i];
}

/* The error gets a prefix and a window, as the block did. */
static void add_error(const struct distorter *distorter, struct distortion *distortion,
		      const float complex *samples, size_t count, bool first)
{
	size_t body = distortion->body, prefix = count - body,
	       fade = (size_t)distorter->shape->window * distorter->shape->oversample;

	for (size_t i = 0; i < count; i++) {
		float complex error = distortion->work[(i + body - prefix) % body];

		if (i + 1 < fade) {
			float rise = powf(sinf(M_PI * (i + 1) / (2 * fade)), 2);

			error = rise * error + (first ? 0 : (1 - rise) * distortion->tail[i]);
			distortion->tail[i] = distortion->work[i];
		}
		distortion->frame[i] = (samples[i] + error) * distorter->scale;
	}
}

static void compress(const struct distorter *distorter, float complex *out, const float complex *in,
		     size_t count)
{
	float steepness = distorter->mu / distorter->level,
	      height = distorter->scale * distorter->level / log1p(distorter->mu);

	for (size_t i = 0; i < count; i++) {
		float size = sqrtf(power_of(in[i]));

		out[i] = size ? in[i] * (height * log1pf(steepness * size) / size) : 0;
	}
}

void distorter_expand(const struct distorter *distorter, float complex *samples, size_t count)
{
	float steepness = distorter->mu / distorter->level,
	      height = distorter->scale * distorter->level / log1p(distorter->mu);

	for (size_t i = 0; i < count; i++) {
		float size = sqrtf(power_of(samples[i]));

		if (size)
			samples[i] *= fminf(expm1f(size / height) / steepness,
					    MAX_EXPANSION * distorter->level) /
				      size;
	}
}

const float complex *distort(const struct distorter *distorter, struct distortion *distortion,
			     const float complex *samples, size_t count, bool first,
			     struct crest_block *record)
{
	size_t prefix = count - distortion->body;
	double sum = 0;

	if (distorter->kind == DISTORT_MULAW) {
		compress(distorter, distortion->frame, samples, count);
	} else {
		clip_and_filter(distorter, distortion, samples + prefix);
		add_error(distorter, distortion, samples, count, first);
	}
	record->peak_power = 0;
	for (size_t i = prefix; i < count; i++) {
		record->peak_power = MAX(record->peak_power, power_of(distortion->frame[i]));
		sum += power_of(distortion->frame[i]);
	}
	record->mean_power = sum / distortion->body;
	return distortion->frame;
}

/* A block of Gaussian noise on the grid's tones. */
static void draw_block(const struct crest_shape *shape, struct distortion *distortion,
		       float complex *block, double power, uint64_t first)
{
	size_t body = distortion->body, used = 0;

	for (size_t bin = 0; bin < body; bin++)
		used += is_used(shape, bin, body);
	noise_fill(distortion->work, body, 0, NOISE_RECEIVER, first);
	for (size_t i = 0; shape->real && i < body; i++)
		distortion->work[i] = M_SQRT2 * crealf(distortion->work[i]);
	filter(shape, distortion);
	for (size_t i = 0; i < body; i++)
		block[i] = distortion->work[i] * (float)sqrt(power * body / used);
}

int distorter_fit(struct distorter *distorter, const struct crest_shape *shape, double power)
{
	struct distortion *distortion;
	double before = 0, after = 0, product = 0;
	float complex *block;

	if (distorter->kind == DISTORT_CLIP && shape->tone_offset)
		return kit_refuse(
			"clip filters on whole tones; add --half-shift=off, which changes no peak");
	distorter->shape = shape;
	distorter->level = sqrt(power * exp10(distorter->level_db / 10));
	distorter->scale = 1;
	distortion = distortion_new(shape);
	block = distortion ? calloc(distortion->body, sizeof(*block)) : NULL;
	for (uint64_t first = 0; block && first < FIT_SAMPLES; first += distortion->body) {
		draw_block(shape, distortion, block, power, first);
		if (distorter->kind == DISTORT_MULAW)
			compress(distorter, distortion->work, block, distortion->body);
		else
			clip_and_filter(distorter, distortion, block);
		for (size_t i = 0; i < distortion->body; i++) {
			before += power_of(block[i]);
			after += power_of(distortion->work[i]);
			product += crealf(distortion->work[i] * conjf(block[i]));
		}
	}
	distortion_free(distortion);
	if (!block)
		return kit_fail_memory();
	free(block);
	distorter->scale = distorter->kind == DISTORT_MULAW ? sqrt(before / after) :
							      before / (before + product);
	return 0;
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "tracker.h"

#define TURN_DOUBT 0.5 /* radians a body */
#define CLOCK_DOUBT 50e-6
#define MAX_STRETCH 1e-3
#define MEMORY 48 /* blocks in the channel's average */
#define NOISE_LEARNING 0.25
#define LEAST_NOISE 1e-12 /* the signal has about unit power */
/* A tone is trusted while its error's power is under this share of its own, plus so much noise. */
#define TRUST_SHARE 0.5f
#define TRUST_NOISE 9
#define MAX_LOOKS 4
#define LINEAR 0.1 /* radians */
#define SURE 12 /* variances */
/* Resample once the outermost tone would leak this share of the noise, and of itself. */
#define LEAK_OVER_NOISE 0.05
#define LEAST_LEAK 1e-5

enum block_kind { KNOWN, GUESSED, DECIDED };

/* How a block differs from what was foreseen. */
struct surprise {
	double phase, delay;
	double phase_variance, delay_variance;
	double noise;
};

int tracker_init(struct tracker *tracker, struct front *front)
{
	const struct layout *layout = front->layout;
	const struct crest_shape *shape = layout->shape;
	uint32_t count = layout->tone_count;

	*tracker = (struct tracker){
		.layout = layout,
		.front = front,
		.tones = calloc(count, sizeof(*tracker->tones)),
		.gains = calloc(shape->fft, sizeof(*tracker->gains)),
		.turns = calloc(shape->fft, sizeof(*tracker->turns)),
		.sent = calloc(shape->fft, sizeof(*tracker->sent)),
		.margin = M_SQRT1_2 / ((1 << MAX(shape->symbol_bits / 2, 1)) - 1),
	};
	if (!tracker->tones || !tracker->gains || !tracker->turns || !tracker->sent)
		return kit_fail_memory();
	for (uint32_t i = 0; i < count; i++)
		tracker->centre += (layout->tones[i] + shape->tone_offset) / count;
	for (uint32_t i = 0; i < count; i++) {
		struct tone *tone = &tracker->tones[i];

		tone->offset = layout->tones[i] + shape->tone_offset - tracker->centre;
		tone->foreseen = shape->tone_map[layout->bins[i]] != CREST_TONE_RESERVED;
		tracker->reach = fmax(tracker->reach, fabsf(tone->offset));
	}
	return 0;
}

void tracker_free(struct tracker *tracker)
{
	free(tracker->tones);
	free(tracker->gains);
	free(tracker->turns);
	free(tracker->sent);
}

double tracker_stretch(const struct tracker *tracker)
{
	return fmin(fmax(tracker->delay.rate / tracker->layout->body, -MAX_STRETCH), MAX_STRETCH);
}

double tracker_turn(const struct tracker *tracker)
{
	return (tracker->phase.rate + 2 * M_PI * tracker->centre * tracker_stretch(tracker)) /
	       tracker->layout->body;
}

double tracker_strength(const struct tracker *tracker)
{
	double sum = 0;

	for (uint32_t i = 0; i < tracker->layout->tone_count; i++)
		sum += power_of(tracker->tones[i].channel);
	return sum / tracker->layout->tone_count;
}

static void start_pass(struct tracker *tracker, double turn_rate, double delay_rate)
{
	double body = tracker->layout->body;

	tracker->phase = (struct drift){ .rate = turn_rate, .rate_doubt = pow(TURN_DOUBT, 2) };
	tracker->delay =
		(struct drift){ .rate = delay_rate, .rate_doubt = pow(CLOCK_DOUBT * body, 2) };
	tracker->time = layout_body_at(tracker->layout, 0) / body;
	tracker->quality = (struct quality){ 0 };
	dc_start(&tracker->dc, tracker->layout, turn_rate);
}

void tracker_begin(struct tracker *tracker, int64_t origin, double turn)
{
	tracker->origin = origin;
	tracker->resamples = tracker->knows_channel = false;
	start_pass(tracker, turn * tracker->layout->body, 0);
}

void tracker_again(struct tracker *tracker, bool keep_channel)
{
	double leak = pow(M_PI * tracker->reach * tracker_stretch(tracker), 2) / 3;
	struct drift phase = tracker->phase, delay = tracker->delay;
	bool sure = delay.rate * delay.rate > SURE * delay.rate_doubt;

	tracker->resamples = sure && leak > LEAST_LEAK &&
			     leak * tracker_strength(tracker) >
				     LEAK_OVER_NOISE * tracker->quality.noise;
	tracker->knows_channel = keep_channel;
	start_pass(tracker, phase.rate, sure || keep_channel ? delay.rate : 0);
	if (keep_channel) {
		tracker->phase.doubt = phase.doubt;
		tracker->phase.rate_doubt = phase.rate_doubt;
		tracker->phase.wander = phase.wander;
		tracker->delay.doubt = delay.doubt;
		tracker->delay.rate_doubt = delay.rate_doubt;
	}
}

/* Go on to block @n, and cut it. @shift gets how much later than it was sent that is. */
static bool cut(struct tracker *tracker, uint32_t n, double *shift)
{
	double body = tracker->layout->body, place = layout_body_at(tracker->layout, n);
	double elapsed = place / body - tracker->time, most = body / 2 + MAX_STRETCH * place;
	double turn = tracker->resamples ? tracker_turn(tracker) : tracker->phase.rate / body;

	*shift =
		rint(fmin(fmax(tracker->delay.value + tracker->delay.rate * elapsed, -most), most));
	if (!front_cut(tracker->front, tracker->origin + (int64_t)(place + *shift), turn,
		       tracker->resamples ? tracker_stretch(tracker) : 0))
		return false;
	drift_advance(&tracker->phase, elapsed);
	drift_advance(&tracker->delay, elapsed);
	tracker->time += elapsed;
	return true;
}

/* Each tone's turn and gain, if the phase and the delay are higher than foreseen @by this. */
static void foresee(struct tracker *tracker, double shift, const struct surprise *by)
{
	const struct layout *layout = tracker->layout;
	double slope = 2 * M_PI * (shift - tracker->delay.value - by->delay) / layout->body;
	double phase = tracker->phase.value + by->phase +
		       shift * (tracker_turn(tracker) + 2 * M_PI * tracker->centre / layout->body);
	double complex step = cexp(I * slope * layout->stride),
		       turn = cexp(I * (phase + slope * tracker->tones[0].offset));
	int32_t at = layout->tones[0];

	for (uint32_t i = 0; i < layout->tone_count; i++) {
		struct tone *tone = &tracker->tones[i];

		for (; at < layout->tones[i]; at += layout->stride)
			turn = times_exactly(turn, step);
		tracker->turns[layout->bins[i]] = turn;
		tracker->gains[layout->bins[i]] = times(tone->channel, turn);
	}
}

static inline float norm(float complex a)
{
	return crealf(a) * crealf(a) + cimagf(a) * cimagf(a);
}

/* Fit a line to the tones' phase errors, each weighted by the power that was expected on it. */
static struct surprise compare(struct tracker *tracker, enum block_kind kind)
{
	const struct layout *layout = tracker->layout;
	double weight = 0, moment = 0, spread = 0, errors = 0, middle, size, slope, noise;
	float allowed = kind == DECIDED ? TRUST_NOISE * tracker->noise : INFINITY;
	double complex sum = 0, leaning = 0;
	uint32_t count = 0;

	for (uint32_t i = 0; i < layout->tone_count; i++) {
		struct tone *tone = &tracker->tones[i];
		uint32_t bin = layout->bins[i];
		float complex sent = tracker->sent[bin], came = tracker->front->spectrum[bin];
		float complex expected = times(tracker->gains[bin], sent),
			      product = times(came, conjf(expected));
		float power = norm(expected), error = norm(came - expected);

		tone->seen = times(came, conjf(times(sent, tracker->turns[bin])));
		tone->power = 0;
		if (!(error < TRUST_SHARE * power + allowed) ||
		    (kind == DECIDED && !tone->foreseen))
			continue;
		tone->power = norm(sent);
		count++;
		errors += error;
		weight += power;
		moment += power * tone->offset;
		spread += power * tone->offset * tone->offset;
		sum += product;
		leaning += product * tone->offset;
	}
	size = sqrt(power_of(sum));
	middle = moment / weight;
	spread -= moment * middle;
	if (count < MIN_FRAME_TONES / 2 || !(size > 0) || !(spread > 0))
		return (struct surprise){ .phase_variance = INFINITY,
					  .delay_variance = INFINITY,
					  .noise = tracker->noise };
	slope = cimag(times_exactly(leaning, conj(sum))) / size / (spread * size / weight);
	/* Without what the line explains. */
	noise = fmax((errors - 2 * (size - creal(sum)) - slope * slope * spread) / (count - 1),
		     LEAST_NOISE);
	return (struct surprise){
		.phase = carg(sum) - slope * middle,
		.delay = -slope * layout->body / (2 * M_PI),
		.phase_variance = noise / 2 * (1 / weight + middle * middle / spread),
		.delay_variance = noise / (2 * spread) * pow(layout->body / (2 * M_PI), 2),
		.noise = noise,
	};
}

/* Add the latest block to the channel, less the turn that @phase and @delay have since taken over. */
static void learn(struct tracker *tracker, double phase, double delay, enum block_kind kind)
{
	float turn = phase, slope = -2 * M_PI * delay / tracker->layout->body;
	struct quality *quality = &tracker->quality;
	float errors = 0, sent = 0;
	uint32_t distrusted = 0;

	for (uint32_t i = 0; i < tracker->layout->tone_count; i++) {
		struct tone *tone = &tracker->tones[i];
		float complex error =
			times(tone->seen, __builtin_complex(1.0f, -turn - slope * tone->offset)) -
			tone->power * tone->channel;
		float expected = tone->power * norm(tone->channel);

		distrusted += !tone->power && tone->foreseen;
		if (!tone->power)
			continue;
		errors += expected > 0 ? norm(error) / expected : 0;
		sent += tone->power;
		tone->weight = MIN(tone->weight + tone->power, MEMORY);
		tone->channel += error * (1 / tone->weight);
	}
	if (kind == DECIDED) {
		quality->error += errors;
		quality->sent += sent;
		quality->distrusted += distrusted;
		quality->tones += tracker->layout->tone_count;
	}
}

static void guess(struct tracker *tracker)
{
	for (uint32_t i = 0; i < tracker->layout->tone_count; i++) {
		uint32_t bin = tracker->layout->bins[i];
		float complex matched =
			times(tracker->front->spectrum[bin], conjf(tracker->gains[bin]));

		tracker->sent[bin] = __builtin_complex(copysignf(M_SQRT1_2, crealf(matched)),
						       copysignf(M_SQRT1_2, cimagf(matched)));
	}
}

/* A block that is far from what was foreseen is looked at again, from where it seems to be. */
static void follow(struct tracker *tracker, double shift, enum block_kind kind,
		   const struct crest_reception *reception)
{
	double limit = kind == DECIDED ? tracker->margin / 4 : LINEAR;
	double to_edge = 2 * M_PI * tracker->reach / tracker->layout->body, phase, delay;
	struct surprise by = { 0 }, found;

	for (int looks = 1;; looks++) {
		double edge, doubt;

		foresee(tracker, shift, &by);
		if (kind == DECIDED)
			crest_receive(tracker->layout->payload, reception, NULL);
		else if (kind == GUESSED)
			guess(tracker);
		found = compare(tracker, kind);
		edge = fabs(found.phase) + fabs(found.delay) * to_edge;
		doubt = found.phase_variance + found.delay_variance * to_edge * to_edge;
		if (looks == MAX_LOOKS || !(edge > limit && edge * edge > SURE * doubt))
			break;
		by.phase += found.phase;
		by.delay += found.delay;
	}
	phase = drift_correct(&tracker->phase, by.phase + found.phase, found.phase_variance);
	delay = drift_correct(&tracker->delay, by.delay + found.delay, found.delay_variance);
	if (kind == GUESSED)
		return;
	dc_add(&tracker->dc, tracker->front, tracker->sent, tracker->turns);
	learn(tracker, by.phase ? found.phase : phase, by.phase ? found.delay : delay, kind);
	if (tracker->quality.noise)
		tracker->noise += NOISE_LEARNING * (found.noise - tracker->noise);
	else
		tracker->noise = found.noise;
	/* A channel that is known from one block has that block's noise too. */
	tracker->quality.noise = tracker->quality.noise ?:
					 found.noise / (tracker->knows_channel ? 1 : 2);
}

bool tracker_known(struct tracker *tracker, uint32_t n, const float complex *values, float gain)
{
	const struct layout *layout = tracker->layout;
	double shift;

	if (!cut(tracker, n, &shift))
		return false;
	front_analyse(tracker->front);
	for (uint32_t i = 0; i < layout->tone_count; i++)
		tracker->sent[layout->bins[i]] = gain * values[i];
	if (n || tracker->knows_channel) {
		follow(tracker, shift, KNOWN, NULL);
		return true;
	}
	tracker->noise = LEAST_NOISE;
	foresee(tracker, shift, &(struct surprise){ 0 });
	dc_add(&tracker->dc, tracker->front, tracker->sent, tracker->turns);
	for (uint32_t i = 0; i < layout->tone_count; i++) {
		tracker->tones[i].channel =
			times(tracker->front->spectrum[layout->bins[i]], conjf(values[i])) / gain;
		tracker->tones[i].weight = gain * gain;
	}
	return true;
}

bool tracker_guess(struct tracker *tracker, uint32_t n, float complex *values)
{
	const struct layout *layout = tracker->layout;
	double shift;

	if (!cut(tracker, n, &shift))
		return false;
	front_analyse(tracker->front);
	follow(tracker, shift, GUESSED, NULL);
	for (uint32_t i = 0; i < layout->tone_count; i++)
		values[i] = times(tracker->front->spectrum[layout->bins[i]],
				  conjf(tracker->gains[layout->bins[i]]));
	return true;
}

bool tracker_decide(struct tracker *tracker, uint32_t n, uint8_t *bytes, size_t size)
{
	const struct layout *layout = tracker->layout;
	size_t bin_bytes = layout->shape->fft * sizeof(*tracker->gains);
	uint64_t block = n - layout->control_blocks,
		 samples = crest_profile_samples(layout->payload, block, 1);
	const struct crest_reception reception = {
		.samples = tracker->front->block + layout->shape->max_block_samples - samples,
		.samples_size = samples * sizeof(*tracker->front->block),
		.channel = (const float *)tracker->gains,
		.channel_size = bin_bytes,
		.noise = fmin(tracker->noise, 1 / LEAST_NOISE),
		.bits = bytes,
		.bits_size = size,
		.bit_offset = block * layout->shape->bits,
		.spectra = (float *)tracker->front->spectrum,
		.spectra_size = bin_bytes,
		.sent = (float *)tracker->sent,
		.sent_size = bin_bytes,
		.blocks = 1,
		.first_block = block,
	};
	double shift;

	if (!cut(tracker, n, &shift))
		return false;
	follow(tracker, shift, DECIDED, &reception);
	return true;
}

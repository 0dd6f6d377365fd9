// SPDX-License-Identifier: MIT
#include <math.h>
#include <sys/param.h>

#include "tracker.h"

#define TURN_DOUBT 0.5 /* radians a body */
#define CLOCK_DOUBT 50e-6
#define MAX_STRETCH 1e-3
#define NOISE_LEARNING 0.25
#define MAX_LOOKS 4
#define LINEAR 0.1 /* radians */
#define SURE 12 /* variances */
/* Resample once the outermost tone would leak this share of the noise, and of itself. */
#define LEAK_OVER_NOISE 0.05
#define LEAST_LEAK 1e-5

enum block_kind { KNOWN, GUESSED, DECIDED };

int tracker_init(struct tracker *tracker, struct front *front)
{
	*tracker = (struct tracker){
		.layout = front->layout,
		.front = front,
		.margin = M_SQRT1_2 / ((1 << MAX(front->layout->shape->symbol_bits / 2, 1)) - 1),
	};
	return response_init(&tracker->response, front->layout, front->spectrum);
}

void tracker_free(struct tracker *tracker)
{
	response_free(&tracker->response);
}

double tracker_stretch(const struct tracker *tracker)
{
	return fmin(fmax(tracker->delay.rate / tracker->layout->body, -MAX_STRETCH), MAX_STRETCH);
}

double tracker_turn(const struct tracker *tracker)
{
	return (tracker->phase.rate +
		2 * M_PI * tracker->response.centre * tracker_stretch(tracker)) /
	       tracker->layout->body;
}

static void start_pass(struct tracker *tracker, double turn_rate, double delay_rate)
{
	double body = tracker->layout->body;

	tracker->phase = (struct drift){ .rate = turn_rate, .rate_doubt = pow(TURN_DOUBT, 2) };
	tracker->delay =
		(struct drift){ .rate = delay_rate, .rate_doubt = pow(CLOCK_DOUBT * body, 2) };
	tracker->time = layout_body_at(tracker->layout, 0) / body;
	tracker->lesson = (struct lesson){ 0 };
	tracker->first_noise = 0;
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
	double leak = pow(M_PI * tracker->response.reach * tracker_stretch(tracker), 2) / 3;
	struct drift phase = tracker->phase, delay = tracker->delay;
	bool sure = delay.rate * delay.rate > SURE * delay.rate_doubt;

	tracker->resamples = sure && leak > LEAST_LEAK &&
			     leak * response_strength(&tracker->response) >
				     LEAK_OVER_NOISE * tracker->first_noise;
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

/* The slope of the phase that a sample's delay makes. */
static double slope_of_delay(const struct tracker *tracker)
{
	return -2 * M_PI / tracker->layout->body;
}

/* For a block whose phase and slope are higher than the filters have them @by this. */
static void foresee(struct tracker *tracker, double shift, const struct fit *by)
{
	double slope = slope_of_delay(tracker);

	response_foresee(&tracker->response,
			 tracker->phase.value + by->phase +
				 shift * (tracker_turn(tracker) - slope * tracker->response.centre),
			 slope * (tracker->delay.value - shift) + by->slope);
}

static void guess(struct tracker *tracker)
{
	for (uint32_t i = 0; i < tracker->layout->tone_count; i++) {
		uint32_t bin = tracker->layout->bins[i];
		float complex matched =
			times(tracker->front->spectrum[bin], conjf(tracker->response.gains[bin]));

		tracker->response.sent[bin] =
			__builtin_complex(copysignf(M_SQRT1_2, crealf(matched)),
					  copysignf(M_SQRT1_2, cimagf(matched)));
	}
}

static void learn(struct tracker *tracker, double phase, double slope, struct lesson *lesson)
{
	dc_add(&tracker->dc, tracker->front, tracker->response.sent, tracker->response.turns);
	response_learn(&tracker->response, phase, slope, lesson);
}

static void note_noise(struct tracker *tracker, double noise)
{
	if (isnan(noise))
		return;
	if (tracker->first_noise) {
		tracker->noise += NOISE_LEARNING * (noise - tracker->noise);
		return;
	}
	tracker->noise = noise;
	/* A channel that is known from one block has that block's noise too. */
	tracker->first_noise = noise / (tracker->knows_channel ? 1 : 2);
}

/* A block that is far from what was foreseen is looked at again, from where it seems to be. */
static void follow(struct tracker *tracker, double shift, enum block_kind kind,
		   const struct crest_reception *reception)
{
	double limit = kind == DECIDED ? tracker->margin / 4 : LINEAR;
	double reach = tracker->response.reach, unit = slope_of_delay(tracker), phase, slope;
	struct fit by = { 0 }, found;
	int looks;

	for (looks = 1;; looks++) {
		double edge;

		foresee(tracker, shift, &by);
		if (kind == DECIDED)
			crest_receive(tracker->layout->payload, reception, NULL);
		else if (kind == GUESSED)
			guess(tracker);
		found = response_compare(&tracker->response,
					 kind == DECIDED ? tracker->noise : INFINITY);
		edge = fabs(found.phase) + fabs(found.slope) * reach;
		by.phase += found.phase;
		by.slope += found.slope;
		if (looks == MAX_LOOKS ||
		    !(edge > limit && edge * edge > SURE * (found.phase_variance +
							    found.slope_variance * reach * reach)))
			break;
	}
	phase = drift_correct(&tracker->phase, by.phase, found.phase_variance);
	slope = unit * drift_correct(&tracker->delay, by.slope / unit,
				     found.slope_variance / (unit * unit));
	if (kind == GUESSED)
		return;
	learn(tracker, looks > 1 ? found.phase : phase, looks > 1 ? found.slope : slope,
	      kind == DECIDED ? &tracker->lesson : NULL);
	note_noise(tracker, found.noise);
}

bool tracker_known(struct tracker *tracker, uint32_t n, const float complex *values, float gain)
{
	const struct layout *layout = tracker->layout;
	double shift;

	if (!cut(tracker, n, &shift))
		return false;
	front_analyse(tracker->front);
	for (uint32_t i = 0; i < layout->tone_count; i++)
		tracker->response.sent[layout->bins[i]] = gain * values[i];
	if (n || tracker->knows_channel) {
		follow(tracker, shift, KNOWN, NULL);
		return true;
	}
	tracker->noise = LEAST_NOISE;
	response_forget(&tracker->response);
	foresee(tracker, shift, &(struct fit){ 0 });
	response_compare(&tracker->response, INFINITY);
	learn(tracker, 0, 0, NULL);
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
				  conjf(tracker->response.gains[layout->bins[i]]));
	return true;
}

bool tracker_decide(struct tracker *tracker, uint32_t n, uint8_t *bytes, size_t size)
{
	const struct layout *layout = tracker->layout;
	size_t bin_bytes = layout->shape->fft * sizeof(*tracker->response.gains);
	uint64_t block = n - layout->control_blocks,
		 samples = crest_profile_samples(layout->payload, block, 1);
	const struct crest_reception reception = {
		.samples = tracker->front->block + layout->shape->max_block_samples - samples,
		.samples_size = samples * sizeof(*tracker->front->block),
		.channel = (const float *)tracker->response.gains,
		.channel_size = bin_bytes,
		.noise = fmin(tracker->noise, 1 / LEAST_NOISE),
		.bits = bytes,
		.bits_size = size,
		.bit_offset = block * layout->shape->bits,
		.spectra = (float *)tracker->front->spectrum,
		.spectra_size = bin_bytes,
		.sent = (float *)tracker->response.sent,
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

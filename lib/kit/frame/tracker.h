/* SPDX-License-Identifier: MIT */
/*
 * Following the channel through a frame. Tone f of a block arrives as
 *
 *	channel[f] * sent[f] * exp(j phase - 2 pi j (f - centre) delay / body)
 *
 * Each block, once it is known or decided, corrects the phase and the delay, and joins the average
 * that is the channel. So no pilot is needed.
 */
#ifndef KIT_TRACKER_H
#define KIT_TRACKER_H

#include "dc.h"
#include "drift.h"
#include "response.h"

struct tracker {
	const struct layout *layout;
	struct front *front;
	struct response response;
	double margin; /* the turn that takes the outermost point of the constellation to a border */

	int64_t origin; /* block n is cut from origin + layout_body_at(n) + delay */
	struct drift phase, delay; /* radians and samples; their time is in bodies */
	double time;
	bool resamples, knows_channel;
	double noise; /* on a tone, with the errors of the estimate */
	struct dc_fit dc;
	/* Of this pass: */
	double first_noise; /* from the two equal blocks; 0 until then */
	struct lesson lesson; /* of the payload */
};

/* It needs freeing after a failure too. */
int tracker_init(struct tracker *tracker, struct front *front);
void tracker_free(struct tracker *tracker);

/* Start on a frame whose carrier makes about this @turn, in radians a sample. */
void tracker_begin(struct tracker *tracker, int64_t origin, double turn);
/* Go back to its start, with the carrier and the clock as they are now known. */
void tracker_again(struct tracker *tracker, bool keep_channel);

/* Each takes the frame's @n-th block, in order; or returns false if it is not there yet. */

/* A control block that has these @values on its tones, times @gain. */
bool tracker_known(struct tracker *tracker, uint32_t n, const float complex *values, float gain);
/* One of QPSK; @values gets its tones, matched to the channel. */
bool tracker_guess(struct tracker *tracker, uint32_t n, float complex *values);
/* One of the payload, whose bits go to their place in @bytes. */
bool tracker_decide(struct tracker *tracker, uint32_t n, uint8_t *bytes, size_t size);

/* In radians a sample. */
double tracker_turn(const struct tracker *tracker);
/* How much longer the signal is than it was sent, as a share. */
double tracker_stretch(const struct tracker *tracker);

#endif

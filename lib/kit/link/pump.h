/* SPDX-License-Identifier: MIT */
/* Driving a stream from a file or from random bits, to its end. */
#ifndef KIT_PUMP_H
#define KIT_PUMP_H

#include "kit/formats/format.h"

struct pump {
	struct crest_profile *profile;
	struct crest_stream_setup setup;

	/* All of a file; or with NULL, the blocks of a seed's random bits that @setup names. */
	struct source *source;
	uint64_t seed;
	/* What was read from the file already, and goes first. */
	const char *ahead;
	size_t ahead_size;

	/* Not 0 to send frames of that many blocks, on @engine; then a piece is a frame. */
	uint64_t frame;
	struct crest_engine *engine;
	json_t **frame_fields; /* NULL, or gets what the frames add to a report */

	/* NULL, or called after each write. */
	int (*fed)(void *context, struct crest_stream *stream);
	/* NULL, or called in the stream's order. Anything but 0 ends the run. */
	int (*consume)(void *context, const struct crest_piece *piece);
	void *context;

	struct crest_stream_info totals; /* of the last run, even if that failed */
};

/* It gives -EINTR, with nothing more consumed, once kit_stopped(). */
int pump_run(struct pump *pump);
/* How many blocks a transmitter will make; 0 if that is not known. */
uint64_t pump_length(const struct pump *pump);
/* The same run as a stage of the call, whose progress is in blocks that are called @unit. */
int pump_run_stage(struct pump *pump, const char *unit);

#endif

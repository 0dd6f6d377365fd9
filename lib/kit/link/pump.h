/* SPDX-License-Identifier: MIT */
/* Sending a stream of any length through an engine, in constant memory. */
#ifndef KIT_PUMP_H
#define KIT_PUMP_H

#include "kit/formats/format.h"

/* Some blocks of the stream. Its memory is reused once the consumer returns. */
struct batch {
	uint64_t first_block, blocks;
	const uint8_t *input; /* the first block starts @bit_offset bits in */
	uint64_t bit_offset;
	const void *samples;
	size_t samples_size; /* bytes */
	const struct crest_block *records;
};

struct transmission {
	struct crest_engine *engine;
	struct crest_profile *profile;

	/* All of a file; or with NULL, these blocks of a seed's random bits. */
	struct source *source;
	uint64_t seed, first_block, blocks;
	/* NULL, or a byte for each symbol of some blocks, which repeat from block 0 on. */
	const uint8_t *mask;
	uint64_t mask_blocks;

	/* Called in the stream's order. An exit status other than 0 ends the run. */
	int (*consume)(void *context, const struct batch *batch);
	void *context;
};

struct transmit_totals {
	uint64_t blocks, samples, saturated;
	float peak_power;
};

/* After a deferred signal it ends early, and @totals has what was consumed. */
int transmit(const struct transmission *transmission, struct transmit_totals *totals);
/*
 * A pass that only measures, for the sake of the option @why: it shows its progress in @unit, calls
 * the consumer if there is one, and goes back to the start of the source.
 */
int transmit_trial(const struct transmission *transmission, const char *why, const char *unit,
		   struct transmit_totals *totals);
/* How many blocks transmit() will make; 0 if that is not known. */
uint64_t transmit_length(const struct transmission *transmission);
/* How many it puts in a job. */
uint64_t transmit_job_blocks(const struct crest_engine_info *info, const struct crest_shape *shape);

#endif /* KIT_PUMP_H */

/* SPDX-License-Identifier: MIT */
/* One thread's instruments. */
#ifndef KIT_METER_H
#define KIT_METER_H

#include "comparison.h"

enum {
	MEASURE_TONES = 1 << 0, /* the power on each kind of tone */
	MEASURE_AMPLIFIED = 1 << 1, /* everything also after the amplifier */
	MEASURE_SIGNAL = 1 << 2, /* cubic metric, spectrum and EVM */
	MEASURE_ERRORS = 1 << 3,
};

/* A block as it was sent. */
struct sent {
	const struct entry *entry;
	struct crest_profile *receiver; /* of bare blocks at the base rate; it has no cfr */
	uint64_t index;
	const float complex *samples; /* with the prefix */
	size_t count;
	const struct crest_block *record;
	const uint8_t *input;
	uint64_t bit_offset;
};

struct meter;

/* NULL without memory. */
struct meter *meter_new(const struct comparison *comparison);
void meter_free(struct meter *meter);
/* Blocks come in order, until the next meter_drain(). */
int meter_add(struct meter *meter, const struct sent *sent, unsigned int what);
/* Move what was measured into @tally. */
void meter_drain(struct meter *meter, struct tally *tally);

#endif /* KIT_METER_H */

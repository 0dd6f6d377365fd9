/* SPDX-License-Identifier: MIT */
/* Whether a payload of bits is so far from random that it wants scrambling. */
#ifndef KIT_MONOTONY_H
#define KIT_MONOTONY_H

#include "kit/formats/format.h"

/* It starts as zeros. Only short stretches of the payload, its probes, are looked at. */
struct monotony {
	uint8_t seen[UINT8_MAX + 1]; /* 1 for each value in the probe that is under way */
	uint64_t probes, poor, flat; /* finished; of those, with few values; with hardly any */
	bool told;
};

/*
 * Take a transmitter's next piece, unless that scrambles or @source holds no bits. It warns as soon
 * as it is sure, since a pipe may never end.
 */
void monotony_add(struct monotony *monotony, const struct crest_shape *shape,
		  const struct source *source, const struct crest_piece *piece);
/* Judge a payload that ended before then. */
void monotony_finish(struct monotony *monotony, const struct source *source);

#endif

/* SPDX-License-Identifier: MIT */
/* The two baselines of the papers, which distort a finished block of plain OFDM. */
#ifndef KIT_DISTORTER_H
#define KIT_DISTORTER_H

#include <complex.h>

#include "kit/scope.h"

struct distorter {
	enum { DISTORT_NOTHING, DISTORT_CLIP, DISTORT_MULAW } kind;
	double level_db; /* over the mean power: where it clips, or where the law gives its input back */
	double rounds, mu;
	char spec[64]; /* with every option */

	/* From distorter_fit() */
	const struct crest_shape *shape;
	float level, scale;
};

/* One thread's memory for it. */
struct distortion;

/* A @spec that names neither leaves the kind DISTORT_NOTHING. */
int distorter_parse(struct distorter *distorter, const char *spec);
/*
 * For blocks of this @shape and mean @power. Clipping's output is scaled so that a standard receiver
 * finds its points in place, and the law's so that it keeps the power.
 */
int distorter_fit(struct distorter *distorter, const struct crest_shape *shape, double power);

/* NULL without memory. */
struct distortion *distortion_new(const struct crest_shape *shape);
void distortion_free(struct distortion *distortion);
/*
 * Returns the block's @count samples, prefix first, and puts their powers in @record. Unless it is
 * the @first, the window fades in from the block of the last call.
 */
const float complex *distort(const struct distorter *distorter, struct distortion *distortion,
			     const float complex *samples, size_t count, bool first,
			     struct crest_block *record);
/* The receiver's half of the mu-law. */
void distorter_expand(const struct distorter *distorter, float complex *samples, size_t count);

#endif

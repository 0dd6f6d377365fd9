/* SPDX-License-Identifier: MIT */
/* What a reducer did to a waveform: its peaks, and its error in all and in each band. */
#ifndef KIT_SPENDING_H
#define KIT_SPENDING_H

#include "crest.h"
#include "spectrum.h"
#include "text/carriers.h"

/* The spectrum of a run's frames, taken of ever fewer of them. */
struct thinned {
	struct spectrum spectrum;
	uint64_t frames;
};

struct spending {
	const struct crest_shape *shape;
	const struct carriers *carriers;
	double energy, error; /* sums over the samples */
	float peak_before, peak_after;
	uint64_t missed;

	/* Only with several bands. */
	struct thinned signal, errors;
	struct analyser *analyser;
	float complex *frame;
};

/* Freeing is safe on one that is zeroed, or failed. The input of the pieces is cf32. */
int spending_init(struct spending *spending, const struct crest_shape *shape,
		  const struct carriers *carriers);
void spending_free(struct spending *spending);
void spending_add(struct spending *spending, const struct crest_piece *piece);

/* As ratios; NAN for silence. */
double spending_evm(const struct spending *spending);
double spending_band_evm(const struct spending *spending, unsigned int band);

#endif

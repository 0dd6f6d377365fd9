/* SPDX-License-Identifier: MIT */
/* What is left of a recording once its reference, delayed and scaled, has been taken away. */
#ifndef KIT_RESIDUE_H
#define KIT_RESIDUE_H

#include "tape.h"
#include "text/carriers.h"
#include "transfer.h"

/* The input's sample n is @gain times the reference at n - @delay, with both at unit power. */
struct fit {
	double delay;
	double complex gain;
};

struct residue {
	struct tape *input, *reference;
	const struct carriers *bands;

	struct fit fit;
	int64_t samples; /* that were compared */
	/* Of the delayed reference, of the error, and of the one times the other's conjugate. */
	struct spectrum signal, error;
	double complex *cross;
	struct transfer transfer;
};

/* Freeing is safe on one that is zeroed, or failed. */
int residue_init(struct residue *residue, struct tape *input, struct tape *reference,
		 const struct carriers *bands);
void residue_free(struct residue *residue);
/*
 * Start the sums afresh, for what the two share of the reference's samples from @first to @end.
 * Once kit_stopped(), a long stretch ends early.
 */
int residue_measure(struct residue *residue, int64_t first, int64_t end);
/* After measuring with a gain of 0: move the delay to the top of the correlation nearby. */
int residue_search(struct residue *residue);
/* Move a fit that is nearly right to that of the least error in the bands, and the sums with it. */
void residue_refit(struct residue *residue);
/* The error's power over the scaled reference's, in @count bands. Infinite if nothing fits. */
double residue_share(const struct residue *residue, const struct carrier *bands,
		     unsigned int count);

#endif /* KIT_RESIDUE_H */

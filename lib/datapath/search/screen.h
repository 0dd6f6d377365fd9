/* SPDX-License-Identifier: MIT */
/*
 * Bounding a candidate on one phase of the peak grid at a time, each a transform of N points that
 * stops at the first high sample. If those are all the phases, the search needs no wave at all.
 */
#ifndef CREST_DATAPATH_SCREEN_H
#define CREST_DATAPATH_SCREEN_H

#include "search.h"

#define DP_MAX_PHASES 4
#define DP_HALFWAY 1 /* the second phase lies in the middle between two of the first */
/* A candidate's progress has a bit for each phase that is done, and above them the one to try next. */
#define DP_PHASE_NEXT(phase) ((phase) << DP_MAX_PHASES)

struct dp_screen {
	struct dp_sliced sliced;
	uint32_t phases;
	bool whole; /* the peak grid has no others */
	struct dp_vec delays[DP_MAX_PHASES]; /* the first has none */
	struct dp_slot tones[DP_MAX_PHASES]; /* for a spectrum with each of those delays */
	float likely; /* a peak that the best candidate seldom passes, for tones of energy 1 */
};

/* A candidate's peak on a phase, or any of its powers there over @enough. */
typedef float dp_phase_fn(struct dp_block *block, uint32_t choice, uint32_t phase, float enough);

/* In place of dp_search_plan(). The candidates' peaks are about @excess times a Gaussian signal's. */
bool dp_screen_plan(struct dp_ofdm *plan, float excess);

/* That of a spectrum which has its delay already. */
float dp_screen_peak(struct dp_block *block, struct dp_vec tones, const struct dp_filter *filter,
		     float enough);
/* That of any scheme's candidate, from its spectrum. */
dp_phase_fn dp_candidate_peak;

/*
 * For dp_search.tighten: run the next phase whose bit in @progress is clear. That bit is set unless
 * it stops at a power over @likely, which it may while there is no best candidate.
 */
bool dp_screen_tighten(struct dp_block *block, uint32_t choice, uint8_t *progress,
		       dp_phase_fn *phase_peak, float likely);
/* After such a search: make the best candidate's spectrum, if it has no wave. */
void dp_screen_finish(struct dp_block *block);

/* A whole search for candidates with nothing in common. It runs the first phase of all first. */
void dp_search_by(struct dp_block *block, dp_phase_fn *phase_peak);
/* The same for any scheme, by dp_candidate_peak(). */
void dp_search_phases(struct dp_block *block);

#endif

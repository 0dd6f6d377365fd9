/* SPDX-License-Identifier: MIT */
/* The parts of CREST_OP_TRANSMIT. transmit.c has its row, and runs its jobs. */
#ifndef CREST_DATAPATH_TRANSMIT_H
#define CREST_DATAPATH_TRANSMIT_H

#include "datapath/core/operation.h"
#include "datapath/ofdm/plan.h"

/* transmit_record.c: check plan->record, and fill in plan->desc and plan->scheme. */
bool dp_transmit_read(struct dp_ofdm *plan);

/* transmit_plan.c */
bool dp_transmit_plan(struct dp_plan *plan, const void *record);

/* transmit_job.c */
void dp_transmit_sizes(const struct dp_plan *plan, const struct dp_job *job,
		       struct dp_extent extent[CREST_RANGES]);
void dp_transmit_slice(const struct dp_plan *plan, const struct dp_job *job, struct dp_job *part,
		       size_t offset[CREST_RANGES]);

static inline const struct dp_ofdm *dp_ofdm_of(const struct dp_plan *plan)
{
	return plan->state;
}

#endif

/* SPDX-License-Identifier: MIT */
/* A stream's peak against full scale, which is a sample of magnitude 1. */
#ifndef KIT_FIT_H
#define KIT_FIT_H

#include "pump.h"

double gain_peak_dbfs(const struct transmit_totals *totals);
/* What would have put the peak of a run with @shape just under full scale, in dB. */
double gain_safe(const struct crest_shape *shape, const struct transmit_totals *totals);
/* Find that gain by a pass that keeps no samples, and go back to the start of the source. */
int gain_find(const struct transmission *transmission, double *gain);
/* Say so if samples saturated. */
void gain_warn(const struct crest_shape *shape, const struct transmit_totals *totals);

#endif /* KIT_FIT_H */

/* SPDX-License-Identifier: MIT */
/* The gain that --gain auto picks. */
#ifndef CREST_HEADROOM_H
#define CREST_HEADROOM_H

#include <math.h>

#define SAFE_DBFS (-0.1) /* 127/128, the most that ci8 holds, is -0.07 dB */
#define STEPS_A_DB 100

/* For a signal that has this @peak_power at @gain_db. No gain helps silence, or an overflow. */
static inline double safe_gain_db(double gain_db, double peak_power)
{
	double safe = gain_db + SAFE_DBFS - 10 * log10(peak_power);

	return isfinite(safe) ? floor(safe * STEPS_A_DB) / STEPS_A_DB : gain_db;
}

#endif

// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "fit.h"
#include "report/message.h"

#define TARGET_DBFS (-0.1) /* 127/128, the most that ci8 holds, is -0.07 dB */
#define STEPS_A_DB 100

double gain_peak_dbfs(const struct transmit_totals *totals)
{
	return 10 * log10(totals->peak_power);
}

double gain_safe(const struct crest_shape *shape, const struct transmit_totals *totals)
{
	double gain = shape->gain_db + TARGET_DBFS - gain_peak_dbfs(totals);

	/* No gain helps silence, or a power that overflowed. */
	return isfinite(gain) ? floor(gain * STEPS_A_DB) / STEPS_A_DB : shape->gain_db;
}

int gain_find(const struct transmission *transmission, double *gain)
{
	const char *why = "--gain auto";
	struct transmit_totals totals;
	int ret = transmission->source ? source_rewind(transmission->source, why) : 0;

	if (ret) {
		say("a pipe takes a fixed --gain DB: find one with --random 1e5 --gain auto, or "
		    "from a saved part of the stream");
		return ret;
	}
	ret = transmit_trial(transmission, why, "blocks to find the gain", &totals);
	*gain = gain_safe(crest_profile_shape(transmission->profile), &totals);
	return ret;
}

void gain_warn(const struct crest_shape *shape, const struct transmit_totals *totals)
{
	if (totals->saturated)
		warn("%" PRIu64 " of %" PRIu64 " samples saturated, with a peak of %+.2f "
		     "dBFS; --gain %.2f is safe for this stream",
		     totals->saturated, totals->samples, gain_peak_dbfs(totals),
		     gain_safe(shape, totals));
}

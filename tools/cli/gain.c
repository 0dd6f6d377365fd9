// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>

#include "gain.h"
#include "message.h"
#include "progress.h"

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

static int show_progress(void *progress, const struct batch *batch)
{
	progress_update(progress, batch->first_block + batch->blocks);
	return 0;
}

static int start_again(struct source *source)
{
	return source ? source_rewind(source, "--gain auto") : 0;
}

int gain_find(const struct transmission *transmission, double *gain)
{
	struct transmission trial = *transmission;
	struct transmit_totals totals;
	struct progress progress;
	int ret = start_again(trial.source);

	if (ret) {
		say("a pipe takes a fixed --gain DB: find one with --random 1e5 --gain auto, or "
		    "from a saved part of the stream");
		return ret;
	}
	trial.consume = show_progress;
	trial.context = &progress;
	progress_start(&progress, "blocks to find the gain", transmit_length(&trial));
	ret = transmit(&trial, &totals);
	progress_clear();
	*gain = gain_safe(crest_profile_shape(trial.profile), &totals);
	return ret ?: start_again(trial.source);
}

void gain_warn(const struct crest_shape *shape, const struct transmit_totals *totals)
{
	if (totals->saturated)
		say("warning: %" PRIu64 " of %" PRIu64 " samples saturated, with a peak of %+.2f "
		    "dBFS; --gain %.2f is safe for this stream",
		    totals->saturated, totals->samples, gain_peak_dbfs(totals),
		    gain_safe(shape, totals));
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "kit/profiles.h"
#include "trial.h"

/* A pass that keeps no samples. The source, rewound once already, then starts again. */
static int try(struct pump *trial, const char *why, const char *unit)
{
	int ret;

	trial->consume = NULL;
	ret = pump_run_stage(trial, unit);
	return !ret && trial->source ? source_rewind(trial->source, why) : ret;
}

int trial_power(struct pump *pump, struct crest_engine *engine)
{
	const struct crest_shape *shape = crest_profile_shape(pump->profile);
	const char *why = "--cfr without power=DB";
	struct pump trial = *pump;
	double power;
	int ret;

	if (!*shape->cfr || strstr(shape->cfr, "power=") || !pump->source ||
	    format_is_bits(pump->source->format))
		return 0;
	trial.profile = NULL;
	ret = source_rewind(pump->source, why);
	ret = ret ?: kit_profile(&trial.profile, engine, "%s cfr=", shape->text);
	ret = ret ?: try(&trial, why, "blocks to measure the power");
	crest_profile_free(trial.profile);
	power = trial.totals.mean_power;
	/* Silence is under any target, and an overflow is reported by the run itself. */
	if (ret || !(power > 0) || !isfinite(power))
		return ret;
	return kit_profile(&pump->profile, engine, "%s cfr=%s,power=%.4f", shape->text, shape->cfr,
			   10 * log10(power));
}

int trial_gain(struct pump *pump, struct crest_engine *engine)
{
	const char *why = "--gain auto";
	struct pump trial = *pump;
	int ret = pump->source ? source_rewind(pump->source, why) : 0;

	if (ret)
		return kit_error(
			ret,
			"%s. A pipe takes a fixed --gain DB: find one with --random 1e5 --gain auto, or from a saved part of the stream",
			kit_cause()->message);
	ret = try(&trial, why, "blocks to find the gain");
	return ret   ?:
		       kit_profile(&pump->profile, engine, "%s gain=%.2f",
				   crest_profile_shape(pump->profile)->text,
				   trial.totals.safe_gain_db);
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <string.h>

#include "kit/measure/power.h"
#include "kit/profiles.h"
#include "trial.h"

#define READ_VALUES 4096

/* A pass that keeps no samples. The source, rewound once already, then starts again. */
static int try(struct pump *trial, const char *why, const char *unit)
{
	int ret;

	trial->consume = NULL;
	trial->frame_fields = NULL;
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

	if (!cfr_lacks_power(shape) || !pump->source || format_is_bits(pump->source->format))
		return 0;
	trial.profile = NULL;
	ret = source_rewind(pump->source, why);
	/* An idle cfr, rather than none, leaves the mask its meaning. */
	ret = ret   ?:
		      kit_profile(&trial.profile, engine, "%s cfr=%s," IDLE_CFR, shape->text,
				  shape->cfr);
	ret = ret ?: try(&trial, why, "blocks to measure the power");
	crest_profile_free(trial.profile);
	power = trial.totals.mean_power;
	/* Silence is under any target, and an overflow is reported by the run itself. */
	if (ret || !(power > 0) || !isfinite(power))
		return ret;
	return kit_set_power(&pump->profile, engine, 10 * log10(power));
}

int trial_symbol_power(struct pump *pump, struct crest_engine *engine)
{
	const struct crest_shape *shape = crest_profile_shape(pump->profile);
	struct source *source = pump->source;
	float complex values[READ_VALUES];
	struct moments moments = { 0 };
	size_t got = 1;
	int ret = 0;

	if (!scheme_is(shape, "tr") || !strstr(shape->scheme, "set=gradient") ||
	    strstr(shape->scheme, "symbol-power=") || !source || format_is_bits(source->format) ||
	    !S_ISREG(source->input.status.st_mode))
		return 0;
	while (!ret && got) {
		ret = source_read(source, values, sizeof(values), &got);
		moments_add(&moments, values, ret ? 0 : got / sizeof(*values));
	}
	ret = ret ?: source_rewind(source, "tr");
	if (ret || !(moments.power > 0) || !isfinite(moments.power))
		return ret;
	return kit_profile(&pump->profile, engine, "%s scheme=%s,symbol-power=%.4f", shape->text,
			   shape->scheme, 10 * log10(moments.power / moments.samples));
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

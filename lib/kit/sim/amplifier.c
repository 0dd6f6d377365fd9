// SPDX-License-Identifier: MIT
#include <math.h>
#include <strings.h>

#include "amplifier.h"
#include "kit/measure/power.h"
#include "args/flag_spec.h"

int amplifier_parse(struct amplifier *amplifier, const char *text)
{
	double backoff = NAN;
	struct flag_spec spec;
	int ret = flag_spec_parse(&spec, "--amplifier", text);

	if (ret)
		return ret;
	*amplifier = (struct amplifier){ .smoothness = 2, .limit = NAN };
	if (!strcasecmp(spec.name, "iqclip")) {
		amplifier->kind = AMPLIFIER_IQCLIP;
		ret = flag_spec_take_number(&spec, "gamma", 0.01, 1000, &amplifier->limit);
		/* As Wu defines it: gamma bounds the corner, where both I and Q are cut. */
		amplifier->limit /= M_SQRT2;
		return ret ?: flag_spec_finish(&spec);
	}
	if (!strcasecmp(spec.name, "rapp"))
		ret = flag_spec_take_number(&spec, "p", 0.1, 100, &amplifier->smoothness);
	else if (!strcasecmp(spec.name, "clip"))
		amplifier->kind = AMPLIFIER_CLIP;
	else
		return flag_spec_refuse(
			&spec, "use rapp,p=2,backoff=DB, clip,backoff=DB or iqclip,gamma=G");
	ret = ret ?: flag_spec_take_number(&spec, "backoff", -40, 60, &backoff);
	amplifier->limit = exp10(backoff / 20);
	return ret ?: flag_spec_finish(&spec);
}

/* @load is the sample's power over that of saturation. No power of it may overflow. */
static float rapp_gain(float load, float p)
{
	if (p == 2)
		return 1 / sqrtf(sqrtf(1 + load * load));
	if (load > 1)
		return powf(1 + powf(load, -p), -0.5f / p) / sqrtf(load);
	return powf(1 + powf(load, p), -0.5f / p);
}

static float clamp(float value, float limit)
{
	return fabsf(value) > limit ? copysignf(limit, value) : value;
}

void amplifier_run(const struct amplifier *amplifier, double power, float complex *out,
		   const float complex *in, size_t count)
{
	float limit = amplifier->limit * sqrt(power), scale = 1 / (limit * limit);

	for (size_t i = 0; i < count; i++) {
		float load = power_of(in[i]) * scale;

		if (amplifier->kind == AMPLIFIER_RAPP)
			out[i] = in[i] * rapp_gain(load, amplifier->smoothness);
		else if (amplifier->kind == AMPLIFIER_CLIP)
			out[i] = load > 1 ? in[i] / sqrtf(load) : in[i];
		else
			out[i] = clamp(crealf(in[i]), limit) + clamp(cimagf(in[i]), limit) * I;
	}
}

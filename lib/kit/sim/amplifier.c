// SPDX-License-Identifier: MIT
#include <math.h>

#include "amplifier.h"
#include "kit/measure/power.h"
#include "model_spec.h"

static const struct model_kind kinds[] = {
	[AMPLIFIER_RAPP] = { "rapp", { "backoff", "p" } },
	[AMPLIFIER_CLIP] = { "clip", { "backoff" } },
	[AMPLIFIER_IQCLIP] = { "iqclip", { "gamma" } },
	{ 0 },
};

int amplifier_parse(struct amplifier *amplifier, const char *text)
{
	enum { LEVEL, SMOOTHNESS };
	struct model_spec spec = { .flag = "--amplifier", .text = text };
	int ret = model_parse(&spec, kinds);
	double level = NAN;

	if (ret < 0)
		return ret;
	*amplifier = (struct amplifier){ .kind = ret, .smoothness = 2 };
	if (amplifier->kind == AMPLIFIER_IQCLIP) {
		ret = model_number(&spec, LEVEL, 0.01, 1000, &level);
		/* As Wu defines it: gamma bounds the corner, where both I and Q are cut. */
		amplifier->limit = level / M_SQRT2;
		return ret;
	}
	ret = model_number(&spec, SMOOTHNESS, 0.1, 100, &amplifier->smoothness);
	ret = ret ?: model_number(&spec, LEVEL, -40, 60, &level);
	amplifier->limit = exp10(level / 20);
	return ret;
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

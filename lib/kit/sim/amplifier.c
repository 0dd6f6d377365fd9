// SPDX-License-Identifier: MIT
#include <math.h>

#include "amplifier.h"
#include "kit/measure/power.h"
#include "model_spec.h"

#define MAX_GAIN_CHANGE_DB 60

static const struct model_kind kinds[] = {
	[AMPLIFIER_RAPP] = { "rapp", { "backoff", "p" } },
	[AMPLIFIER_CLIP] = { "clip", { "backoff" } },
	[AMPLIFIER_IQCLIP] = { "iqclip", { "gamma" } },
	[AMPLIFIER_TABLE] = { "table", { "backoff", "file" } },
	{ 0 },
};

enum { LEVEL, SMOOTHNESS, PATH = SMOOTHNESS };

/* Gain and phase run straight from row to row, in decibels, and stay level under the first. */
static float complex gain_at(const struct amplifier_table *table, unsigned int *row,
			     double input_db)
{
	const struct amplifier_row *first = table->rows, *low, *high;
	double share, output_db, degrees;

	if (input_db <= first->input_db)
		return 1;
	while (*row + 2 < table->count && input_db > first[*row + 1].input_db)
		++*row;
	low = &first[*row];
	high = low + 1;
	share = (input_db - low->input_db) / (high->input_db - low->input_db);
	output_db = low->output_db + share * (high->output_db - low->output_db);
	degrees = low->degrees + share * remainder((double)high->degrees - low->degrees, 360);
	return exp10((output_db - input_db - (first->output_db - first->input_db)) / 20) *
	       cexp(I * (degrees - first->degrees) * M_PI / 180);
}

static int take_table(struct amplifier *amplifier, const struct model_spec *spec, bool has_table)
{
	const struct amplifier_table *table = &amplifier->table;
	const char *path = spec->values[PATH];
	double last_db, highest_db = -INFINITY, small_gain_db;
	unsigned int row = 0;
	int ret;

	if (!path || !*path)
		return model_refuse(spec, "add file=FILE.csv, a data sheet's curves or those of "
					  "`crest measure --amplifier-out`");
	ret = has_table ? amplifier_table_check(table, path) :
			  amplifier_table_read(&amplifier->table, path);
	if (ret)
		return ret;
	last_db = table->rows[table->count - 1].input_db;
	small_gain_db = table->rows[0].output_db - table->rows[0].input_db;
	for (unsigned int i = 0; i < table->count; i++) {
		const struct amplifier_row *at = &table->rows[i];

		if (fabs(at->output_db - at->input_db - small_gain_db) > MAX_GAIN_CHANGE_DB)
			return kit_fail(
				"%s: the gain moves by over %d dB, to %g dB at an input of %g; "
				"check that the columns are input dBm and output dBm",
				path, MAX_GAIN_CHANGE_DB, at->output_db - at->input_db,
				at->input_db);
		highest_db = fmax(highest_db, at->output_db);
	}
	amplifier->reach = exp10((last_db + small_gain_db - highest_db) / 20);
	for (unsigned int i = 0; i <= AMPLIFIER_GAINS; i++)
		amplifier->gains[i] =
			gain_at(table, &row, last_db + 20 * log10((double)i / AMPLIFIER_GAINS));
	return 0;
}

int amplifier_plan(struct amplifier *amplifier, const char *text, unsigned int flags)
{
	struct model_spec spec = { .flag = "--amplifier", .text = text };
	int ret = model_parse(&spec, kinds);
	double gamma = NAN;

	if (ret < 0)
		return ret;
	amplifier->kind = ret;
	amplifier->smoothness = 2;
	amplifier->backoff_db = NAN;
	amplifier->limit = 1;
	if (amplifier->kind == AMPLIFIER_IQCLIP) {
		ret = model_number(&spec, LEVEL, 0.01, 1000, &gamma);
		/* As Wu defines it: gamma bounds the corner, where both I and Q are cut. */
		amplifier->limit = gamma / M_SQRT2;
		return ret;
	}
	ret = amplifier->kind == AMPLIFIER_TABLE ?
		      take_table(amplifier, &spec, flags & AMPLIFIER_HAS_TABLE) :
		      model_number(&spec, SMOOTHNESS, 0.1, 100, &amplifier->smoothness);
	if (ret || (flags & AMPLIFIER_OPEN && !spec.values[LEVEL]))
		return ret;
	ret = model_number(&spec, LEVEL, -40, 60, &amplifier->backoff_db);
	amplifier->limit = exp10(amplifier->backoff_db / 20);
	return ret;
}

int amplifier_parse(struct amplifier *amplifier, const char *text)
{
	return amplifier_plan(amplifier, text, 0);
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

/* Past the last row, the output stays as it is there. */
static float complex table_gain(const struct amplifier *amplifier, float load)
{
	const float complex *gains = amplifier->gains;
	float place = sqrtf(load) / amplifier->reach * AMPLIFIER_GAINS;
	size_t below;

	if (!(place < AMPLIFIER_GAINS))
		return gains[AMPLIFIER_GAINS] * (AMPLIFIER_GAINS / place);
	below = place;
	return gains[below] + (gains[below + 1] - gains[below]) * (place - below);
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
		else if (amplifier->kind == AMPLIFIER_TABLE)
			out[i] = in[i] * table_gain(amplifier, load);
		else
			out[i] = clamp(crealf(in[i]), limit) + clamp(cimagf(in[i]), limit) * I;
	}
}

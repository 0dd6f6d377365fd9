// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "advice.h"
#include "profiles.h"

#define NOT_SC_FDMA "dft around an empty DC is not SC-FDMA, and has higher peaks; use "

/* How far the next tone in use lies from tone @from, up or down as @step says; 0 if none does. */
static int distance(const struct crest_shape *shape, int from, int step)
{
	int fft = shape->fft;

	for (int tone = from + step; tone >= -(fft / 2) && 2 * tone < fft; tone += step)
		if (shape->tone_map[(tone + fft) % fft] != CREST_TONE_EMPTY)
			return (tone - from) * step;
	return 0;
}

/* Evenly spaced tones that step over DC are distributed FDMA, and have no gap. */
static bool has_gap_at_dc(const struct crest_shape *shape)
{
	int above = distance(shape, 0, 1), below = distance(shape, 0, -1), stride;

	if (shape->tone_map[0] != CREST_TONE_EMPTY || !above || !below)
		return false;
	stride = distance(shape, above, 1) ?: distance(shape, -below, -1);
	return stride && above + below > stride;
}

/* The preset that has dft on just this grid, or NULL. */
static const char *find_uplink(uint32_t fft, int low, int high)
{
	struct crest_preset preset;
	char grid[64];

	snprintf(grid, sizeof(grid), "fft=%u tones=%d..%d ", fft, low, high);
	for (unsigned int i = 0; !crest_preset_describe(i, &preset); i++)
		if (strstr(preset.text, grid) && strstr(preset.text, "scheme=dft"))
			return preset.name;
	return NULL;
}

bool advise_on_precoding(const struct crest_shape *shape)
{
	int low = -(int)(shape->data_tones / 2), high = low + (int)shape->data_tones - 1;
	const char *preset;

	if (!scheme_is(shape, "dft") || !has_gap_at_dc(shape))
		return false;
	preset = find_uplink(shape->fft, low, high);
	if (preset)
		kit_warn(NOT_SC_FDMA "--preset %s", preset);
	else if (shape->pilot_tones)
		kit_warn(NOT_SC_FDMA "contiguous tones and no pilots, as in --preset lte5-ul");
	else
		kit_warn(NOT_SC_FDMA "--tones=%d..%d, or an uplink such as --preset lte5-ul", low,
			 high);
	return true;
}

void advise_on_extension(const struct crest_shape *shape, uint64_t idle, uint64_t blocks)
{
	if (idle)
		kit_warn(
			"ace could not extend %" PRIu64 " of %" PRIu64
			" blocks, whose symbols must reach "
			"the outermost level of %s and not pass it; check --mod, give ace,symbol-power=DB "
			"if they are scaled, and --protect any others",
			idle, blocks, shape->modulation);
}

void advise_on_frames(const struct crest_shape *shape)
{
	bool at_edge = shape->tone_map[shape->fft / 2] != CREST_TONE_EMPTY ||
		       scheme_is(shape, "lcpts");

	if (shape->max_block_samples == shape->fft * shape->oversample)
		kit_notice("with no prefix, any echo damages these frames; for a radio, add --cp");
	if (at_edge && shape->oversample == 1)
		kit_notice(
			"the signal fills the whole rate, whose edge no radio passes; for one, %s",
			scheme_is(shape, "lcpts") ? "add --oversample 2" :
						    "add --used, or --oversample 2");
}

void advise_on_saturation(const struct crest_stream_info *totals)
{
	if (totals->saturated)
		kit_warn("%" PRIu64 " of %" PRIu64 " samples saturated, with a peak of %+.2f "
			 "dBFS; --gain %.2f is safe for this stream",
			 totals->saturated, totals->samples, 10 * log10(totals->peak_power),
			 totals->safe_gain_db);
}

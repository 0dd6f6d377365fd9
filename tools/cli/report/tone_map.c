// SPDX-License-Identifier: MIT
#include "message.h"
#include "report.h"
#include "tone_map.h"

static const char *const roles[] = {
	[CREST_TONE_DATA] = "data",
	[CREST_TONE_PILOT] = "pilot",
	[CREST_TONE_SIDE] = "side",
	[CREST_TONE_RESERVED] = "reserved",
};

static int lowest(const struct crest_shape *shape)
{
	return -(int)(shape->fft / 2);
}

/* False past the highest tone. */
static bool has_role(const struct crest_shape *shape, int tone, unsigned int role)
{
	return tone < lowest(shape) + (int)shape->fft &&
	       shape->tone_map[(tone + shape->fft) % shape->fft] == role;
}

json_t *tone_map_json(const struct crest_shape *shape)
{
	json_t *map = json_object();

	for (unsigned int role = CREST_TONE_DATA; role < ARRAY_SIZE(roles); role++) {
		json_t *tones = json_array();

		for (int tone = lowest(shape); tone <= -lowest(shape); tone++)
			if (has_role(shape, tone, role))
				report_append(&tones, json_integer(tone));
		report_set(&map, roles[role], tones);
	}
	return map;
}

static void print_role(const struct crest_shape *shape, unsigned int role, FILE *out)
{
	const char *before = "";

	report_label(out, roles[role]);
	for (int tone = lowest(shape); tone <= -lowest(shape); tone++) {
		int first = tone;

		if (!has_role(shape, tone, role))
			continue;
		while (has_role(shape, tone + 1, role))
			tone++;
		fprintf(out, "%s%d", before, first);
		if (tone > first)
			fprintf(out, "..%d", tone);
		before = ",";
	}
	fputs(*before ? "\n" : "none\n", out);
}

void tone_map_print(const struct crest_shape *shape, FILE *out)
{
	for (unsigned int role = CREST_TONE_DATA; role < ARRAY_SIZE(roles); role++)
		print_role(shape, role, out);
}

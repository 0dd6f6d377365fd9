// SPDX-License-Identifier: MIT
#include "report/report.h"
#include "args/setup.h"

static json_t *json_preset(const struct crest_preset *preset, const struct crest_shape *shape)
{
	return json_pack("{ss ss ss si si si sf sf sf}", "name", preset->name, "summary",
			 preset->summary, "profile", preset->text, "fft", (int)shape->fft,
			 "data_tones", (int)shape->data_tones, "pilot_tones",
			 (int)shape->pilot_tones, "rate", shape->rate, "tone_spacing",
			 shape->rate / shape->fft, "bandwidth", shape->bandwidth);
}

static void print_preset(const struct crest_preset *preset, const struct crest_shape *shape)
{
	printf("%-9s %5u %5u %6u %9g %8g %8g  %s\n", preset->name, shape->fft, shape->data_tones,
	       shape->pilot_tones, shape->rate / shape->fft / 1e3, shape->rate / 1e6,
	       shape->bandwidth / 1e6, preset->summary);
}

static int run(const struct call *call)
{
	json_t *presets = call->json ? json_array() : NULL;
	struct crest_engine *engine;
	struct crest_preset preset;
	int ret = setup_engine_named(&engine, "soft,threads=0");

	if (!ret && !call->json)
		puts("preset      fft  data pilots  tone kHz rate MHz band MHz  standard");
	for (unsigned int i = 0; !ret && !crest_preset_describe(i, &preset); i++) {
		struct crest_profile *profile;

		ret = setup_profile(&profile, engine, "%s", preset.text);
		if (!ret && call->json)
			report_append(&presets, json_preset(&preset, crest_profile_shape(profile)));
		else if (!ret)
			print_preset(&preset, crest_profile_shape(profile));
	}
	crest_close(engine);
	if (!ret && call->json)
		return report_print(json_pack("{so}", "presets", presets), stdout);
	json_decref(presets);
	return ret;
}

const struct command presets_command = {
	.name = "presets",
	.summary = "list the standards' grids",
	.usage = "  crest presets\n",
	.about = "List what --preset takes. A preset has the standard's tones, prefixes and rate,\n"
		 "and no window. Other options override it, wherever they stand.\n",
	.examples = "  crest presets --json | jq -r '.presets[] | .name + \": \" + .profile'\n",
	.run = run,
};

// SPDX-License-Identifier: MIT
#include "copy.h"
#include "kit/profiles.h"

int copy_open_input(struct copy *copy, const char *command, const char *verb,
		    const struct crest_file *input, const struct crest_file *output)
{
	const struct format *in_format;
	struct grid grid = { 0 };
	unsigned int unused;
	int ret = file_check(input, "--in-format", &cf32_format, &in_format, &grid.layout);

	ret = ret ?: file_check(output, "--out-format", &cf32_format, &copy->out_format, &unused);
	if (ret)
		return ret;
	if (format_is_bits(in_format) || format_is_bits(copy->out_format))
		return kit_refuse("--%s-format bits: %s reads and writes samples; use cf32",
				  format_is_bits(in_format) ? "in" : "out", command);
	if (!file_is_given(input))
		return kit_refuse("nothing to %s: name a file, or - for standard input", verb);
	if (!output->path)
		return kit_refuse("no output: add -o FILE, or -o /dev/null for the report alone");
	return source_open(&copy->source, input, in_format, &grid);
}

int copy_open_output(struct copy *copy, const struct crest_file *output, double rate)
{
	struct recording recording = copy->source.recording;
	int ret;

	recording.rate = rate;
	recording.origin = &copy->source;
	ret = sink_open(&copy->sink, output, copy->out_format, &recording, NULL);
	ret = ret ?: sink_check_terminal(&copy->sink);
	return ret ?: sink_check(&copy->sink, &copy->source, NULL, NULL);
}

int copy_add_gain(struct copy *copy, double gain_db)
{
	struct recording *recording = &copy->sink.recording;
	int ret;

	if (!recording->profile || !gain_db)
		return 0;
	ret = kit_engine(&copy->engine, CALLER_ENGINE);
	ret = ret ?: kit_profile(&copy->recorded, copy->engine, "%s", recording->profile);
	ret = ret   ?:
		      kit_profile(&copy->recorded, copy->engine, "%s gain=%.9g", recording->profile,
				  crest_profile_shape(copy->recorded)->gain_db + gain_db);
	if (ret)
		return kit_fail("%s: its crest:profile cannot take the gain; mend or remove it: %s",
				copy->source.metadata.name, kit_cause()->message);
	recording->profile = crest_profile_shape(copy->recorded)->text;
	return 0;
}

void copy_close(struct copy *copy)
{
	sink_close(&copy->sink);
	source_close(&copy->source);
	crest_close(copy->engine);
}

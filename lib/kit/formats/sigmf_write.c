// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "kit/scope.h"
#include "kit/json.h"
#include "sigmf_meta.h"
#include "sigmf_write.h"

#define SIGMF_VERSION "1.2.5"
#define MAX_HERTZ 1e12 /* the schema's */
#define CHOICES_A_LINE 32

/* Print a member of the object that is open, after @before. It takes over @value. */
static int print_member(struct sink *sink, const char *before, const char *key, json_t *value)
{
	char *text = json_dumps(value, JSON_ENCODE_ANY);

	json_decref(value);
	if (!text)
		return kit_fail_memory();
	fprintf(sink->metadata.file, "%s\"%s\": %s", before, key, text);
	free(text);
	return output_flush(&sink->metadata);
}

static int print_global(struct sink *sink, const char *key, json_t *value)
{
	return print_member(sink, ",\n    ", key, value);
}

static int print_count(struct sink *sink, const char *key, uint64_t count)
{
	return count ? print_global(sink, key, report_count(count)) : 0;
}

int sigmf_start_writing(struct sink *sink)
{
	const struct sample_type *type = sink->type;
	const struct recording *recording = &sink->recording;
	int ret = print_member(sink, "{\n  \"global\": {\n    ", "core:datatype",
			       json_sprintf("c%c%u%s", type->kind, 8 * type->width,
					    type->width > 1 ? "_le" : ""));

	ret = ret ?: print_global(sink, "core:version", json_string(SIGMF_VERSION));
	ret = ret ?: print_global(sink, "core:recorder", json_sprintf("Crest %s", crest_version()));
	if (!ret && recording->rate >= 1 && recording->rate <= MAX_HERTZ)
		ret = print_global(sink, "core:sample_rate", json_real(recording->rate));
	return ret;
}

static int print_profile(struct sink *sink)
{
	int ret = print_global(sink, "core:extensions",
			       json_pack("[{ss ss sb}]", "name", SIGMF_EXTENSION, "version",
					 SIGMF_EXTENSION_VERSION, "optional", true));

	return ret ?: print_global(sink, "crest:profile", report_text(sink->recording.profile));
}

int sigmf_write_choices(struct sink *sink, const struct crest_block *records, size_t count)
{
	FILE *out = sink->metadata.file;

	for (size_t i = 0; i < count; i++, sink->choices++) {
		fputs(sink->choices ? "," : ",\n    \"" SIGMF_CHOICES "\": [", out);
		if (!(sink->choices % CHOICES_A_LINE))
			fputs("\n      ", out);
		if (records[i].choice > SIGMF_MAX_EXACT)
			fprintf(out, "\"%" PRIu64 "\"", records[i].choice);
		else
			fprintf(out, "%" PRIu64, records[i].choice);
	}
	return output_flush(&sink->metadata);
}

int sigmf_finish_writing(struct sink *sink)
{
	const struct recording *recording = &sink->recording;
	json_t *capture;
	int ret;

	if (sink->choices)
		fputs("\n    ]", sink->metadata.file);
	ret = recording->profile ? print_profile(sink) : 0;
	ret = ret ?: print_count(sink, "crest:blocks", recording->blocks);
	ret = ret ?: print_count(sink, "crest:payload_bits", recording->payload_bits);
	ret = ret ?: print_count(sink, "crest:payload_symbols", recording->payload_symbols);
	if (ret)
		return ret;
	capture = json_pack("{si}", "core:sample_start", 0);
	if (recording->carrier && fabs(recording->carrier) <= MAX_HERTZ)
		report_set(&capture, "core:frequency", json_real(recording->carrier));
	ret = print_member(sink, "\n  },\n  ", "captures", json_pack("[o]", capture));
	fputs(",\n  \"annotations\": []\n}\n", sink->metadata.file);
	return ret;
}

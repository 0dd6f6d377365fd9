// SPDX-License-Identifier: MIT
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kit/json.h"
#include "kit/scope.h"
#include "sigmf_meta.h"
#include "sigmf_write.h"

#define SIGMF_VERSION "1.2.5"
#define MAX_HERTZ 1e12 /* the schema's */
#define CHOICES_A_LINE 32

static struct output *metadata_of(const struct sink *sink)
{
	return ((struct sigmf_writer *)sink->state)->metadata;
}

int sigmf_take_type(struct sink *sink, const char *path)
{
	struct sample_type *type = &((struct sigmf_writer *)sink->state)->type;

	*type = *(sink->type ?: cf32_format.type);
	if (type->one)
		return kit_refuse(
			"%s: SigMF has no datatype in which 1.0 is %g; use --out-format ci16, or write a raw file",
			path, type->one);
	type->zero = 0;
	sink->type = type;
	return 0;
}

/* With few digits if they lose nothing, so that 0.1 does not become 0.10000000000000001. */
static char *text_of(const json_t *value)
{
	char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(DBL_DIG));
	json_t *back = text ? json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL) : NULL;
	bool same = json_equal(back, value);

	json_decref(back);
	if (same)
		return text;
	free(text);
	return json_dumps(value, JSON_ENCODE_ANY);
}

/* These take over @value. */
static int print_value(struct sink *sink, const char *before, json_t *value)
{
	char *text = text_of(value);

	json_decref(value);
	if (!text)
		return kit_fail_memory();
	fprintf(metadata_of(sink)->file, "%s%s", before, text);
	free(text);
	return output_flush(metadata_of(sink));
}

/* A member of the object that is open. */
static int print_member(struct sink *sink, const char *before, const char *key, json_t *value)
{
	return print_value(sink, before, json_string(key)) ?: print_value(sink, ": ", value);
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
	const char *order = type->big_endian ? "_be" : "_le";
	int ret = print_member(sink, "{\n  \"global\": {\n    ", "core:datatype",
			       json_sprintf("%c%c%u%s", type->real ? 'r' : 'c', type->kind,
					    8 * type->width, type->width > 1 ? order : ""));

	ret = ret ?: print_global(sink, "core:version", json_string(SIGMF_VERSION));
	ret = ret ?: print_global(sink, "core:recorder", json_sprintf("Crest %s", crest_version()));
	if (!ret && recording->rate >= 1 && recording->rate <= MAX_HERTZ)
		ret = print_global(sink, "core:sample_rate", json_real(recording->rate));
	return ret;
}

static int print_profile(struct sink *sink, bool declared)
{
	int ret =
		declared ?
			0 :
			print_global(sink, "core:extensions",
				     json_pack("[{ss ss sb}]", "name", SIGMF_EXTENSION, "version",
					       sink->recording.frame ? SIGMF_EXTENSION_WITH_FRAME :
								       SIGMF_EXTENSION_VERSION,
					       "optional", true));

	return ret ?: print_global(sink, "crest:profile", report_text(sink->recording.profile));
}

int sigmf_write_choices(struct sink *sink, const struct crest_block *records, size_t count)
{
	FILE *out = metadata_of(sink)->file;

	for (size_t i = 0; i < count; i++, sink->choices++) {
		fputs(sink->choices ? "," : ",\n    \"" SIGMF_CHOICES "\": [", out);
		if (!(sink->choices % CHOICES_A_LINE))
			fputs("\n      ", out);
		if (records[i].choice > SIGMF_MAX_EXACT)
			fprintf(out, "\"%" PRIu64 "\"", records[i].choice);
		else
			fprintf(out, "%" PRIu64, records[i].choice);
	}
	return output_flush(metadata_of(sink));
}

/* What a sink keeps of another recording's metadata. */
struct heir {
	struct sink *sink;
	uint64_t items; /* of the list that is open */
	double carrier; /* to replace that of each item; or 0 */
	bool declared; /* core:extensions is written */
};

/* In any letter case, and with or without "core:". */
static bool key_is_among(const char *key, const char *const *names)
{
	const char *bare = strncasecmp(key, "core:", 5) ? key : key + 5;

	while (*names && strcasecmp(bare, *names) != 0)
		names++;
	return *names;
}

static int keep_global(void *context, json_t *global)
{
	/* These are of the file that was read, or are written anew. */
	static const char *const replaced[] = { "datatype",
						"version",
						"recorder",
						"sample_rate",
						"sha512",
						"dataset",
						"trailing_bytes",
						"num_channels",
						"metadata_only",
						"data_doi",
						"meta_doi",
						"crest:profile",
						"crest:blocks",
						"crest:payload_bits",
						"crest:payload_symbols",
						"crest:frame",
						SIGMF_CHOICES,
						NULL };
	struct heir *heir = context;
	const char *key;
	json_t *value;
	int ret = 0;

	json_object_foreach(global, key, value) {
		heir->declared |= !strcmp(key, "core:extensions");
		if (!ret && !key_is_among(key, replaced))
			ret = print_global(heir->sink, key, json_incref(value));
	}
	return ret;
}

static int keep_item(void *context, json_t *item)
{
	static const char *const dropped[] = { "header_bytes", NULL };
	struct heir *heir = context;
	const char *key;
	json_t *value;
	void *spare;

	json_object_foreach_safe(item, spare, key, value) {
		if (key_is_among(key, dropped))
			json_object_del(item, key);
	}
	if (heir->carrier && json_object_set_new(item, "core:frequency", json_real(heir->carrier)))
		return kit_fail_memory();
	return print_value(heir->sink, heir->items++ ? ",\n    " : "\n    ", json_incref(item));
}

static int keep_choices(struct sink *sink, struct sigmf_json *json)
{
	struct crest_block record = { 0 };
	int ret = sigmf_json_rewind(json);
	bool found = true;

	while (!ret && found) {
		ret = sigmf_json_any_choice(json, &found, &record.choice);
		if (!ret && found)
			ret = sigmf_write_choices(sink, &record, 1);
	}
	return ret;
}

static int print_lists(struct heir *heir, struct sigmf_meta *origin)
{
	double carrier = heir->sink->recording.carrier;
	FILE *out = metadata_of(heir->sink)->file;
	int ret = 0;

	fputs("\n  },\n  \"captures\": [", out);
	if (origin && carrier != origin->recording.carrier && fabs(carrier) <= MAX_HERTZ)
		heir->carrier = carrier;
	if (origin)
		ret = sigmf_json_each(&origin->json, SIGMF_CAPTURES, keep_item, heir);
	if (!ret && !heir->items) {
		json_t *capture = json_pack("{si}", "core:sample_start", 0);

		if (carrier && fabs(carrier) <= MAX_HERTZ)
			report_set(&capture, "core:frequency", json_real(carrier));
		ret = print_value(heir->sink, "", capture);
	}
	fputs("],\n  \"annotations\": [", out);
	heir->items = 0;
	heir->carrier = 0;
	if (!ret && origin)
		ret = sigmf_json_each(&origin->json, SIGMF_ANNOTATIONS, keep_item, heir);
	fputs("]\n}\n", out);
	return ret;
}

int sigmf_finish_writing(struct sink *sink)
{
	const struct recording *recording = &sink->recording;
	struct sigmf_meta *origin = sigmf_meta_of(recording->origin);
	int ret = origin && recording->has_choices ? keep_choices(sink, &origin->json) : 0;
	struct heir heir = { .sink = sink };

	if (sink->choices)
		fputs("\n    ]", metadata_of(sink)->file);
	if (!ret && origin)
		ret = sigmf_json_each(&origin->json, SIGMF_GLOBAL, keep_global, &heir);
	if (!ret && recording->profile)
		ret = print_profile(sink, heir.declared);
	ret = ret ?: print_count(sink, "crest:frame", recording->frame);
	ret = ret ?: print_count(sink, "crest:blocks", recording->blocks);
	ret = ret ?: print_count(sink, "crest:payload_bits", recording->payload_bits);
	ret = ret ?: print_count(sink, "crest:payload_symbols", recording->payload_symbols);
	return ret ?: print_lists(&heir, origin);
}

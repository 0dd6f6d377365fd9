// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "params.h"
#include "rivals.h"

#define MAX_TEXT (4U << 20)
#define SPACES " \t\n\v\f\r"
#define INTEGER_GAIN_DB (-15) /* leaves room for the peaks of plain OFDM */

static const char *key_name(const void *keys, unsigned int index)
{
	return ((const struct key *)keys)[index].name;
}

/* Cut the value off @text, which starts just after the equals sign. */
static int take_value(char **text, const char *name, const char **value, struct crest_error *error)
{
	char *end;

	if (**text != '"') {
		*value = strsep(text, SPACES);
		return 0;
	}
	end = strchr(*text + 1, '"');
	if (!end || (end[1] && !strchr(SPACES, end[1])))
		return refuse(error, "%s=" QUOTED ": end the value with a quote, then a space",
			      name, *text);
	*end = 0;
	*value = *text + 1;
	*text = end + 1;
	return 0;
}

int split_keys(const struct key *keys, char *text, const char *values[MAX_KEYS],
	       struct crest_error *error)
{
	while (text && *(text += strspn(text, SPACES))) {
		bool has_value = text[strcspn(text, "=" SPACES)] == '=';
		int index = scan_name("key", strsep(&text, "=" SPACES), key_name, keys, error);
		const struct key *key;
		int ret;

		if (index < 0)
			return index;
		key = &keys[index];
		if (has_value) {
			ret = take_value(&text, key->name, &values[index], error);
			if (ret)
				return ret;
		} else if (key->value && !*key->value) {
			values[index] = "on";
		} else {
			return refuse(error, "%s has no value: write %s=%s, with no spaces",
				      key->name, key->name, key->value ?: key->fallback);
		}
	}
	return 0;
}

static int key_index(const char *name)
{
	return scan_name("key", name, key_name, key_at(0), NULL);
}

/* Give the preset's values to the keys that @text left out. They point into @copy, which is to free. */
static int add_preset(const char *text, const char *values[MAX_KEYS], char **copy,
		      struct crest_error *error)
{
	const char *name = values[key_index("preset")], *usual[MAX_KEYS] = { 0 };
	int ret;

	if (!name)
		return 0;
	ret = scan_name("preset", name, preset_name, NULL, error);
	if (ret < 0)
		return ret;
	*copy = strdup(preset_text(ret));
	if (!*copy)
		return fail_memory(error);
	rivals_oust(*copy, text);
	ret = split_keys(key_at(0), *copy, usual, error);
	for (unsigned int i = 0; key_at(i); i++)
		values[i] = values[i] ?: usual[i];
	return ret;
}

int params_parse(struct params *params, const char *text, struct crest_error *error)
{
	const char *values[MAX_KEYS] = { 0 };
	char *copy, *preset = NULL;
	int ret;

	*params = (struct params){ .desc.gain_db = NAN };
	if (strnlen(text, MAX_TEXT + 1) > MAX_TEXT)
		return refuse(error, "the profile is too long: use at most %u bytes", MAX_TEXT);
	copy = strdup(text);
	if (!copy)
		return fail_memory(error);

	ret = split_keys(key_at(0), copy, values, error) ?:
							   add_preset(text, values, &preset, error);
	for (unsigned int i = 0; !ret && key_at(i); i++) {
		const struct key *key = key_at(i);
		const char *value = values[i] ?: key->fallback;

		if (value && key->parse)
			ret = key->parse(key, params, value, error);
	}
	if (!ret && !values[key_index("mod")])
		ret = check_without_mod(params, error);
	if (!ret)
		cfr_take_standard(params);
	free(preset);
	free(copy);

	if (isnan(params->desc.gain_db))
		params->desc.gain_db =
			params->desc.output_format == CREST_FORMAT_CF32 ? 0 : INTEGER_GAIN_DB;
	return ret;
}

void params_fini(struct params *params)
{
	free(params->tones.at);
	free(params->polarity.at);
	free(params->prefixes.at);
	free(params->scheme_tones.at);
	free(params->pilots);
}

void params_print(FILE *out, const void *params)
{
	for (unsigned int i = 0; key_at(i); i++)
		if (key_at(i)->print)
			key_at(i)->print(key_at(i), params, out);
}

struct crest_profile_desc *params_pack(const struct params *params)
{
	struct crest_profile_desc fixed = params->desc, *desc;
	const struct {
		struct crest_table *table;
		const void *entries;
		uint32_t count, entry_size;
	} parts[] = {
		{ &fixed.tones, params->tones.at, params->tones.count, sizeof(int32_t) },
		{ &fixed.pilots, params->pilots, params->pilot_count, sizeof(*params->pilots) },
		{ &fixed.polarity, params->polarity.at, params->polarity.count, sizeof(int32_t) },
		{ &fixed.prefixes, params->prefixes.at, params->prefixes.count, sizeof(int32_t) },
		{ &fixed.scheme_tones, params->scheme_tones.at, params->scheme_tones.count,
		  sizeof(int32_t) },
		{ &fixed.evm_classes, params->classes, params->class_count, sizeof(float) },
	};

	fixed.fixed_size = sizeof(fixed);
	fixed.size = sizeof(fixed);
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		*parts[i].table = (struct crest_table){ fixed.size, parts[i].count };
		fixed.size += parts[i].count * parts[i].entry_size;
	}

	/* An older card takes only zeros in a field that it does not know. */
	if (!params->class_count)
		fixed.evm_classes.offset = 0;
	desc = malloc(fixed.size);
	if (!desc)
		return NULL;
	*desc = fixed;
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (parts[i].count)
			memcpy((char *)desc + parts[i].table->offset, parts[i].entries,
			       parts[i].count * parts[i].entry_size);
	return desc;
}

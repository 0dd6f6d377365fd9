// SPDX-License-Identifier: MIT
/* A bad field is an error if the samples or the payload depend on it, and else draws a warning. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kit/scope.h"
#include "sigmf_field.h"

static int read_type(struct sigmf_meta *meta, json_t *global)
{
	const json_t *value = sigmf_field(global, "core:datatype");
	uint64_t channels;
	int ret = sigmf_count(meta, global, "core:num_channels", &channels);

	if (ret)
		return ret;
	if (!value)
		kit_warn("%s has no core:datatype; the samples are taken as cf32_le",
			 sigmf_name(meta));
	if (!raw_type_parse(value ? json_string_value(value) ?: "" : "cf32", &meta->type))
		return sigmf_complain(
			meta, true, "core:datatype", value,
			"use c or r, then f32, f64, i8, i16, i32, u8, u16 or u32, then _le "
			"or _be");
	if (channels > RAW_MAX_CHANNELS)
		return kit_fail("%s: core:num_channels is %" PRIu64 "; use at most %d",
				sigmf_name(meta), channels, RAW_MAX_CHANNELS);
	if (channels > 1) {
		kit_warn("%s has %" PRIu64 " channels; only the first is read", sigmf_name(meta),
			 channels);
		meta->type.other_channels = channels - 1;
	}
	meta->recording.integers = meta->type.kind != 'f';
	return 0;
}

/* A lone object stands for a list of one. */
static json_t *item_at(json_t *list, size_t index)
{
	return json_is_object(list) && !index ? list : json_array_get(list, index);
}

static bool is_false(const json_t *value)
{
	return json_is_false(value) || !strcasecmp(json_string_value(value) ?: "", "false") ||
	       (value && sigmf_number(value) == 0);
}

static int check_extensions(const struct sigmf_meta *meta, json_t *extensions)
{
	json_t *extension;

	for (size_t i = 0; (extension = item_at(extensions, i)); i++) {
		const json_t *name = sigmf_field(extension, "name"),
			     *value = sigmf_field(extension, "version");
		const char *version = json_string_value(value) ?: SIGMF_EXTENSION_VERSION;

		if (strcasecmp(json_string_value(name) ?: "", SIGMF_EXTENSION)) {
			if (name && is_false(sigmf_field(extension, "optional")))
				return sigmf_complain(
					meta, true, "a required extension", name,
					"Crest does not know it. If the samples do not depend on it, set its \"optional\" to true");
		} else if (strtol(version, NULL, 10) > strtol(SIGMF_EXTENSION_MAJOR, NULL, 10)) {
			return sigmf_complain(
				meta, true, "the version of the extension " SIGMF_EXTENSION, value,
				"use a later Crest; this one reads " SIGMF_EXTENSION_MAJOR ".x");
		}
	}
	return 0;
}

static int read_extension(struct sigmf_meta *meta, json_t *global)
{
	struct recording *recording = &meta->recording;
	int ret = check_extensions(meta, sigmf_field(global, "core:extensions"));

	recording->has_choices = meta->json.choices_at && sigmf_field(global, SIGMF_CHOICES);
	ret = ret ?: sigmf_text(meta, global, "crest:profile", &recording->profile);
	ret = ret ?: sigmf_count(meta, global, "crest:frame", &recording->frame);
	ret = ret ?: sigmf_count(meta, global, "crest:blocks", &recording->blocks);
	ret = ret ?: sigmf_count(meta, global, "crest:payload_bits", &recording->payload_bits);
	return ret   ?:
		       sigmf_count(meta, global, "crest:payload_symbols",
				   &recording->payload_symbols);
}

int sigmf_meta_read(struct sigmf_meta *meta, struct input *input)
{
	int ret = sigmf_json_load(&meta->json, input, &meta->root);
	json_t *global;

	if (ret)
		return ret;
	global = sigmf_field(meta->root, "global");
	if (!global && sigmf_field(meta->root, "core:datatype"))
		global = meta->root;
	if (!json_is_object(global))
		return kit_fail("%s has no object \"global\"; is it SigMF metadata?", input->name);
	meta->global = global;

	ret = read_type(meta, global);
	ret = ret ?: sigmf_text(meta, global, SIGMF_DATASET, &meta->dataset);
	ret = ret ?: sigmf_count(meta, global, "core:trailing_bytes", &meta->trailing_bytes);
	return ret ?: read_extension(meta, global);
}

void sigmf_meta_free(struct sigmf_meta *meta)
{
	json_decref(meta->root);
}

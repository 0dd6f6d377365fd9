// SPDX-License-Identifier: MIT
/* A bad field is an error if the samples or the payload depend on it, and else draws a warning. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kit/scope.h"
#include "kit/json.h"
#include "sigmf_meta.h"
#include "text/scan.h"

#define CORE "core:"

#define name_of(meta) ((meta)->json.lines.input->name)

/* In any letter case, with or without "core:". NULL if it is missing or null. */
static json_t *field(json_t *object, const char *name)
{
	const char *bare = strncmp(name, CORE, strlen(CORE)) ? name : name + strlen(CORE);
	json_t *found = json_object_get(object, name), *value;
	const char *key;

	json_object_foreach(object, key, value)
		if (!found && (!strcasecmp(key, name) || !strcasecmp(key, bare)))
			found = value;
	return json_is_null(found) ? NULL : found;
}

/* A number, even between quotes; else NAN. */
static double number_of(const json_t *value)
{
	const char *text = json_string_value(value);
	double number;

	if (!text)
		return report_double(value);
	return read_number(text, &number) ? number : NAN;
}

static int complain(const struct sigmf_meta *meta, bool fatal, const char *name,
		    const json_t *value, const char *cure)
{
	char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_ENSURE_ASCII | JSON_COMPACT);
	int ret = kit_fail("%s: %s is %.60s; %s", name_of(meta), name, text ?: "bad", cure);

	if (!fatal)
		kit_warn("%s", kit_cause()->message);
	free(text);
	return ret;
}

static int get_count(const struct sigmf_meta *meta, json_t *object, const char *name,
		     uint64_t *count)
{
	const json_t *value = field(object, name);
	double number = value ? number_of(value) : 0;

	*count = 0;
	if (!(number >= 0 && number <= SIGMF_MAX_EXACT) || number != floor(number))
		return complain(meta, true, name, value, "use a whole number from 0 to 2^53");
	*count = number;
	return 0;
}

static int get_text(const struct sigmf_meta *meta, json_t *object, const char *name,
		    const char **text)
{
	const json_t *value = field(object, name);

	*text = json_string_value(value);
	if (value && (!*text || strlen(*text) != json_string_length(value)))
		return complain(meta, true, name, value, "use a string");
	return 0;
}

/* From its own object, or from the @other one, where some writers put it. */
static double get_hertz(const struct sigmf_meta *meta, json_t *object, json_t *other,
			const char *name, double least)
{
	const json_t *value = field(object, name) ?: field(other, name);
	double number = value ? number_of(value) : 0;

	if (json_is_string(value) && !read_hertz(json_string_value(value), &number))
		number = NAN;
	if (number >= least && isfinite((float)number))
		return number;
	complain(meta, false, name, value, "it is ignored, so give it as a number of hertz");
	return 0;
}

static int read_type(struct sigmf_meta *meta, json_t *global)
{
	const json_t *value = field(global, "core:datatype");
	uint64_t channels;
	int ret = get_count(meta, global, "core:num_channels", &channels);

	if (ret)
		return ret;
	if (!value)
		kit_warn("%s has no core:datatype; the samples are taken as cf32_le",
			 name_of(meta));
	if (!raw_type_parse(value ? json_string_value(value) ?: "" : "cf32", &meta->type))
		return complain(meta, true, "core:datatype", value,
				"use c or r, then f32, f64, i8, i16, i32, u8, u16 or u32, then _le "
				"or _be");
	if (channels > RAW_MAX_CHANNELS)
		return kit_fail("%s: core:num_channels is %" PRIu64 "; use at most %d",
				name_of(meta), channels, RAW_MAX_CHANNELS);
	if (channels > 1) {
		kit_warn("%s has %" PRIu64 " channels; only the first is read", name_of(meta),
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

static int read_headers(struct sigmf_meta *meta, json_t *global, json_t *captures)
{
	uint64_t offset = 0, last = 0;
	json_t *capture;

	meta->headers = calloc(json_array_size(captures) + 1, sizeof(*meta->headers));
	if (!meta->headers)
		return kit_fail_memory();
	for (size_t i = 0; (capture = item_at(captures, i)); i++) {
		struct sigmf_header *header = &meta->headers[meta->header_count];
		int ret = get_count(meta, capture, "core:header_bytes", &header->bytes);

		if (!ret && !header->bytes)
			continue;
		ret = ret ?: get_count(meta, capture, "core:sample_start", &header->sample);
		if (!ret && !meta->header_count) {
			ret = get_count(meta, global, "core:offset", &offset);
			/* Writers differ on whether a capture counts from the offset. */
			if (!(number_of(field(item_at(captures, 0), "core:sample_start")) >=
			      offset) ||
			    header->sample < offset)
				offset = 0;
		}
		if (ret)
			return ret;
		if (header->sample < last)
			return kit_fail("%s: capture %zu has core:sample_start %" PRIu64
					", after %" PRIu64 "; list the captures in order",
					name_of(meta), i, header->sample, last);
		last = header->sample;
		header->sample -= offset;
		meta->header_count++;
	}
	return 0;
}

static int check_extensions(const struct sigmf_meta *meta, json_t *extensions)
{
	json_t *extension;

	for (size_t i = 0; (extension = item_at(extensions, i)); i++) {
		const json_t *name = field(extension, "name"), *value = field(extension, "version");
		const char *version = json_string_value(value) ?: SIGMF_EXTENSION_VERSION;

		if (strcasecmp(json_string_value(name) ?: "", SIGMF_EXTENSION)) {
			if (name && json_is_false(field(extension, "optional")))
				complain(meta, false, "a required extension", name,
					 "Crest does not know it, and may misread the samples");
		} else if (strtol(version, NULL, 10) > strtol(SIGMF_EXTENSION_MAJOR, NULL, 10)) {
			return complain(meta, true, "the version of the extension " SIGMF_EXTENSION,
					value,
					"use a later Crest; this one reads " SIGMF_EXTENSION_MAJOR
					".x");
		}
	}
	return 0;
}

static int read_extension(struct sigmf_meta *meta, json_t *global)
{
	struct recording *recording = &meta->recording;
	int ret = check_extensions(meta, field(global, "core:extensions"));

	recording->has_choices = meta->json.choices_at && field(global, SIGMF_CHOICES);
	ret = ret ?: get_text(meta, global, "crest:profile", &recording->profile);
	ret = ret ?: get_count(meta, global, "crest:blocks", &recording->blocks);
	ret = ret ?: get_count(meta, global, "crest:payload_bits", &recording->payload_bits);
	return ret ?: get_count(meta, global, "crest:payload_symbols", &recording->payload_symbols);
}

int sigmf_meta_read(struct sigmf_meta *meta, struct input *input)
{
	int ret = sigmf_json_load(&meta->json, input, &meta->root);
	json_t *global, *captures, *first;

	if (ret)
		return ret;
	global = field(meta->root, "global");
	if (!global && field(meta->root, "core:datatype"))
		global = meta->root;
	if (!json_is_object(global))
		return kit_fail("%s has no object \"global\"; is it SigMF metadata?", input->name);
	captures = field(meta->root, "captures");
	first = item_at(captures, 0);
	meta->recording.rate = get_hertz(meta, global, first, "core:sample_rate", 0);
	meta->recording.carrier = get_hertz(meta, first, global, "core:frequency", -INFINITY);

	ret = read_type(meta, global);
	ret = ret ?: get_text(meta, global, SIGMF_DATASET, &meta->dataset);
	ret = ret ?: get_count(meta, global, "core:trailing_bytes", &meta->trailing_bytes);
	ret = ret ?: read_headers(meta, global, captures);
	return ret ?: read_extension(meta, global);
}

void sigmf_meta_free(struct sigmf_meta *meta)
{
	json_decref(meta->root);
	free(meta->headers);
}

// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kit/json.h"
#include "kit/scope.h"
#include "sigmf_field.h"
#include "text/scan.h"

#define CORE "core:"

json_t *sigmf_field(json_t *object, const char *name)
{
	const char *bare = strncmp(name, CORE, strlen(CORE)) ? name : name + strlen(CORE);
	json_t *found = json_object_get(object, name), *value;
	const char *key;

	json_object_foreach(object, key, value)
		if (!found && (!strcasecmp(key, name) || !strcasecmp(key, bare)))
			found = value;
	return json_is_null(found) ? NULL : found;
}

double sigmf_number(const json_t *value)
{
	const char *text = json_string_value(value);
	double number;

	if (!text)
		return report_double(value);
	return read_number(text, &number) ? number : NAN;
}

int sigmf_complain(const struct sigmf_meta *meta, bool fatal, const char *name, const json_t *value,
		   const char *cure)
{
	char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_ENSURE_ASCII | JSON_COMPACT);
	int ret = kit_fail("%s: %s is %.60s; %s", sigmf_name(meta), name, text ?: "bad", cure);

	if (!fatal)
		kit_warn("%s", kit_cause()->message);
	free(text);
	return ret;
}

int sigmf_count(const struct sigmf_meta *meta, json_t *object, const char *name, uint64_t *count)
{
	const json_t *value = sigmf_field(object, name);
	double number = value ? sigmf_number(value) : 0;

	*count = 0;
	if (!(number >= 0 && number <= SIGMF_MAX_EXACT) || number != floor(number))
		return sigmf_complain(meta, true, name, value, "use a whole number from 0 to 2^53");
	*count = number;
	return 0;
}

int sigmf_text(const struct sigmf_meta *meta, json_t *object, const char *name, const char **text)
{
	const json_t *value = sigmf_field(object, name);

	*text = json_string_value(value);
	if (value && (!*text || strlen(*text) != json_string_length(value)))
		return sigmf_complain(meta, true, name, value, "use a string");
	return 0;
}

double sigmf_hertz(const struct sigmf_meta *meta, json_t *object, json_t *other, const char *name,
		   double least)
{
	const json_t *value = sigmf_field(object, name) ?: sigmf_field(other, name);
	double number = value ? sigmf_number(value) : 0;

	if (json_is_string(value) && !read_hertz(json_string_value(value), &number))
		number = NAN;
	if (number >= least && isfinite((float)number))
		return number;
	sigmf_complain(meta, false, name, value, "it is ignored, so give it as a number of hertz");
	return 0;
}

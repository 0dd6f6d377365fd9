// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "flag_spec.h"

bool scan_number(const char **text, double *value)
{
	char *end;

	*value = strtod(*text, &end);
	if (end == *text || !isfinite(*value))
		return false;
	/* In 0..8 the first dot is not the number's. */
	*text = end - (end[-1] == '.' && *end == '.');
	return true;
}

bool parse_number(const char *text, double *value)
{
	return scan_number(&text, value) && !*text;
}

bool parse_hertz(const char *text, double *hertz)
{
	static const char prefixes[] = "KMG";
	const char *prefix;

	if (!scan_number(&text, hertz))
		return false;
	prefix = *text ? strchr(prefixes, toupper((unsigned char)*text)) : NULL;
	if (prefix) {
		/* To a thousandth of a hertz, so that 30.72M is exact. */
		*hertz = round(*hertz * pow(1000, prefix - prefixes + 2)) / 1000;
		text++;
	}
	return *hertz > 0 && isfinite(*hertz) && (!*text || !strcasecmp(text, "Hz"));
}

int flag_spec_parse(struct flag_spec *spec, const char *flag, const char *text)
{
	char *rest = spec->copy;

	*spec = (struct flag_spec){ .flag = flag, .text = text };
	if (snprintf(spec->copy, sizeof(spec->copy), "%s", text) >= FLAG_SPEC_MAX_LENGTH)
		return flag_spec_refuse(spec, "it is too long; use under %d bytes",
					FLAG_SPEC_MAX_LENGTH);
	spec->name = strsep(&rest, ",");
	while (rest) {
		char *value = strsep(&rest, ","), *key = strsep(&value, "=");

		if (!value || !*value)
			return flag_spec_refuse(spec, "'%s' has no value; write KEY=VALUE", key);
		if (flag_spec_take(spec, key))
			return flag_spec_refuse(spec, "%s is given twice; keep one", key);
		if (spec->count == FLAG_SPEC_MAX_OPTIONS)
			return flag_spec_refuse(spec, "too many options; see --help");
		spec->options[spec->count].key = key;
		spec->options[spec->count++].value = value;
	}
	return 0;
}

const char *flag_spec_take(struct flag_spec *spec, const char *key)
{
	for (unsigned int i = 0; i < spec->count; i++) {
		if (!strcasecmp(spec->options[i].key, key)) {
			spec->options[i].taken = true;
			return spec->options[i].value;
		}
	}
	return NULL;
}

int flag_spec_take_number(struct flag_spec *spec, const char *key, double min, double max,
			  double *value)
{
	const char *text = flag_spec_take(spec, key);

	if (text ? parse_number(text, value) && *value >= min && *value <= max : !isnan(*value))
		return 0;
	return flag_spec_refuse(spec, "give %s= a number from %g to %g", key, min, max);
}

int flag_spec_finish(const struct flag_spec *spec)
{
	for (unsigned int i = 0; i < spec->count; i++)
		if (!spec->options[i].taken)
			return flag_spec_refuse(spec, "%s has no option '%s'; see --help",
						spec->name, spec->options[i].key);
	return 0;
}

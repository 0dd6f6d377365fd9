// SPDX-License-Identifier: MIT
#include <math.h>

#include "model_spec.h"
#include "text/scan.h"

static const char *kind_name(const void *set, unsigned int index)
{
	return ((const struct model_kind *)set)[index].name;
}

int model_parse(struct model_spec *spec, const struct model_kind *kinds)
{
	struct crest_error error;
	char *rest = spec->copy;
	int kind;

	if (snprintf(spec->copy, sizeof(spec->copy), "%s", spec->text) >= MODEL_MAX_LENGTH)
		return model_refuse(spec, "it is too long; use under %d bytes", MODEL_MAX_LENGTH);
	kind = scan_name("model", take_part(&rest, ','), kind_name, kinds, &error);
	if (kind < 0)
		return model_refuse(spec, "%s", error.message);
	spec->kind = &kinds[kind];
	while (rest) {
		const char *value;
		int key = scan_option(spec->kind->name, &rest, name_in_array, spec->kind->keys,
				      &value, &error);

		if (key < 0)
			return model_refuse(spec, "%s", error.message);
		spec->values[key] = value;
	}
	return kind;
}

int model_number(const struct model_spec *spec, unsigned int key, double min, double max,
		 double *value)
{
	const char *text = spec->values[key];

	if (text ? read_number(text, value) && *value >= min && *value <= max : !isnan(*value))
		return 0;
	return model_refuse(spec, "give %s= a number from %g to %g", spec->kind->keys[key], min,
			    max);
}

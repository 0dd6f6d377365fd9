/* SPDX-License-Identifier: MIT */
/* The spec of a channel or an amplifier: NAME,KEY=VALUE,... */
#ifndef KIT_MODEL_SPEC_H
#define KIT_MODEL_SPEC_H

#include "kit/scope.h"

#define MODEL_MAX_LENGTH 8192
#define MODEL_MAX_KEYS 4

struct model_kind {
	const char *name;
	const char *keys[MODEL_MAX_KEYS + 1];
};

struct model_spec {
	const char *flag, *text; /* for messages */
	const struct model_kind *kind;
	const char *values[MODEL_MAX_KEYS]; /* of the kind's keys; NULL if not given */
	char copy[MODEL_MAX_LENGTH];
};

#define model_refuse(spec, format, ...) \
	kit_refuse("%s %.100s: " format, (spec)->flag, (spec)->text, ##__VA_ARGS__)

/* @spec has its flag and text. @kinds ends in one with no name; returns the number of the one named. */
int model_parse(struct model_spec *spec, const struct model_kind *kinds);
/* @value holds the default, or NAN if the key is needed. */
int model_number(const struct model_spec *spec, unsigned int key, double min, double max,
		 double *value);

#endif

/* SPDX-License-Identifier: MIT */
/* A flag's value of the form name,key=value,key=value. */
#ifndef CLI_SPEC_H
#define CLI_SPEC_H

#include <stdbool.h>
#include <stddef.h>

#include "message.h"

#define SPEC_MAX_LENGTH 8192
#define SPEC_MAX_OPTIONS 8

struct spec {
	const char *flag, *text; /* for messages */
	const char *name;
	unsigned int count;
	struct {
		const char *key, *value;
		bool taken;
	} options[SPEC_MAX_OPTIONS];
	char copy[SPEC_MAX_LENGTH];
};

#define spec_refuse(spec, format, ...) \
	refuse("%s %.200s: " format, (spec)->flag, (spec)->text, ##__VA_ARGS__)

int spec_parse(struct spec *spec, const char *flag, const char *text);
/* NULL if it was not given. */
const char *spec_take(struct spec *spec, const char *key);
/* @value holds the default, or NAN if the option is needed. */
int spec_take_number(struct spec *spec, const char *key, double min, double max, double *value);
/* Refuse an option that was not taken. */
int spec_finish(const struct spec *spec);

/* Read a finite number, and step over it. */
bool scan_number(const char **text, double *value);

#endif /* CLI_SPEC_H */

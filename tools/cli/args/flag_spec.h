/* SPDX-License-Identifier: MIT */
/* A flag's value of the form name,key=value,key=value. */
#ifndef CLI_FLAG_SPEC_H
#define CLI_FLAG_SPEC_H

#include <stdbool.h>
#include <stddef.h>

#include "report/message.h"

#define FLAG_SPEC_MAX_LENGTH 8192
#define FLAG_SPEC_MAX_OPTIONS 8

struct flag_spec {
	const char *flag, *text; /* for messages */
	const char *name;
	unsigned int count;
	struct {
		const char *key, *value;
		bool taken;
	} options[FLAG_SPEC_MAX_OPTIONS];
	char copy[FLAG_SPEC_MAX_LENGTH];
};

#define flag_spec_refuse(spec, format, ...) \
	refuse("%s %.200s: " format, (spec)->flag, (spec)->text, ##__VA_ARGS__)

int flag_spec_parse(struct flag_spec *spec, const char *flag, const char *text);
/* NULL if it was not given. */
const char *flag_spec_take(struct flag_spec *spec, const char *key);
/* @value holds the default, or NAN if the option is needed. */
int flag_spec_take_number(struct flag_spec *spec, const char *key, double min, double max,
			  double *value);
/* Refuse an option that was not taken. */
int flag_spec_finish(const struct flag_spec *spec);

/* Read a finite number, and step over it. */
bool scan_number(const char **text, double *value);
/* The same for a text that holds nothing else. */
bool parse_number(const char *text, double *value);
/* Above 0, and written as in a profile: 20e6, 30.72M or 15kHz. */
bool parse_hertz(const char *text, double *hertz);

#endif /* CLI_FLAG_SPEC_H */

/* SPDX-License-Identifier: MIT */
/* A profile between its two forms: the text that people write, and the record that engines load. */
#ifndef CREST_PARAMS_H
#define CREST_PARAMS_H

#include "crest_abi.h"
#include "fail.h"
#include "scan.h"

/* Whose limits on the error hold where cfr names none. */
enum standard { STANDARD_3GPP, STANDARD_WIFI, STANDARD_WIMAX };

struct params {
	struct crest_profile_desc desc; /* params_pack() fills in its sizes and tables */
	struct list tones, polarity, prefixes, scheme_tones;
	struct crest_pilot *pilots;
	uint32_t pilot_count;
	float classes[CREST_MAX_CLASSES];
	uint32_t class_count;
	uint8_t standard; /* an enum standard */
	uint32_t used; /* 0 unless that key gave the tones */
	double rate, carrier, bandwidth; /* in hertz; 0 if not given */
};

/* params.c. Parsing checks only the syntax; call params_fini() whether it succeeds or not. */
int params_parse(struct params *params, const char *text, struct crest_error *error);
void params_fini(struct params *params);
void params_print(FILE *out, const void *params);
/* The record and its tables, for the caller to free; NULL without memory. */
struct crest_profile_desc *params_pack(const struct params *params);

/* keys.c */

struct key {
	const char *name;
	const char *value; /* how help texts show it; NULL to list @names */
	const char *fallback; /* parsed if the key is left out; or NULL */
	const char *help;
	int (*parse)(const struct key *key, struct params *params, const char *text,
		     struct crest_error *error);
	/* Prints nothing for a key that the canonical text leaves out. Both NULL for preset. */
	void (*print)(const struct key *key, const struct params *params, FILE *out);
	size_t offset; /* in struct params, for the keys that share their functions */
	uint32_t min;
	uint32_t flag; /* the CREST_PROFILE_* bit of a key that is on or off */
	name_fn *names;
	const void *set;
};

#define MAX_KEYS 32

/* In the order that they are parsed, so that a key may depend on earlier ones; NULL at the end. */
const struct key *key_at(unsigned int index);
int key_describe(const struct key *key, struct crest_setting *setting);
const char *format_name(enum crest_format format);
/* params.c: find the last value in @text of each of the @keys, which end in one with no name. */
int split_keys(const struct key *keys, char *text, const char *values[MAX_KEYS],
	       struct crest_error *error);

/* presets.c */
const char *preset_name(const void *set, unsigned int index);
const char *preset_text(unsigned int index);

/* spec.c: a scheme's name and options */
int spec_parse(struct params *params, const char *text, struct crest_error *error);
void spec_print(FILE *out, const void *params);
/* The options of cfr, which have no name before them. */
int cfr_parse(struct params *params, const char *text, struct crest_error *error);
/* For a profile that names no modulation, which ace and the default of evm need of symbols. */
int check_without_mod(const struct params *params, struct crest_error *error);
/* Give cfr the limit of the standard, if it has none yet. */
void cfr_take_standard(struct params *params);
void cfr_print(FILE *out, const void *params);

#endif

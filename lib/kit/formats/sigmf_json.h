/* SPDX-License-Identifier: MIT */
/* The JSON of a SigMF recording, read in bounded memory however long its lists are. */
#ifndef KIT_SIGMF_JSON_H
#define KIT_SIGMF_JSON_H

#include <jansson.h>

#include "lines.h"

#define SIGMF_CHOICES "crest:choices"
#define SIGMF_DATASET "core:dataset"
#define SIGMF_MAX_EXACT (UINT64_C(1) << 53) /* any reader of JSON keeps numbers up to this */

struct sigmf_json {
	struct lines lines;
	uint64_t line, position; /* of the last character */
	bool after_cr;
	uint64_t choices_at; /* characters up to the list's bracket; 0 with no list */
	uint64_t choices_read;
	bool choices_ended;
};

/* @root gets all but the annotations and the choices, with every number as a real. */
int sigmf_json_load(struct sigmf_json *json, struct input *input, json_t **root);
/* Go to the first choice, if there are any. */
int sigmf_json_rewind(struct sigmf_json *json);
int sigmf_json_choice(struct sigmf_json *json, uint64_t candidates, uint64_t *choice);

#endif /* KIT_SIGMF_JSON_H */

/* SPDX-License-Identifier: MIT */
/* The JSON of a SigMF recording, read in bounded memory however long its lists are. */
#ifndef KIT_SIGMF_JSON_H
#define KIT_SIGMF_JSON_H

#include <jansson.h>

#include "kit/formats/lines.h"

#define SIGMF_CHOICES "crest:choices"
#define SIGMF_DATASET "core:dataset"
#define SIGMF_MAX_EXACT (UINT64_C(1) << 53) /* any reader of JSON keeps numbers up to this */

enum sigmf_part { SIGMF_GLOBAL, SIGMF_CAPTURES, SIGMF_ANNOTATIONS, SIGMF_PARTS };

struct sigmf_json {
	struct lines lines;
	uint64_t line, position; /* of the last character */
	bool after_cr;
	uint64_t choices_at; /* characters up to the list's bracket; 0 with no list */
	uint64_t part_at[SIGMF_PARTS]; /* the same for these */
	uint64_t choices_read;
	bool choices_ended;
};

/* @root gets all but the lists of captures, annotations and choices, with every number as a real. */
int sigmf_json_load(struct sigmf_json *json, struct input *input, json_t **root);
/*
 * Hand @take each object of a part, or the part if it is one, with its integers and its text as they
 * were written. It lasts for the call. Choices must be rewound afterwards.
 */
int sigmf_json_each(struct sigmf_json *json, enum sigmf_part part,
		    int (*take)(void *context, json_t *object), void *context);

/* Whether a choice is left; if so, it is read as by sigmf_json_choice(), whatever its size. */
int sigmf_json_any_choice(struct sigmf_json *json, bool *found, uint64_t *choice);
/* Go to the first choice, if there are any. */
int sigmf_json_rewind(struct sigmf_json *json);
int sigmf_json_choice(struct sigmf_json *json, uint64_t candidates, uint64_t *choice);

#endif /* KIT_SIGMF_JSON_H */

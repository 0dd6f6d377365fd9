// SPDX-License-Identifier: MIT
/*
 * Jansson holds a whole document in memory, so it gets a copy with the three lists that grow with a
 * recording left empty. The copy also mends what other writers get wrong: a comma before a closing
 * bracket, NaN and Infinity, and text that is not UTF-8.
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "kit/scope.h"
#include "sigmf_json.h"
#include "text/scan.h"

#define MAX_KEPT (2U << 20) /* bytes */
#define MAX_DEPTH 64
#define MAX_STEP 8 /* bytes that one character adds to the copy, at most */

#define fail_at(json, format, ...) \
	kit_fail("%s:%" PRIu64 ": " format, (json)->lines.input->name, (json)->line, __VA_ARGS__)

struct copy {
	char *text;
	size_t length;
	unsigned int depth;
	unsigned int hidden; /* depth of the list that is being left out, or 0 */
	bool in_string, escaped, in_word;
	bool verbatim; /* the string names a file */
	bool all_verbatim;
	bool nulled; /* the word has become null */
	char string[32]; /* how the last one began */
	size_t string_length;
};

static int restart(struct sigmf_json *json)
{
	lines_init(&json->lines, json->lines.input, NULL, 0);
	json->line = 1;
	json->position = 0;
	json->after_cr = false;
	return input_seek(json->lines.input, 0);
}

static int next(struct sigmf_json *json, int *c)
{
	int ret = lines_character(&json->lines, c);

	json->position++;
	json->line += *c == '\r' || (*c == '\n' && !json->after_cr);
	json->after_cr = *c == '\r';
	return ret;
}

static void put(struct copy *copy, int c)
{
	if (!copy->hidden)
		copy->text[copy->length++] = c;
}

/* Take back a final @c, even if a space follows it. */
static void unput(struct copy *copy, char c)
{
	size_t length = copy->length;

	length -= length && copy->text[length - 1] == ' ';
	if (!copy->hidden && length && copy->text[length - 1] == c)
		copy->length = length - 1;
}

static bool follows(const struct copy *copy, const char *key)
{
	return copy->string_length == strlen(key) && !strncasecmp(copy->string, key, strlen(key));
}

static void copy_string(struct copy *copy, int c)
{
	copy->in_string = copy->escaped || c != '"';
	copy->escaped = !copy->escaped && c == '\\';
	if (copy->in_string && copy->string_length < sizeof(copy->string))
		copy->string[copy->string_length++] = c;
	if (c == '\t')
		c = ' ';
	put(copy, c > 0x7f && !copy->verbatim && !copy->all_verbatim ? '?' : c);
}

static void open_bracket(struct sigmf_json *json, struct copy *copy, int c)
{
	static const char *const parts[SIGMF_PARTS] = { "global", "captures", "annotations" };

	put(copy, c);
	copy->depth++;
	for (size_t i = 0; copy->depth == 2 && i < SIGMF_PARTS; i++)
		if (follows(copy, parts[i]))
			json->part_at[i] = json->position;
	if (c != '[' || copy->hidden)
		return;
	if (copy->depth == 3 && follows(copy, SIGMF_CHOICES)) {
		json->choices_at = json->position;
		copy->hidden = copy->depth;
	} else if (copy->depth == 2 &&
		   (follows(copy, "captures") || follows(copy, "annotations"))) {
		copy->hidden = copy->depth;
	}
}

static void copy_structure(struct sigmf_json *json, struct copy *copy, int c)
{
	bool in_word = copy->in_word;

	copy->in_word = isalpha(c);
	if (in_word && copy->in_word && copy->nulled)
		return;
	copy->nulled = false;
	if (c == '"') {
		copy->verbatim = follows(copy, SIGMF_DATASET);
		copy->in_string = true;
		copy->string_length = 0;
		put(copy, c);
	} else if (c == '[' || c == '{') {
		open_bracket(json, copy, c);
	} else if (c == ']' || c == '}') {
		unput(copy, ',');
		if (copy->depth == copy->hidden)
			copy->hidden = 0;
		copy->depth -= copy->depth > 0;
		put(copy, c);
	} else if (!in_word && (c == 'N' || c == 'I')) {
		unput(copy, '-');
		for (const char *null = "null"; *null; null++)
			put(copy, *null);
		copy->nulled = true;
	} else if (!isspace(c) && c != '\x1a') {
		put(copy, c);
	} else if (copy->length && copy->text[copy->length - 1] != ' ') {
		put(copy, ' ');
	}
}

static int copy_character(struct sigmf_json *json, struct copy *copy, int c)
{
	if (copy->in_string)
		copy_string(copy, c);
	else
		copy_structure(json, copy, c);
	if (copy->depth > MAX_DEPTH)
		return fail_at(json, "nested too deeply; use at most %d levels", MAX_DEPTH);
	if (copy->length > MAX_KEPT)
		return fail_at(json,
			       "too long; SigMF metadata may have %u bytes beside its "
			       "captures, annotations and choices",
			       MAX_KEPT);
	return 0;
}

/* Stop once the copy has @stop bytes. */
static int make_copy(struct sigmf_json *json, char *text, size_t stop, size_t *length)
{
	struct copy copy = { .text = text };
	int c, ret = restart(json);

	while (!ret && copy.length < stop) {
		ret = next(json, &c);
		if (ret || c == EOF)
			break;
		ret = copy_character(json, &copy, c);
	}
	*length = copy.length;
	return ret;
}

static int parse_copy(struct sigmf_json *json, char *text, json_t **root)
{
	json_error_t error;
	size_t length;
	int ret = make_copy(json, text, SIZE_MAX, &length);

	if (ret)
		return ret;
	*root = json_loadb(text, length, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &error);
	if (*root)
		return 0;
	/* Copy again as far as the fault, to learn its line. */
	return make_copy(json, text, error.position, &length) ?:
		       fail_at(json, "%s; SigMF metadata must be JSON", error.text);
}

int sigmf_json_load(struct sigmf_json *json, struct input *input, json_t **root)
{
	char *text = malloc(MAX_KEPT + MAX_STEP);
	int ret;

	*root = NULL;
	json->lines.input = input;
	json->choices_at = 0;
	memset(json->part_at, 0, sizeof(json->part_at));
	ret = text ? parse_copy(json, text, root) : kit_fail_memory();
	free(text);
	return ret;
}

static int go_to(struct sigmf_json *json, uint64_t position)
{
	int c, ret = restart(json);

	while (!ret && json->position < position)
		ret = next(json, &c);
	return ret;
}

static int hand_on(struct sigmf_json *json, struct copy *copy,
		   int (*take)(void *context, json_t *object), void *context)
{
	json_error_t error;
	json_t *object = json_loadb(copy->text, copy->length, JSON_ALLOW_NUL, &error);
	int ret;

	if (!object) {
		for (size_t i = 0; i < copy->length; i++)
			if (copy->text[i] & 0x80 &&
			    json_error_code(&error) == json_error_invalid_utf8)
				copy->text[i] = '?';
		object = json_loadb(copy->text, copy->length,
				    JSON_ALLOW_NUL | (json_error_code(&error) ==
								      json_error_numeric_overflow ?
							      JSON_DECODE_INT_AS_REAL :
							      0),
				    &error);
	}
	if (!object)
		return fail_at(json, "%s; SigMF metadata must be JSON", error.text);
	ret = take(context, object);
	json_decref(object);
	return ret;
}

int sigmf_json_each(struct sigmf_json *json, enum sigmf_part part,
		    int (*take)(void *context, json_t *object), void *context)
{
	struct copy copy = { .depth = 1, .all_verbatim = true };
	unsigned int outside = 0; /* the depth between the objects */
	int c, ret;

	if (!json->part_at[part])
		return 0;
	copy.text = malloc(MAX_KEPT + MAX_STEP);
	ret = copy.text ? go_to(json, json->part_at[part] - 1) : kit_fail_memory();
	while (!ret && (!outside || copy.depth > 1)) {
		bool in_string = copy.in_string;

		ret = next(json, &c);
		if (ret || c == EOF)
			break;
		outside = outside ?: 1 + (c == '[');
		if (copy.depth <= outside)
			copy.length = 0;
		ret = copy_character(json, &copy, c);
		if (!ret && !in_string && c == '}' && copy.depth == outside)
			ret = hand_on(json, &copy, take, context);
	}
	free(copy.text);
	return ret;
}

int sigmf_json_rewind(struct sigmf_json *json)
{
	json->choices_read = 0;
	json->choices_ended = !json->choices_at;
	return go_to(json, json->choices_at);
}

/* The list's next item without its quotes, cut to fit; empty after the last. */
static int next_item(struct sigmf_json *json, char *item, size_t size)
{
	size_t length = 0;
	bool gap = false;
	int ret = 0, c;

	while (!json->choices_ended && length + 2 < size) {
		ret = next(json, &c);
		json->choices_ended = ret || c == EOF || c == ']';
		if (json->choices_ended || c == ',')
			break;
		if (isspace(c) || c == '"') {
			gap = length;
			continue;
		}
		if (gap)
			item[length++] = ' ';
		item[length++] = isprint(c) ? c : '?';
		gap = false;
	}
	item[length] = '\0';
	return ret;
}

static int take_choice(struct sigmf_json *json, uint64_t candidates, bool *found, uint64_t *choice)
{
	char item[32];
	int ret = next_item(json, item, sizeof(item));

	*found = !ret && (*item || !json->choices_ended);
	if (!*found)
		return ret;
	if (!read_count(item, choice) || *choice >= candidates || strlen(item) + 2 >= sizeof(item))
		return fail_at(json,
			       SIGMF_CHOICES " has '%s' for block %" PRIu64
					     "; use plain digits, from 0 to %" PRIu64
					     " for this scheme",
			       item, json->choices_read, candidates - 1);
	json->choices_read++;
	return 0;
}

int sigmf_json_any_choice(struct sigmf_json *json, bool *found, uint64_t *choice)
{
	return take_choice(json, UINT64_MAX, found, choice);
}

int sigmf_json_choice(struct sigmf_json *json, uint64_t candidates, uint64_t *choice)
{
	bool found;
	int ret = take_choice(json, candidates, &found, choice);

	if (ret || found)
		return ret;
	return fail_at(json,
		       SIGMF_CHOICES " has none for block %" PRIu64
				     "; use the metadata that was written with the samples",
		       json->choices_read);
}

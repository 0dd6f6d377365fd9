/* SPDX-License-Identifier: MIT */
/* The words, numbers and lists that the library's texts are made of. */
#ifndef CREST_SCAN_H
#define CREST_SCAN_H

#include <stdbool.h>
#include <stdio.h>

#include "crest.h"

#define QUOTED "%.60s" /* the caller's text in a message, cut so that the cure still fits */

/*
 * Each take_*() skips spaces, and moves @text past what it reads; or returns false. Those that
 * read or print fractions need the C locale.
 */
bool take_word(const char **text, const char *word);
/* Digits, or any number that is whole and at most 2^53: 1e6, 7.0. More digits set ERANGE. */
bool take_count(const char **text, uint64_t *value);
bool take_integer(const char **text, int64_t *value);
bool take_number(const char **text, double *value);
/* 20e6, -5M or 30.72 MHz */
bool take_hertz(const char **text, double *hertz);
bool take_end(const char **text);

/* The same for a text that holds nothing else. */
bool read_count(const char *text, uint64_t *value);
bool read_number(const char *text, double *value);
bool read_hertz(const char *text, double *hertz);
/* A number, and perhaps dB. */
bool read_decibels(const char *text, double *value);

/* Cut the text up to @separator off @text, which is NULL after the last part, and trim it. */
char *take_part(char **text, char separator);

/* The name with this number, "" if it has none, or NULL past the last. */
typedef const char *name_fn(const void *set, unsigned int index);
/* For an array that ends with NULL. */
const char *name_in_array(const void *set, unsigned int index);
void names_join(char *out, size_t size, const char *separator, name_fn *name, const void *set);

/* The number of @word, in any letter case; or -EINVAL, with the nearest name and the whole list. */
int scan_name(const char *what, const char *word, name_fn *name, const void *set,
	      struct crest_error *error);
/*
 * Cut the next KEY=VALUE off @rest, which is what follows "@owner," in a spec. Returns the key's
 * number, as scan_name() does.
 */
int scan_option(const char *owner, char **rest, name_fn *name, const void *set, const char **value,
		struct crest_error *error);
int scan_integer(const char *field, const char *text, int64_t min, int64_t max, int64_t *value,
		 struct crest_error *error);

struct list {
	int32_t *at;
	uint32_t count;
};

struct list_syntax {
	const char *example;
	int32_t min;
	uint32_t max_count;
	bool ranges; /* FIRST..LAST and FIRST..LAST:STEP */
};

extern const struct list_syntax tone_syntax;

/* Integers between commas or slashes, perhaps none. The caller frees @list->at in any case. */
int scan_list(const char *field, const char *text, const struct list_syntax *syntax,
	      struct list *list, struct crest_error *error);
void print_list(FILE *out, const struct list *list, char separator, bool ranges);

/* The fewest digits that read back as the same float, or with @exact the same double. */
void print_number(FILE *out, double value, bool exact);

#endif

// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "crest_abi.h"
#include "scan.h"

#define MAX_NAME 32 /* longer words get no suggestion */

static const char *skip_spaces(const char *text)
{
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

bool take_word(const char **text, const char *word)
{
	const char *start = skip_spaces(*text);

	if (strncasecmp(start, word, strlen(word)))
		return false;
	*text = start + strlen(word);
	return true;
}

bool take_end(const char **text)
{
	*text = skip_spaces(*text);
	return !**text;
}

bool take_integer(const char **text, int64_t *value)
{
	char *end;

	errno = 0;
	*value = strtoll(*text, &end, 10);
	if (errno || end == *text)
		return false;
	*text = end;
	return true;
}

bool take_number(const char **text, double *value)
{
	char *end;

	*value = strtod(*text, &end);
	if (end == *text || !isfinite((float)*value))
		return false;
	*text = end;
	return true;
}

static bool take_imaginary_unit(const char **text)
{
	return take_word(text, "j") || take_word(text, "i");
}

/* An optional sign, then 2, 2j or j. */
static bool take_term(const char **text, float *value, bool *imaginary)
{
	bool negative = !take_word(text, "+") && take_word(text, "-");
	char next = *skip_spaces(*text);
	double number;
	bool digits = next != '+' && next != '-' && take_number(text, &number);

	*imaginary = take_imaginary_unit(text);
	*value = (float)(digits ? number : 1) * (negative ? -1 : 1);
	return digits || *imaginary;
}

bool take_complex(const char **text, float *re, float *im)
{
	bool bracket = take_word(text, "(");
	bool imaginary;
	char next;

	*im = 0;
	if (!take_term(text, re, &imaginary))
		return false;
	next = *skip_spaces(*text);
	if (imaginary) {
		*im = *re;
		*re = 0;
	} else if (next == '+' || next == '-') {
		if (!take_term(text, im, &imaginary) || !imaginary)
			return false;
	}
	return !bracket || take_word(text, ")");
}

char *take_part(char **text, char separator)
{
	char *part = strsep(text, (char[]){ separator, 0 });
	size_t length;

	part += skip_spaces(part) - part;
	length = strlen(part);
	while (length && isspace((unsigned char)part[length - 1]))
		part[--length] = 0;
	return part;
}

const char *name_in_array(const void *set, unsigned int index)
{
	return ((const char *const *)set)[index];
}

void names_join(char *out, size_t size, const char *separator, name_fn *name, const void *set)
{
	size_t used = 0;

	*out = 0;
	for (unsigned int i = 0; name(set, i) && used < size; i++)
		if (*name(set, i))
			used += snprintf(out + used, size - used, "%s%s", used ? separator : "",
					 name(set, i));
}

/* Letters to insert, drop, change or swap with a neighbour, to get from @word to @name. */
static size_t edit_distance(const char *word, const char *name)
{
	size_t rows = strlen(word), columns = strlen(name);
	uint8_t d[MAX_NAME + 1][MAX_NAME + 1];

	if (rows > MAX_NAME || columns > MAX_NAME)
		return SIZE_MAX;
	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			if (!i || !j) {
				d[i][j] = i + j;
				continue;
			}
			d[i][j] = d[i - 1][j - 1] + !!strncasecmp(word + i - 1, name + j - 1, 1);
			d[i][j] = MIN(d[i][j], MIN(d[i - 1][j], d[i][j - 1]) + 1);
			if (i > 1 && j > 1 && word[i - 1] == name[j - 2] &&
			    word[i - 2] == name[j - 1])
				d[i][j] = MIN(d[i][j], d[i - 2][j - 2] + 1);
		}
	}
	return d[rows][columns];
}

int scan_name(const char *what, const char *word, name_fn *name, const void *set,
	      struct crest_error *error)
{
	size_t nearest = (strlen(word) + 1) / 3 + 1;
	const char *guess = NULL;
	char all[300];

	for (unsigned int i = 0; name(set, i); i++) {
		size_t distance = *name(set, i) ? edit_distance(word, name(set, i)) : SIZE_MAX;

		if (!distance)
			return i;
		if (distance < nearest) {
			nearest = distance;
			guess = name(set, i);
		}
	}
	names_join(all, sizeof(all), ", ", name, set);
	if (!*all)
		return refuse(error, "unknown %s '" QUOTED "': it takes none", what, word);
	if (guess)
		return refuse(error, "unknown %s '" QUOTED "': did you mean %s? Use one of %s",
			      what, word, guess, all);
	return refuse(error, "unknown %s '" QUOTED "': use one of %s", what, word, all);
}

int scan_integer(const char *field, const char *text, int64_t min, int64_t max, int64_t *value,
		 struct crest_error *error)
{
	const char *rest = text;
	bool number = take_integer(&rest, value);

	if (!number && errno == ERANGE)
		return refuse(error, "%s=" QUOTED ": too many digits; use a smaller number", field,
			      text);
	if (!number || !take_end(&rest))
		return refuse(error, "%s=" QUOTED ": use a whole number", field, text);
	if (*value < min)
		return refuse(error, "%s=" QUOTED ": use %" PRId64 " or more", field, text, min);
	if (*value > max)
		return refuse(error, "%s=" QUOTED ": use at most %" PRId64, field, text, max);
	return 0;
}

const struct list_syntax tone_syntax = {
	.example = "tones or rising ranges, as in -26..-1,1..26 or 0..60:4",
	.min = -INT32_MAX,
	.max_count = CREST_MAX_FFT,
	.ranges = true,
};

struct span {
	int64_t first, last, step;
};

static bool take_span(const char **text, const struct list_syntax *syntax, struct span *span)
{
	if (!take_integer(text, &span->first))
		return false;
	span->last = span->first;
	span->step = 1;
	if (syntax->ranges && take_word(text, "..")) {
		if (!take_integer(text, &span->last))
			return false;
		if (take_word(text, ":") && !take_integer(text, &span->step))
			return false;
	}
	if (span->first < syntax->min || span->first > span->last || span->last > INT32_MAX ||
	    span->step < 1 || span->step > INT32_MAX)
		return false;
	return take_end(text) ||
	       ((take_word(text, ",") || take_word(text, "/")) && !take_end(text));
}

int scan_list(const char *field, const char *text, const struct list_syntax *syntax,
	      struct list *list, struct crest_error *error)
{
	const char *rest = text;

	free(list->at);
	*list = (struct list){ .at = malloc(syntax->max_count * sizeof(*list->at)) };
	if (!list->at)
		return fail_memory(error);

	while (!take_end(&rest)) {
		const char *item = rest;
		struct span span;

		if (!take_span(&rest, syntax, &span))
			return refuse(error, "%s=" QUOTED ": cannot read '%.20s'; use %s", field,
				      text, item, syntax->example);
		for (int64_t value = span.first; value <= span.last; value += span.step) {
			if (list->count == syntax->max_count)
				return refuse(error, "%s=" QUOTED ": too long; list at most %u",
					      field, text, syntax->max_count);
			list->at[list->count++] = value;
		}
	}
	return 0;
}

void print_list(FILE *out, const struct list *list, char separator, bool ranges)
{
	const int32_t *at = list->at;

	for (uint32_t i = 0; i < list->count; i++) {
		int64_t step = i + 1 < list->count ? (int64_t)at[i + 1] - at[i] : 0;
		uint32_t last = i;

		if (i)
			fputc(separator, out);
		fprintf(out, "%d", at[i]);
		while (last + 1 < list->count && at[last] + step == at[last + 1])
			last++;
		if (!ranges || step < 1 || last - i < 2)
			continue;
		fprintf(out, "..%d", at[last]);
		if (step > 1)
			fprintf(out, ":%" PRId64, step);
		i = last;
	}
}

void print_number(FILE *out, double value, bool exact)
{
	char text[DBL_MAX_10_EXP + 8]; /* more than %g needs, but gcc -O1 cannot tell */

	/* %g drops trailing zeros, so starting from these digits loses no shorter form. */
	for (int digits = exact ? DBL_DIG : FLT_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
		double back;

		snprintf(text, sizeof(text), "%.*g", digits, value);
		back = strtod(text, NULL);
		if (exact ? back == value : (float)back == (float)value)
			break;
	}
	fputs(text, out);
}

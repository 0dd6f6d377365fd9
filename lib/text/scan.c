// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "crest_abi.h"
#include "fail.h"
#include "scan.h"
#include "spelling.h"
#include "typography.h"

#define MAX_NUMBER 512 /* characters */
#define MAX_EXACT 0x1p53 /* a double holds every whole number up to this */

static const char *skip_spaces(const char *text)
{
	size_t size;

	while (isspace((unsigned char)plain_character(text, &size)))
		text += size;
	return text;
}

bool take_word(const char **text, const char *word)
{
	const char *start = skip_spaces(*text);

	for (size_t size; *word; word++, start += size)
		if (tolower((unsigned char)plain_character(start, &size)) !=
		    tolower((unsigned char)*word))
			return false;
	*text = start;
	return true;
}

bool take_end(const char **text)
{
	*text = skip_spaces(*text);
	return !**text;
}

bool take_number(const char **text, double *value)
{
	const char *places[MAX_NUMBER + 1] = { skip_spaces(*text) };
	char plain[MAX_NUMBER + 1], *end;
	bool fraction = false, hex = false;
	size_t length, size;

	for (length = 0; length < MAX_NUMBER; length++) {
		char next = 'e';

		size = hex ? 0 : exponent_mark(places[length], fraction);
		if (!size)
			next = plain_character(places[length], &size);
		if (!isalnum((unsigned char)next) && next != '.' && next != '+' && next != '-')
			break;
		fraction |= next == '.';
		hex |= next == 'x' || next == 'X';
		plain[length] = next;
		places[length + 1] = places[length] + size;
	}
	plain[length] = '\0';
	*value = strtod(plain, &end);
	if (end == plain || end == plain + MAX_NUMBER || !isfinite((float)*value))
		return false;
	/* In 0..8 the first dot is not the number's. */
	*text = places[end - plain - (end[-1] == '.' && *end == '.')];
	return true;
}

static bool take_unsigned(const char **text, uint64_t *value)
{
	const char *rest = *text;
	double real;
	char *end;

	errno = 0;
	if (!isdigit((unsigned char)*rest))
		return false;
	*value = strtoull(rest, &end, 10);
	if (errno)
		return false;
	if (take_number(&rest, &real) && rest > end) {
		if (real > MAX_EXACT || real != floor(real))
			return false;
		*value = real;
	}
	*text = MAX(rest, end);
	return true;
}

bool take_count(const char **text, uint64_t *value)
{
	take_word(text, "+");
	*text = skip_spaces(*text);
	return take_unsigned(text, value);
}

bool take_integer(const char **text, int64_t *value)
{
	bool negative = !take_word(text, "+") && take_word(text, "-");
	uint64_t size;

	if (!negative)
		*text = skip_spaces(*text);
	if (!take_unsigned(text, &size))
		return false;
	if (size > (uint64_t)INT64_MAX + negative) {
		errno = ERANGE;
		return false;
	}
	*value = negative ? -size : size;
	return true;
}

bool take_hertz(const char **text, double *hertz)
{
	double scale;

	if (!take_number(text, hertz))
		return false;
	scale = take_word(text, "k") ? 1e3 :
		take_word(text, "M") ? 1e6 :
		take_word(text, "G") ? 1e9 :
				       1;
	/* To a thousandth of a hertz, so that 30.72M is exactly 30720000. */
	if (scale > 1)
		*hertz = round(*hertz * scale * 1e3) / 1e3;
	take_word(text, "Hz");
	return isfinite((float)*hertz);
}

bool read_count(const char *text, uint64_t *value)
{
	return take_count(&text, value) && take_end(&text);
}

bool read_number(const char *text, double *value)
{
	return take_number(&text, value) && take_end(&text);
}

bool read_hertz(const char *text, double *hertz)
{
	return take_hertz(&text, hertz) && take_end(&text);
}

bool read_decibels(const char *text, double *value)
{
	if (!take_number(&text, value))
		return false;
	take_word(&text, "dB");
	return take_end(&text);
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

int scan_name(const char *what, const char *word, name_fn *name, const void *set,
	      struct crest_error *error)
{
	struct spelling spelling = { .word = word };
	char all[300];

	for (unsigned int i = 0; name(set, i); i++) {
		if (!*name(set, i))
			continue;
		if (!strcasecmp(word, name(set, i)))
			return i;
		spelling_offer(&spelling, name(set, i));
	}
	names_join(all, sizeof(all), ", ", name, set);
	if (!*all)
		return refuse(error, "unknown %s '" QUOTED "': it takes none", what, word);
	if (spelling.best)
		return refuse(error, "unknown %s '" QUOTED "': did you mean %s? Use one of %s",
			      what, word, spelling.best, all);
	return refuse(error, "unknown %s '" QUOTED "': use one of %s", what, word, all);
}

int scan_option(const char *owner, char **rest, name_fn *name, const void *set, const char **value,
		struct crest_error *error)
{
	char *option = take_part(rest, ','), what[64];
	int index;

	snprintf(what, sizeof(what), "%s option", owner);
	index = scan_name(what, take_part(&option, '='), name, set, error);
	if (index < 0)
		return index;
	if (!option)
		return refuse(error, "%s,%s has no value: write %s=VALUE", owner, name(set, index),
			      name(set, index));
	*value = take_part(&option, ',');
	return index;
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

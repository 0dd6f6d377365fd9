// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/scope.h"
#include "variables.h"

#define MAX_VARIABLES 16384
#define LIST_SIZE 280 /* leaves a message room for its cure */

enum fact { FACT_NONE, FACT_RATE, FACT_PERIOD, FACT_CARRIER };

/* In lower case, without underscores or a final "hz". XDelta and InputCenter are Keysight's. */
static const char *const fact_names[] = {
	[FACT_RATE] = " " VARIABLE_RATE " fsamp fsample srate samprate samplerate samplingrate"
		      " samplefreq samplefrequency samplingfreq samplingfrequency ",
	[FACT_PERIOD] = " xdelta ",
	[FACT_CARRIER] = " " VARIABLE_CARRIER " carrierfreq carrierfrequency centerfreq centrefreq"
			 " centerfrequency centrefrequency inputcenter ",
};

static const char *const pair_names[][2] = {
	{ " i ", " q " },
	{ " re ", " im " },
	{ " real ", " imag " },
	{ " idata ", " qdata " },
};

int variables_add(struct variables *variables, const struct source *source,
		  const struct array *array)
{
	size_t count = variables->count;

	if (count == MAX_VARIABLES)
		return kit_fail("%s has more than %d variables and fields; save the array alone",
				source->input.name, MAX_VARIABLES);
	if (array->count > ARRAY_MAX_VALUES)
		return kit_fail("%s: the shape of %s is larger than any file", source->input.name,
				array->name);
	if (powerof2(count)) {
		struct array *all = reallocarray(variables->all, 2 * count + 1, sizeof(*all));

		if (!all)
			return kit_fail_memory();
		variables->all = all;
	}
	variables->all[variables->count++] = *array;
	return 0;
}

static const char *field_of(const struct array *array)
{
	const char *dot = strrchr(array->name, '.');

	return dot ? dot + 1 : array->name;
}

static bool are_siblings(const struct array *a, const struct array *b)
{
	ptrdiff_t length = field_of(a) - a->name;

	return length == field_of(b) - b->name && !strncmp(a->name, b->name, length);
}

static bool is_called(const struct array *array, const char *names)
{
	char word[ARRAY_MAX_NAME + 2] = " ", *end = word + 1;

	for (const char *at = field_of(array); *at; at++)
		if (*at != '_' && *at != ' ')
			*end++ = tolower((unsigned char)*at);
	if (end - word > 3 && !strcmp(end - 2, "hz"))
		end -= 2;
	memcpy(end, " ", 2);
	return strstr(names, word);
}

static enum fact fact_of(const struct array *array)
{
	if (array->count != 1 || !array_suits(array, HOLDS_LIMITS))
		return FACT_NONE;
	for (enum fact fact = FACT_RATE; fact < ARRAY_SIZE(fact_names); fact++)
		if (is_called(array, fact_names[fact]))
			return fact;
	return FACT_NONE;
}

bool variable_is_fact(const struct array *array)
{
	return fact_of(array);
}

static double hertz_of(const struct array *array)
{
	double rate;

	if (fact_of(array) != FACT_PERIOD)
		return array->scalar;
	rate = 1 / array->scalar;
	return fabs(rate - rint(rate)) < 1e-14 * rate ? rint(rate) : rate;
}

/* The first that lies beside the chosen array; else the first of all. */
static double find_hertz(const struct variables *variables, struct source *source, bool carrier)
{
	const char *what = carrier ? "carrier" : "rate", *file = source->input.name;
	bool quiet = !source_first_time(source, what) ||
		     (carrier ? source->given_carrier : source->given_rate);
	const struct array *best = NULL;

	for (size_t i = 0; i < 2 * variables->count; i++) {
		const struct array *array = &variables->all[i % variables->count];
		enum fact fact = fact_of(array);
		double hertz = hertz_of(array);

		if (!fact || carrier != (fact == FACT_CARRIER) ||
		    are_siblings(array, variables->chosen) != (i < variables->count))
			continue;
		if (!isfinite(hertz) || (!carrier && hertz <= 0)) {
			if (!quiet)
				kit_warn("%s: %s is %g, which gives no %s; ignoring it", file,
					 array->name, array->scalar, what);
		} else if (!best) {
			best = array;
		} else if (!quiet && fabs(hertz - hertz_of(best)) > 1e-6 * fabs(hertz)) {
			kit_warn(
				"%s: %s gives a %s of %.10g Hz, and %s one of %.10g Hz; using the first",
				file, best->name, what, hertz_of(best), array->name, hertz);
		}
	}
	return best ? hertz_of(best) : 0;
}

/* The higher, the likelier that it is what is wanted; 0 if it cannot be. */
static unsigned int rank_of(const struct array *array, const struct grid *grid)
{
	bool usual = grid->holds == HOLDS_MARKS ? array->kind == 'b' : array->is_complex;
	bool is_grid = grid->symbols && array->dimensions == 2 &&
		       (array->rows == grid->symbols || array->columns == grid->symbols);

	if (!array_suits(array, grid->holds))
		return 0;
	if (array->count < 2)
		return usual;
	return 2 + 2 * usual + is_grid;
}

static void describe(const struct array *array, char *text, size_t size)
{
	if (!array->kind)
		snprintf(text, size, "%s (%s)", array->name, array->type);
	else if (array->dimensions > 2)
		snprintf(text, size, "%s (%u dimensions)", array->name, array->dimensions);
	else if (array->dimensions == 2)
		snprintf(text, size, "%s (%" PRIu64 " by %" PRIu64 " %s)", array->name, array->rows,
			 array->columns, array->type);
	else
		snprintf(text, size, "%s (%" PRIu64 " %s)", array->name, array->count, array->type);
}

/* Those of at least @rank, the likeliest first. */
static const char *list(const struct variables *variables, const struct grid *grid,
			unsigned int rank, char text[LIST_SIZE])
{
	unsigned int top = rank;
	size_t length = 0, left = 0;

	for (size_t i = 0; i < variables->count; i++)
		top = MAX(top, rank_of(&variables->all[i], grid));
	for (unsigned int level = top + 1; level-- > rank;) {
		for (size_t i = 0; i < variables->count; i++) {
			char item[2 * ARRAY_MAX_NAME];

			if (rank_of(&variables->all[i], grid) != level)
				continue;
			describe(&variables->all[i], item, sizeof(item));
			if (length + strlen(item) + sizeof(",  and 99999 more") > LIST_SIZE)
				left++;
			else
				length += snprintf(text + length, LIST_SIZE - length, "%s%s",
						   length ? ", " : "", item);
		}
	}
	if (left)
		snprintf(text + length, LIST_SIZE - length, " and %zu more", left);
	return length || left ? text : "nothing";
}

static const struct array *find(const struct variables *variables, const char *name, size_t length)
{
	for (size_t i = 0; i < variables->count; i++)
		if (strlen(variables->all[i].name) == length &&
		    !strncmp(variables->all[i].name, name, length))
			return &variables->all[i];
	return NULL;
}

static bool can_pair(const struct array *i, const struct array *q)
{
	return !i->is_complex && !q->is_complex && i->rows == q->rows && i->columns == q->columns &&
	       i->kind == q->kind && i->width == q->width &&
	       (i->dimensions < 2 || i->by_columns == q->by_columns);
}

static int choose_named(struct variables *variables, const struct source *source)
{
	const char *name = source->variable, *comma = strchr(name, ',');
	char text[LIST_SIZE];

	variables->chosen = find(variables, name, strlen(name));
	if (variables->chosen)
		return 0;
	if (comma) {
		const char *second = comma + 1 + strspn(comma + 1, " ");

		variables->chosen = find(variables, name, comma - name);
		variables->q = find(variables, second, strlen(second));
	}
	if (!variables->chosen || !variables->q)
		return kit_refuse("--variable %s: %s has no such array; it has %s", name,
				  source->input.name, list(variables, &source->grid, 0, text));
	if (!can_pair(variables->chosen, variables->q))
		return kit_refuse(
			"--variable %s: name two real arrays of one shape, type and order; %s has %s",
			name, source->input.name, list(variables, &source->grid, 0, text));
	return 0;
}

/* The array whose name says that it is the Q of @i. */
static const struct array *partner_of(const struct variables *variables, const struct array *i)
{
	for (size_t pair = 0; pair < ARRAY_SIZE(pair_names); pair++) {
		if (!is_called(i, pair_names[pair][0]))
			continue;
		for (const struct array *q = variables->all; q < variables->all + variables->count;
		     q++)
			if (are_siblings(i, q) && can_pair(i, q) &&
			    is_called(q, pair_names[pair][1]))
				return q;
	}
	return NULL;
}

static int choose_fitting(struct variables *variables, struct source *source)
{
	const struct grid *grid = &source->grid;
	const char *file = source->input.name;
	size_t ties = 0, pairs = 0, arrays = 0;
	unsigned int top = 1;
	char text[LIST_SIZE];

	for (size_t i = 0; i < variables->count; i++)
		top = MAX(top, rank_of(&variables->all[i], grid));
	for (size_t i = 0; i < variables->count; i++) {
		const struct array *array = &variables->all[i], *q;

		arrays += array->count > 1 || !array->kind;
		if (rank_of(array, grid) != top)
			continue;
		ties++;
		q = grid->holds == HOLDS_SIGNAL && pairs < 2 ? partner_of(variables, array) : NULL;
		pairs += !!q;
		if (q || !pairs) {
			variables->chosen = array;
			variables->q = q;
		}
	}
	if (!ties)
		return kit_fail("%s has no array that fits; it has %s", file,
				list(variables, grid, 0, text));
	if (ties > 1 && pairs != 1)
		return kit_refuse(
			"%s has %zu arrays that fit: %s; %s", file, ties,
			list(variables, grid, top, text),
			grid->holds != HOLDS_SIGNAL ?
				"save one alone" :
			variables->chosen->is_complex ?
				"choose with --variable NAME" :
				"choose with --variable NAME, or --variable I,Q for a pair");
	if (variables->q)
		notice_once(source, "%s: taking %s and %s as I and Q", file,
			    variables->chosen->name, variables->q->name);
	else if (arrays > 1)
		notice_once(source, "%s: reading %s", file, list(variables, grid, top, text));
	return 0;
}

int variables_choose(struct variables *variables, struct source *source)
{
	int ret = source->variable ? choose_named(variables, source) :
				     choose_fitting(variables, source);

	if (ret || source->grid.holds != HOLDS_SIGNAL)
		return ret;
	source->recording.rate = find_hertz(variables, source, false);
	source->recording.carrier = find_hertz(variables, source, true);
	return 0;
}

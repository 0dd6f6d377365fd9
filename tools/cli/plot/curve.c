// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "curve.h"
#include "report/report.h"

/* Controls, U+FFFE and U+FFFF are no text to XML or to a terminal. */
static bool printable(const char *letter)
{
	const unsigned char *b = (const unsigned char *)letter;

	return b[0] >= ' ' && b[0] != 0x7f && !(b[0] == 0xc2 && b[1] < 0xa0) &&
	       !(b[0] == 0xef && b[1] == 0xbf && b[2] >= 0xbe);
}

static void append(struct plot_text *text, const char *more, size_t length)
{
	size_t used = strlen(text->bytes), size;

	for (size_t i = 0; i < length; i += size) {
		for (size = 1; i + size < length && (more[i + size] & 0xc0) == 0x80;)
			size++;
		if (used + size >= sizeof(text->bytes))
			break;
		if (printable(more + i)) {
			memcpy(text->bytes + used, more + i, size);
			used += size;
		} else {
			text->bytes[used++] = ' ';
		}
		text->letters++;
	}
	text->bytes[used] = '\0';
}

static void add_part(struct plot_text *text, const char *part, size_t length)
{
	if (length && text->letters)
		append(text, "; ", 2);
	append(text, part, length);
}

static void add_member(struct plot_text *text, const json_t *object, const char *key)
{
	add_part(text, report_string(object, key), strlen(report_string(object, key)));
}

static bool same(const json_t *a, const json_t *b, const char *key)
{
	return !strcmp(report_string(a, key), report_string(b, key));
}

static bool shared(const struct plot *plot, const char *key)
{
	for (size_t i = 1; i < plot->count; i++)
		if (!same(plot->results[0], plot->results[i], key))
			return false;
	return true;
}

static bool has_word(const char *text, const char *word, size_t length)
{
	for (; *text; text += strcspn(text, " "), text += strspn(text, " "))
		if (strcspn(text, " ") == length && !memcmp(text, word, length))
			return true;
	return false;
}

/* The keys of @result's profile that a run with the same label does not have. */
static void add_own_keys(struct plot_text *name, const struct plot *plot, const json_t *result)
{
	const char *word = report_string(result, "profile");

	for (size_t length; *word; word += length + strspn(word + length, " ")) {
		bool own = false;

		length = strcspn(word, " ");
		for (size_t i = 0; i < plot->count; i++)
			own |= same(result, plot->results[i], "label") &&
			       !has_word(report_string(plot->results[i], "profile"), word, length);
		if (own)
			add_part(name, word, length);
	}
}

static struct plot_curve *add_schemes(struct plot_curve *curve, const struct plot *plot,
				      const json_t *result)
{
	const json_t *schemes = json_object_get(result, "schemes");
	const json_t *theory = plot->theory ? json_object_get(result, "theory") : NULL;

	for (size_t s = 0; s < json_array_size(schemes) + json_is_object(theory); s++, curve++) {
		curve->result = result;
		curve->scheme = json_array_get(schemes, s) ?: theory;
		add_member(&curve->name, curve->scheme, "scheme");
		for (size_t t = 0; t < PLOT_TRAITS; t++)
			if (!shared(plot, plot_traits[t]))
				add_member(&curve->name, result, plot_traits[t]);
		add_own_keys(&curve->name, plot, result);
	}
	return curve;
}

static struct plot_curve *add_recording(struct plot_curve *curve, const json_t *recording,
					const char *remark)
{
	curve->result = curve->scheme = recording;
	add_member(&curve->name, recording, "input");
	append(&curve->name, remark, strlen(remark));
	return curve + 1;
}

/* Alone, it has its reference beside it. Among namesakes, it has its place in the list. */
static struct plot_curve *add_measurement(struct plot_curve *curve, const struct plot *plot,
					  size_t index)
{
	const json_t *result = plot->results[index];
	const json_t *reference = json_object_get(result, "reference");
	char remark[32] = "";

	if (plot->count == 1 && json_is_object(reference))
		curve = add_recording(curve, reference, " (reference)");
	for (size_t i = 0; i < plot->count; i++)
		if (i != index && same(result, plot->results[i], "input"))
			snprintf(remark, sizeof(remark), " (%zu)", index + 1);
	return add_recording(curve, result, remark);
}

struct plot_curve *plot_curves(const struct plot *plot, size_t *count)
{
	struct plot_curve *curves, *curve;
	size_t most = 1; /* for a reference */

	for (size_t i = 0; i < plot->count; i++)
		most += 1 + json_array_size(json_object_get(plot->results[i], "schemes"));
	curves = calloc(most, sizeof(*curves));
	curve = curves;
	for (size_t i = 0; curves && i < plot->count; i++)
		curve = result_is_measurement(plot->results[i]) ?
				add_measurement(curve, plot, i) :
				add_schemes(curve, plot, plot->results[i]);
	*count = curves ? curve - curves : 0;
	return curves;
}

void plot_title(const struct plot *plot, struct plot_text *title)
{
	*title = (struct plot_text){};
	if (plot->title) {
		append(title, plot->title, strlen(plot->title));
		return;
	}
	for (size_t t = 0; plot->count && t < PLOT_TRAITS; t++)
		if (shared(plot, plot_traits[t]))
			add_member(title, plot->results[0], plot_traits[t]);
}

// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "plot_result.h"
#include "report.h"

/* The members that tell one run from another in a picture. */
static const char *const traits[] = { "label", "channel", "equaliser", "amplifier" };

static bool absent(const json_t *value)
{
	return !value || json_is_null(value);
}

/* In these checks, @place is the file's name and the path to the scheme. */
static int check_series(const json_t *scheme, const char *key, const char *x, const char *y,
			const char *place)
{
	const json_t *series = json_object_get(scheme, key), *value;
	const char *const axes[] = { x, y };
	size_t sizes[2], i;

	if (absent(series))
		return 0;
	for (size_t axis = 0; axis < ARRAY_SIZE(axes); axis++) {
		const json_t *values = json_object_get(series, axes[axis]);

		if (!json_is_array(values))
			return fail("%s.%s.%s must be a list of numbers", place, key, axes[axis]);
		json_array_foreach(values, i, value)
			if (!json_is_number(value) && !json_is_null(value))
				return fail("%s.%s.%s[%zu] must be a number", place, key,
					    axes[axis], i);
		sizes[axis] = json_array_size(values);
	}
	if (sizes[0] != sizes[1])
		return fail("%s.%s has %zu of %s but %zu of %s; they must pair up", place, key,
			    sizes[0], x, sizes[1], y);
	return 0;
}

static int check_errors(const json_t *errors, const char *place)
{
	static const char *const keys[] = { "snr_db",	"ebn0_db", "ber",     "ber_low",
					    "ber_high", "ser",	   "ser_low", "ser_high" };
	const json_t *point;
	size_t i;

	if (!absent(errors) && !json_is_array(errors))
		return fail("%s.errors must be a list", place);
	json_array_foreach(errors, i, point) {
		if (!json_is_object(point))
			return fail("%s.errors[%zu] must be an object", place, i);
		for (size_t k = 0; k < ARRAY_SIZE(keys); k++) {
			const json_t *value = json_object_get(point, keys[k]);

			if (!absent(value) && !json_is_number(value))
				return fail("%s.errors[%zu].%s must be a number", place, i,
					    keys[k]);
		}
	}
	return 0;
}

static int check_scheme(const json_t *scheme, const char *place)
{
	const json_t *spectrum = json_object_get(scheme, "spectrum");
	const char *unit = report_string(spectrum, "unit");
	int ret;

	if (!*report_string(scheme, "scheme"))
		return fail("%s.scheme must be the scheme's name", place);
	ret = check_series(scheme, "ccdf", "papr_db", "share", place);
	ret = ret ?: check_series(scheme, "sample_ccdf", "papr_db", "share", place);
	ret = ret ?: check_series(scheme, "spectrum", "frequency", "power_db", place);
	if (!ret && !absent(spectrum) && strcmp(unit, "Hz") != 0 && strcmp(unit, "tones") != 0)
		return fail("%s.spectrum.unit must be \"Hz\" or \"tones\"", place);
	return ret ?: check_errors(json_object_get(scheme, "errors"), place);
}

int plot_result_check(const json_t *result, const char *name)
{
	const json_t *schemes = json_object_get(result, "schemes");
	char place[PATH_MAX + 64];
	int ret = 0;

	if (strcmp(report_string(result, "format"), RESULT_FORMAT) != 0)
		return fail("%s: .format is not \"%s\"; save a result with `crest compare --json`",
			    name, RESULT_FORMAT);
	if (json_number_value(json_object_get(result, "version")) != RESULT_VERSION)
		return fail("%s: .version is not %d; plot it with the crest that wrote it", name,
			    RESULT_VERSION);
	for (size_t i = 0; i < ARRAY_SIZE(traits); i++) {
		const json_t *trait = json_object_get(result, traits[i]);

		if (!absent(trait) && !json_is_string(trait))
			return fail("%s: .%s must be text", name, traits[i]);
	}
	if (!json_array_size(schemes))
		return fail("%s: .schemes must be a list of at least one scheme", name);
	for (size_t i = 0; !ret && i < json_array_size(schemes); i++) {
		snprintf(place, sizeof(place), "%s: .schemes[%zu]", name, i);
		ret = check_scheme(json_array_get(schemes, i), place);
	}
	return ret;
}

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

struct plot_curve *plot_curves(const struct plot *plot, size_t *count)
{
	struct plot_curve *curves, *curve;

	*count = 0;
	for (size_t i = 0; i < plot->count; i++)
		*count += json_array_size(json_object_get(plot->results[i], "schemes"));
	curves = calloc(*count + 1, sizeof(*curves));
	curve = curves;
	for (size_t i = 0; curves && i < plot->count; i++) {
		const json_t *result = plot->results[i];
		const json_t *schemes = json_object_get(result, "schemes");

		for (size_t s = 0; s < json_array_size(schemes); s++, curve++) {
			curve->result = result;
			curve->scheme = json_array_get(schemes, s);
			add_member(&curve->name, curve->scheme, "scheme");
			for (size_t t = 0; t < ARRAY_SIZE(traits); t++)
				if (!shared(plot, traits[t]))
					add_member(&curve->name, result, traits[t]);
			add_own_keys(&curve->name, plot, result);
		}
	}
	return curves;
}

void plot_title(const struct plot *plot, struct plot_text *title)
{
	*title = (struct plot_text){};
	if (plot->title) {
		append(title, plot->title, strlen(plot->title));
		return;
	}
	for (size_t t = 0; plot->count && t < ARRAY_SIZE(traits); t++)
		if (shared(plot, traits[t]))
			add_member(title, plot->results[0], traits[t]);
}

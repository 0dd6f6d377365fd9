// SPDX-License-Identifier: MIT
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/results.h"
#include "kit/scope.h"
#include "saved.h"

/* More than any shard of release 0.1.0 takes: 63 schemes of 16 MB. */
#define MAX_FILE_MIB 2048ULL
#define MAX_PIPED_MIB 64U
#define MAX_PIPED_VALUES (1U << 22)
#define SAVERS "`crest compare --json` or `crest measure --json`"

int report_give(json_t *report, char **text)
{
	/* Into memory of our own, since a program may have given Jansson another allocator. */
	size_t size = json_dumpb(report, NULL, 0, JSON_COMPACT);

	*text = size ? calloc(size + 1, 1) : NULL;
	if (*text && json_dumpb(report, *text, size, JSON_COMPACT) != size) {
		free(*text);
		*text = NULL;
	}
	json_decref(report);
	return *text ? 0 : kit_fail_memory();
}

struct loading {
	struct input *input;
	size_t values;
	int ret;
};

static int check_size(const struct loading *loading)
{
	const struct input *input = loading->input;

	if (MAX(input->size, input->position) > MAX_FILE_MIB << 20)
		return kit_fail(
			"%s is too large for a saved result, which has at most %llu MiB; save fewer schemes in a file",
			input->name, MAX_FILE_MIB);
	if (!S_ISREG(input->status.st_mode) &&
	    (loading->values > MAX_PIPED_VALUES || input->position > MAX_PIPED_MIB << 20))
		return kit_fail(
			"%s is too large for a result in a pipe, which has at most %u MiB and %u values; save it to a file first",
			input->name, MAX_PIPED_MIB, MAX_PIPED_VALUES);
	return 0;
}

static size_t read_some(void *buffer, size_t size, void *data)
{
	struct loading *loading = data;
	const char *text = buffer;
	size_t got = 0;

	loading->ret = loading->ret ?: input_read(loading->input, buffer, size, 1, &got);
	/* Each value has one of these before it, and takes far more memory than its text. */
	for (size_t i = 0; i < got; i++)
		loading->values += text[i] == ',' || text[i] == '[' || text[i] == '{';
	loading->ret = loading->ret ?: check_size(loading);
	return loading->ret ? (size_t)-1 : got;
}

int report_read(json_t **report, struct input *input)
{
	struct loading loading = { .input = input };
	json_error_t error;

	*report = json_load_callback(read_some, &loading, JSON_REJECT_DUPLICATES, &error);
	/* Jansson takes a failed read for the end. */
	if (loading.ret) {
		json_decref(*report);
		*report = NULL;
		return loading.ret;
	}
	if (*report)
		return 0;
	return kit_fail("%s:%d:%d: %s; it must be the output of " SAVERS, input->name, error.line,
			error.column, error.text);
}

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
			return kit_fail("%s.%s.%s must be a list of numbers", place, key,
					axes[axis]);
		json_array_foreach(values, i, value)
			if (!json_is_number(value) && !json_is_null(value))
				return kit_fail("%s.%s.%s[%zu] must be a number", place, key,
						axes[axis], i);
		sizes[axis] = json_array_size(values);
	}
	if (sizes[0] != sizes[1])
		return kit_fail("%s.%s has %zu of %s but %zu of %s; they must pair up", place, key,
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
		return kit_fail("%s.errors must be a list", place);
	json_array_foreach(errors, i, point) {
		if (!json_is_object(point))
			return kit_fail("%s.errors[%zu] must be an object", place, i);
		for (size_t k = 0; k < ARRAY_SIZE(keys); k++) {
			const json_t *value = json_object_get(point, keys[k]);

			if (!absent(value) && !json_is_number(value))
				return kit_fail("%s.errors[%zu].%s must be a number", place, i,
						keys[k]);
		}
	}
	return 0;
}

static int check_spectrum(const json_t *scheme, const char *key, const char *other_unit,
			  const char *place)
{
	const json_t *spectrum = json_object_get(scheme, key);
	const char *unit = report_string(spectrum, "unit");
	int ret = check_series(scheme, key, "frequency", "power_db", place);

	if (!ret && !absent(spectrum) && strcmp(unit, "Hz") != 0 && strcmp(unit, other_unit) != 0)
		return kit_fail("%s.%s.unit must be \"Hz\" or \"%s\"", place, key, other_unit);
	return ret;
}

static int check_curves(const json_t *scheme, const char *other_unit, const char *place)
{
	int ret = check_series(scheme, "ccdf", "papr_db", "share", place);

	ret = ret ?: check_series(scheme, "sample_ccdf", "papr_db", "share", place);
	ret = ret ?: check_series(scheme, "transfer", "input_db", "output_db", place);
	ret = ret ?: check_series(scheme, "transfer", "input_db", "phase_degrees", place);
	ret = ret ?: check_spectrum(scheme, "spectrum", other_unit, place);
	ret = ret ?: check_spectrum(scheme, "error_spectrum", other_unit, place);
	return ret ?: check_errors(json_object_get(scheme, "errors"), place);
}

static int check_scheme(const json_t *scheme, const char *place)
{
	if (!*report_string(scheme, "scheme"))
		return kit_fail("%s.scheme must be the scheme's name", place);
	return check_curves(scheme, "tones", place);
}

static int check_recording(const json_t *recording, const char *name, const char *path)
{
	char place[PATH_MAX + 64];

	snprintf(place, sizeof(place), "%s: %s", name, path);
	if (!*report_string(recording, "input"))
		return kit_fail("%s.input must be the recording's name", place);
	return check_curves(recording, "cycles", place);
}

static int check_measurement(const json_t *result, const char *name)
{
	const json_t *reference = json_object_get(result, "reference");
	int ret = check_recording(result, name, "");

	return ret || absent(reference) ? ret : check_recording(reference, name, ".reference");
}

int plot_result_check(const json_t *result, const char *name)
{
	const json_t *schemes = json_object_get(result, "schemes");
	const json_t *theory = json_object_get(result, "theory");
	char place[PATH_MAX + 64];
	int ret = 0;

	if (!result_is_measurement(result) &&
	    strcmp(report_string(result, "format"), RESULT_FORMAT) != 0)
		return kit_fail("%s: .format is not \"%s\" or \"%s\"; save a result with " SAVERS,
				name, RESULT_FORMAT, MEASUREMENT_FORMAT);
	if (json_object_get(result, "format") && report_value(result, "version") != RESULT_VERSION)
		return kit_fail("%s: .version is not %d; plot it with the crest that wrote it",
				name, RESULT_VERSION);
	if (result_is_measurement(result))
		return check_measurement(result, name);
	for (size_t i = 0; i < PLOT_TRAITS; i++) {
		const json_t *trait = json_object_get(result, plot_traits[i]);

		if (!absent(trait) && !json_is_string(trait))
			return kit_fail("%s: .%s must be text", name, plot_traits[i]);
	}
	if (!json_array_size(schemes))
		return kit_fail("%s: .schemes must be a list of at least one scheme", name);
	for (size_t i = 0; !ret && i < json_array_size(schemes); i++) {
		snprintf(place, sizeof(place), "%s: .schemes[%zu]", name, i);
		ret = check_scheme(json_array_get(schemes, i), place);
	}
	snprintf(place, sizeof(place), "%s: .theory", name);
	return ret || absent(theory) ? ret : check_scheme(theory, place);
}

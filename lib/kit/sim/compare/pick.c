// SPDX-License-Identifier: MIT
/* At each SNR, the scheme with the lowest bit error rate among those under a limit on the PAPR. */
#include "comparison.h"
#include "kit/json.h"

static double error_value(const json_t *scheme, size_t point, const char *key)
{
	return report_value(json_array_get(json_object_get(scheme, "errors"), point), key);
}

static double papr_at(const json_t *scheme, const char *level)
{
	return report_value(json_object_get(scheme, "papr_db"), level);
}

/* Of two with the same rate, the one with the lower peak. */
static bool is_better(const json_t *scheme, const json_t *best, size_t point, const char *level)
{
	double rate = error_value(scheme, point, "ber"), least = error_value(best, point, "ber");

	return rate == least ? papr_at(scheme, level) < papr_at(best, level) : rate < least;
}

static json_t *pick_at(const json_t *under, size_t point, const char *axis, const char *level)
{
	const json_t *best = json_array_get(under, 0);
	json_t *close = json_array();

	for (size_t i = 1; i < json_array_size(under); i++)
		if (is_better(json_array_get(under, i), best, point, level))
			best = json_array_get(under, i);
	for (size_t i = 0; i < json_array_size(under); i++) {
		const json_t *other = json_array_get(under, i);

		if (other != best &&
		    error_value(other, point, "ber_low") <= error_value(best, point, "ber_high"))
			report_append(&close, json_incref(json_object_get(other, "scheme")));
	}
	return json_pack("{so sO so so}", axis, report_number(error_value(best, point, axis)),
			 "scheme", json_object_get(best, "scheme"), "ber",
			 report_number(error_value(best, point, "ber")), "close", close);
}

json_t *compare_pick(const json_t *result, double max_papr_db, const char *level)
{
	const json_t *schemes = json_object_get(result, "schemes");
	json_t *under = json_array(), *names = json_array(), *picks = json_array();
	size_t points;

	for (size_t i = 0; i < json_array_size(schemes); i++) {
		json_t *scheme = json_array_get(schemes, i);

		if (papr_at(scheme, level) <= max_papr_db) {
			report_append(&under, json_incref(scheme));
			report_append(&names, json_incref(json_object_get(scheme, "scheme")));
		}
	}
	points = json_array_size(json_object_get(json_array_get(under, 0), "errors"));
	for (size_t point = 0; point < points; point++)
		report_append(&picks, pick_at(under, point, compare_axis(result), level));
	if (!under)
		report_append(&picks, NULL);
	json_decref(under);
	return json_pack("{sf ss so so}", "max_papr_db", max_papr_db, "level", level, "under",
			 names, "picks", picks);
}

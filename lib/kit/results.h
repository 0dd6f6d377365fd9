/* SPDX-License-Identifier: MIT */
/* Keys and limits of the results, for the kit that makes them and the command that shows them. */
#ifndef KIT_RESULTS_H
#define KIT_RESULTS_H

#include <stdbool.h>
#include <string.h>

#include "json.h"

/* What the result of a comparison, or of a measurement, says that it is. */
#define RESULT_FORMAT "crest-compare"
#define MEASUREMENT_FORMAT "crest-measure"
#define RESULT_VERSION 1

/* The sums of power hold this many. */
#define PAPR_MAX_BLOCKS 1000000000000ULL
#define USUAL_BLOCKS 10000 /* of a comparison */
#define MAX_INTERPOLATION 32
/* Samples that may be skipped. */
#define MAX_OFFSET (INT64_MAX / sizeof(float[2]))

/* Where a comparison looks for the back-off that a scheme needs. */
#define MIN_BACKOFF_DB (-4)
#define MAX_BACKOFF_DB 32

/* Of a point in "errors". */
enum { RATE, RATE_LOW, RATE_HIGH, RATE_ERRORS, RATE_TRIALS, RATE_KEYS };
static const char *const bit_rate_keys[] = { "ber", "ber_low", "ber_high", "bit_errors", "bits" };
static const char *const symbol_rate_keys[] = { "ser", "ser_low", "ser_high", "symbol_errors",
						"symbols" };

/* The members that tell one run from another in a picture. */
#define PLOT_TRAITS 4
static const char *const plot_traits[PLOT_TRAITS] = { "label", "channel", "equaliser",
						      "amplifier" };

/* Release 0.1.0 gave a measurement no format. */
static inline bool result_is_measurement(const json_t *result)
{
	if (json_object_get(result, "format"))
		return !strcmp(report_string(result, "format"), MEASUREMENT_FORMAT);
	return json_object_get(result, "sample_ccdf");
}

/* The key of the points in "errors" that was asked for. */
static inline const char *compare_axis(const json_t *result)
{
	return strcmp(report_string(result, "snr_axis"), "ebn0") ? "snr_db" : "ebn0_db";
}

#endif

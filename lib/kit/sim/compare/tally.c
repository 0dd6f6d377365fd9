// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "kit/scope.h"
#include "kit/json.h"
#include "tally.h"

int tally_init(struct tally *tally, enum papr_reference reference, uint32_t spectrum_size)
{
	*tally = (struct tally){ .papr = papr_new(reference) };
	return tally->papr && spectrum_init(&tally->spectrum, spectrum_size) ? 0 :
									       kit_fail_memory();
}

void tally_free(struct tally *tally)
{
	free(tally->papr);
	free(tally->spectrum.power);
}

static json_t *sums_json(const double *sums, size_t size)
{
	json_t *array = json_array();

	for (size_t i = 0; i < size; i++)
		report_append(&array, report_number(sums[i]));
	return array;
}

static bool add_sums(double *sums, size_t size, const json_t *array)
{
	for (size_t i = 0; i < size; i++) {
		if (!json_is_number(json_array_get(array, i)))
			return false;
		sums[i] += json_number_value(json_array_get(array, i));
	}
	return json_array_size(array) == size;
}

/* Those that are not zero, each after its index. */
static json_t *counts_json(const uint64_t *counts, size_t size)
{
	json_t *array = json_array();

	for (size_t i = 0; i < size; i++) {
		if (counts[i]) {
			report_append(&array, report_count(i));
			report_append(&array, report_count(counts[i]));
		}
	}
	return array;
}

static bool add_counts(uint64_t *counts, size_t size, const json_t *array)
{
	for (size_t i = 0; i < json_array_size(array); i += 2) {
		const json_t *index = json_array_get(array, i);
		uint64_t at = json_integer_value(index);
		json_int_t count = json_integer_value(json_array_get(array, i + 1));

		if (!json_is_integer(index) || at >= size || count <= 0 ||
		    __builtin_add_overflow(counts[at], count, &counts[at]))
			return false;
	}
	return json_is_array(array);
}

json_t *tally_json(const struct tally *tally, unsigned int snrs)
{
	const struct papr *papr = tally->papr;

	return json_pack("{sI sI sf so so so so so}", "blocks", (json_int_t)papr->blocks, "highest",
			 (json_int_t)papr->highest, "seconds", tally->seconds, "peaks",
			 counts_json(papr->bins, PAPR_BINS), "powers",
			 counts_json(papr->power, PAPR_EXPONENTS), "errors",
			 counts_json((const uint64_t *)tally->counts, (size_t)snrs * COUNTS),
			 "sums", sums_json(tally->sums, SAVED_SUMS), "spectrum",
			 sums_json(tally->spectrum.power, tally->spectrum.size));
}

bool tally_add_json(struct tally *tally, unsigned int snrs, json_t *state)
{
	json_t *peaks, *powers, *errors, *sums, *spectrum;
	struct papr *papr = tally->papr;
	json_int_t blocks, highest;
	uint64_t counted = 0;
	double seconds;

	if (json_unpack(state, "{sI sI sF so so so so so}", "blocks", &blocks, "highest", &highest,
			"seconds", &seconds, "peaks", &peaks, "powers", &powers, "errors", &errors,
			"sums", &sums, "spectrum", &spectrum) ||
	    (uint64_t)blocks > PAPR_MAX_BLOCKS || (uint64_t)highest > INT32_MAX ||
	    !add_counts(papr->bins, PAPR_BINS, peaks))
		return false;
	papr->blocks += blocks;
	if (highest > papr->highest)
		papr->highest = highest;
	tally->seconds += seconds;
	for (size_t i = 0; i < PAPR_BINS; i++)
		counted += papr->bins[i];
	return counted == papr->blocks && add_counts(papr->power, PAPR_EXPONENTS, powers) &&
	       add_counts((uint64_t *)tally->counts, (size_t)snrs * COUNTS, errors) &&
	       add_sums(tally->sums, SAVED_SUMS, sums) &&
	       add_sums(tally->spectrum.power, tally->spectrum.size, spectrum);
}

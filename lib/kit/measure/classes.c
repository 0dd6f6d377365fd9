// SPDX-License-Identifier: MIT
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "classes.h"
#include "kit/json.h"
#include "kit/profiles.h"
#include "power.h"

/* Under this share of a block's strongest symbol there is only the receiver's rounding. */
#define EMPTY 1e-10f

int classes_init(struct classes *classes, struct crest_profile *sender, const struct mask *map)
{
	const struct crest_shape *shape = crest_profile_shape(sender);
	int ret = kit_engine(&classes->cpu, CALLER_ENGINE);

	classes->map = map;
	classes->sender = sender;
	/* The classes stay, as they also keep ace off the exact symbols. */
	ret = ret   ?:
		      kit_profile(&classes->plain, classes->cpu,
				  "%s cfr=" IDLE_CFR " window=0 output=cf32", shape->text);
	if (ret)
		return ret;
	classes->before = calloc(shape->symbols, sizeof(*classes->before));
	classes->after = calloc(shape->symbols, sizeof(*classes->after));
	classes->samples = calloc(shape->max_block_samples, sizeof(float complex));
	return classes->before && classes->after && classes->samples ? 0 : kit_fail_memory();
}

void classes_free(struct classes *classes)
{
	crest_close(classes->cpu);
	free(classes->before);
	free(classes->after);
	free(classes->samples);
}

static int receive(struct crest_profile *profile, uint64_t block, const void *samples,
		   const struct crest_block *record, float complex *symbols)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	const struct crest_reception reception = {
		.samples = samples,
		.samples_size = crest_profile_samples(profile, block, 1) * shape->sample_size,
		.records = record,
		.records_size = sizeof(*record),
		.symbols = (float *)symbols,
		.symbols_size = shape->symbols * sizeof(*symbols),
		.blocks = 1,
		.first_block = block,
	};
	struct crest_error error;

	return crest_receive(profile, &reception, &error) ? kit_fail_library(&error) : 0;
}

/* The symbols of the piece's block @n, had there been no cfr. */
static int find_before(struct classes *classes, const struct crest_piece *piece, uint64_t n,
		       const uint8_t *marks)
{
	const struct crest_shape *shape = crest_profile_shape(classes->plain);
	uint64_t bits = strcmp(shape->input, "bits") ? 8 * sizeof(float complex) * shape->symbols :
						       shape->bits;
	uint64_t first = piece->bit_offset + n * bits;
	struct crest_block record;
	const struct crest_job job = {
		.input = (const char *)piece->input + first / 8,
		.input_size = howmany(first % 8 + bits, 8),
		.bit_offset = first % 8,
		.output = classes->samples,
		.output_size = shape->max_block_samples * sizeof(float complex),
		.records = &record,
		.records_size = sizeof(record),
		.mask = marks,
		.mask_size = shape->symbols,
		.blocks = 1,
		.first_block = piece->first_block + n,
	};
	struct crest_error error;

	if (crest_transmit(classes->plain, &job, &error))
		return kit_fail_library(&error);
	return receive(classes->plain, job.first_block, classes->samples, &record, classes->before);
}

static void add_block(struct classes *classes, const uint8_t *marks, uint32_t symbols)
{
	double error[MASK_EXACT + 1] = { 0 }, signal[MASK_EXACT + 1] = { 0 };
	float empty = 0;

	for (uint32_t i = 0; i < symbols; i++)
		empty = MAX(empty, EMPTY * power_of(classes->before[i]));
	for (uint32_t i = 0; i < symbols; i++) {
		struct class_sums *sums = &classes->sums[marks[i]];

		if (power_of(classes->before[i]) > empty) {
			error[marks[i]] += power_of(classes->after[i] - classes->before[i]);
			signal[marks[i]] += power_of(classes->before[i]);
		}
		sums->highest = MAX(sums->highest, power_of(classes->after[i]));
		sums->symbols++;
	}
	for (unsigned int i = 0; i < classes->map->class_count; i++) {
		struct class_sums *sums = &classes->sums[i];

		sums->error += error[i];
		sums->signal += signal[i];
		if (signal[i] > 0)
			sums->worst = fmax(sums->worst, error[i] / signal[i]);
	}
}

int classes_add(struct classes *classes, const struct crest_piece *piece)
{
	const struct crest_shape *shape = crest_profile_shape(classes->sender);
	const char *samples = piece->data;

	for (uint64_t n = 0; n < piece->blocks; n++) {
		uint64_t block = piece->first_block + n;
		const uint8_t *marks =
			classes->map->marks + block % classes->map->blocks * shape->symbols;
		int ret = find_before(classes, piece, n, marks) ?:
				  receive(classes->sender, block, samples, &piece->records[n],
					  classes->after);

		if (ret)
			return ret;
		add_block(classes, marks, shape->symbols);
		samples += crest_profile_samples(classes->sender, block, 1) * shape->sample_size;
	}
	return 0;
}

json_t *classes_json(const struct classes *classes)
{
	json_t *list = classes->map ? json_array() : json_null();

	for (unsigned int i = 0; classes->map && i < classes->map->class_count; i++) {
		const struct class_sums *sums = &classes->sums[i];
		float limit = classes->map->limits[i];
		double scale = isinf(limit) || !sums->signal ? NAN : 100;

		report_append(&list,
			      json_pack("{so so so so so}", "limit_percent", report_db(limit),
					"symbols", report_count(sums->symbols), "evm_percent",
					report_db(scale * sqrt(sums->error / sums->signal)),
					"max_evm_percent", report_db(scale * sqrt(sums->worst)),
					"max_power_db", report_db(10 * log10(sums->highest))));
	}
	return list;
}

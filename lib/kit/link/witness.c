// SPDX-License-Identifier: MIT
/* Stream random blocks through an engine, and hold each piece against three witnesses. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "kit/formats/saved.h"
#include "kit/json.h"
#include "kit/profiles.h"
#include "kit/sim/random.h"
#include "pump.h"

#define TOLERANCE 1e-3

static const struct {
	const char *profile;
	uint64_t blocks;
} cases[] = {
	/* Enough for several jobs. */
	{ "fft=64 oversample=4", 1500 },
	{ "fft=45 cp=5,3 mod=64qam window=2 oversample=4", 100 },
	{ "fft=2048 used=1200 cp=160,144 mod=256qam oversample=4", 20 },
	{ "fft=64 mod=16qam oversample=4 scheme=tpfdm,k=16", 100 },
	{ "fft=64 used=52 pilots=-7=1,7=-1 polarity=1,-1 oversample=4 scheme=slm,side=4", 100 },
	{ "fft=256 used=200 mod=16qam oversample=4 scheme=pts,v=4", 40 },
};

struct trial {
	struct crest_profile *reference; /* on the CPU */
	const struct crest_shape *shape;
	uint8_t *bits; /* all that are sent */
	bool exact; /* it runs at the engine's vector level */
	const char *fault; /* or NULL */
};

static bool close_to(double value, double wanted)
{
	return fabs(value - wanted) <= TOLERANCE * wanted;
}

/* Every case has its peak grid as its output, so the records can be measured from the samples. */
static const char *check_records(const struct trial *trial, const struct crest_piece *piece)
{
	size_t length = (size_t)trial->shape->fft * trial->shape->oversample;
	const float *end = piece->data;

	for (uint64_t block = 0; block < piece->blocks; block++) {
		double peak = 0, sum = 0;

		end += 2 * crest_profile_samples(trial->reference, piece->first_block + block, 1);
		for (const float *sample = end - 2 * length; sample < end; sample += 2) {
			double power = sample[0] * sample[0] + sample[1] * sample[1];

			peak = MAX(peak, power);
			sum += power;
		}
		if (!close_to(piece->records[block].peak_power, peak) ||
		    !close_to(piece->records[block].mean_power, sum / length))
			return "a record does not match its samples";
	}
	return NULL;
}

static bool bit_at(const uint8_t *bytes, uint64_t bit)
{
	return bytes[bit / 8] >> (7 - bit % 8) & 1;
}

static const char *check_reception(const struct trial *trial, const struct crest_piece *piece,
				   void *room)
{
	const struct crest_reception reception = {
		.samples = piece->data,
		.samples_size = piece->size,
		.records = trial->shape->needs_records ? piece->records : NULL,
		.records_size = piece->blocks * sizeof(*piece->records),
		.bits = room,
		.bits_size = piece->size,
		.blocks = piece->blocks,
		.first_block = piece->first_block,
	};

	if (crest_receive(trial->reference, &reception, NULL))
		return "the receiver refuses the records";
	for (uint64_t bit = 0; bit < piece->blocks * trial->shape->bits; bit++)
		if (bit_at(room, bit) !=
		    bit_at(trial->bits, piece->first_block * trial->shape->bits + bit))
			return "the receiver gives other bits";
	return NULL;
}

/* One block to a job. Across vector levels tied candidates may differ, but not their peaks. */
static const char *check_reference(const struct trial *trial, const struct crest_piece *piece,
				   void *room)
{
	const char *samples = piece->data;

	for (uint64_t i = 0; i < piece->blocks; i++) {
		uint64_t block = piece->first_block + i, bit = block * trial->shape->bits;
		size_t size = crest_profile_samples(trial->reference, block, 1) * COMPLEX_SIZE;
		bool lead_in = trial->shape->window && block;
		struct crest_block record;
		const struct crest_job job = {
			.input = trial->bits,
			.input_size = howmany(bit + trial->shape->bits, 8),
			.bit_offset = bit - lead_in * trial->shape->bits,
			.output = room,
			.output_size = size,
			.records = &record,
			.records_size = sizeof(record),
			.blocks = 1,
			.first_block = block,
			.flags = lead_in ? CREST_LEAD_IN : 0,
		};

		if (crest_transmit(trial->reference, &job, NULL))
			return "the CPU refuses the job";
		if (!close_to(piece->records[i].peak_power, record.peak_power))
			return "a peak is not the one that the CPU finds";
		if (trial->exact && memcmp(room, samples, size))
			return "the samples are not those that the CPU makes";
		samples += size;
	}
	return NULL;
}

static int check_piece(void *context, const struct crest_piece *piece)
{
	void *room = calloc(1, piece->size);
	struct trial *trial = context;

	if (!room)
		return kit_fail_memory();
	trial->fault = trial->fault ?: check_records(trial, piece);
	trial->fault = trial->fault ?: check_reception(trial, piece, room);
	trial->fault = trial->fault ?: check_reference(trial, piece, room);
	free(room);
	return 0;
}

static json_t *run_case(size_t index, struct crest_engine *engine, struct crest_engine *cpu)
{
	struct trial trial = {
		.exact = !strcmp(crest_engine_describe(engine)->simd,
				 crest_engine_describe(cpu)->simd),
	};
	struct pump pump = {
		.setup.blocks = cases[index].blocks,
		.seed = index,
		.consume = check_piece,
		.context = &trial,
	};
	int ret = kit_profile(&pump.profile, engine, "%s", cases[index].profile) ?:
			  kit_profile(&trial.reference, cpu, "%s", cases[index].profile);

	if (!ret) {
		size_t size;

		trial.shape = crest_profile_shape(trial.reference);
		size = howmany(cases[index].blocks * trial.shape->bits, 8);
		trial.bits = malloc(size);
		if (trial.bits)
			random_bytes(trial.bits, size, pump.seed, 0);
		ret = trial.bits ? pump_run(&pump) : kit_fail_memory();
	}
	if (ret || pump.totals.blocks != cases[index].blocks)
		trial.fault = ret ? kit_cause()->message : "the jobs do not complete";
	free(trial.bits);
	crest_profile_free(trial.reference);
	crest_profile_free(pump.profile);
	return json_pack("{ss sb so}", "profile", cases[index].profile, "passed", !trial.fault,
			 "fault", report_text(trial.fault));
}

static json_t *run_cases(struct crest_engine *engine, struct crest_engine *cpu)
{
	json_t *tests = json_array();
	bool passed = true;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		json_t *test = run_case(i, engine, cpu);

		passed &= json_is_true(json_object_get(test, "passed"));
		report_append(&tests, test);
	}
	return json_pack("{so sb so}", "engine", report_text(crest_engine_describe(engine)->name),
			 "passed", passed, "tests", tests);
}

int crest_selftest(struct crest_engine *engine, char **report, struct crest_error *error)
{
	struct crest_engine *cpu = NULL;
	struct scope scope;
	char spec[64];
	int ret = scope_enter(&scope, NULL);

	*report = NULL;
	/* A guest's CPU may lack the card's vector level. */
	snprintf(spec, sizeof(spec), CALLER_ENGINE ",simd=%s", crest_engine_describe(engine)->simd);
	if (!ret && crest_open(&cpu, spec, NULL))
		ret = kit_engine(&cpu, CALLER_ENGINE);
	ret = ret ?: report_give(run_cases(engine, cpu), report);
	crest_close(cpu);
	return scope_leave(&scope, ret, error);
}

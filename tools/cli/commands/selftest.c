// SPDX-License-Identifier: MIT
/* Stream random blocks through an engine, and hold each batch against three witnesses. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "report/report.h"
#include "args/setup.h"
#include "kit/link/pump.h"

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
	bool exact; /* it runs at the engine's vector level */
	const char *fault; /* or NULL */
};

static bool close_to(double value, double wanted)
{
	return fabs(value - wanted) <= TOLERANCE * wanted;
}

/* Every case has its peak grid as its output, so the records can be measured from the samples. */
static const char *check_records(const struct trial *trial, const struct batch *batch)
{
	size_t length = (size_t)trial->shape->fft * trial->shape->oversample;
	const float *end = batch->samples;

	for (uint64_t block = 0; block < batch->blocks; block++) {
		double peak = 0, sum = 0;

		end += 2 * crest_profile_samples(trial->reference, batch->first_block + block, 1);
		for (const float *sample = end - 2 * length; sample < end; sample += 2) {
			double power = sample[0] * sample[0] + sample[1] * sample[1];

			peak = MAX(peak, power);
			sum += power;
		}
		if (!close_to(batch->records[block].peak_power, peak) ||
		    !close_to(batch->records[block].mean_power, sum / length))
			return "a record does not match its samples";
	}
	return NULL;
}

static bool bit_at(const uint8_t *bytes, uint64_t bit)
{
	return bytes[bit / 8] >> (7 - bit % 8) & 1;
}

static const char *check_reception(const struct trial *trial, const struct batch *batch, void *room)
{
	const struct crest_reception reception = {
		.samples = batch->samples,
		.samples_size = batch->samples_size,
		.records = trial->shape->needs_records ? batch->records : NULL,
		.records_size = batch->blocks * sizeof(*batch->records),
		.bits = room,
		.bits_size = batch->samples_size,
		.blocks = batch->blocks,
		.first_block = batch->first_block,
	};

	if (crest_receive(trial->reference, &reception, NULL))
		return "the receiver refuses the records";
	for (uint64_t bit = 0; bit < batch->blocks * trial->shape->bits; bit++)
		if (bit_at(room, bit) != bit_at(batch->input, batch->bit_offset + bit))
			return "the receiver gives other bits";
	return NULL;
}

/* One block to a job. Across vector levels tied candidates may differ, but not their peaks. */
static const char *check_reference(const struct trial *trial, const struct batch *batch, void *room)
{
	const char *samples = batch->samples;

	for (uint64_t i = 0; i < batch->blocks; i++) {
		uint64_t block = batch->first_block + i,
			 bit = batch->bit_offset + i * trial->shape->bits;
		size_t size = crest_profile_samples(trial->reference, block, 1) * COMPLEX_SIZE;
		bool lead_in = trial->shape->window && block;
		struct crest_block record;
		const struct crest_job job = {
			.input = batch->input,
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
		if (!close_to(batch->records[i].peak_power, record.peak_power))
			return "a peak is not the one that the CPU finds";
		if (trial->exact && memcmp(room, samples, size))
			return "the samples are not those that the CPU makes";
		samples += size;
	}
	return NULL;
}

static int check_batch(void *context, const struct batch *batch)
{
	void *room = calloc(1, batch->samples_size);
	struct trial *trial = context;

	if (!room)
		return fail_memory();
	trial->fault = trial->fault ?: check_records(trial, batch);
	trial->fault = trial->fault ?: check_reception(trial, batch, room);
	trial->fault = trial->fault ?: check_reference(trial, batch, room);
	free(room);
	return 0;
}

/* Returns the fault, or NULL. */
static const char *run_case(size_t index, struct crest_engine *engine, struct crest_engine *cpu)
{
	struct trial trial = {
		.exact = !strcmp(crest_engine_describe(engine)->simd,
				 crest_engine_describe(cpu)->simd),
	};
	struct transmission transmission = {
		.engine = engine,
		.seed = index,
		.blocks = cases[index].blocks,
		.consume = check_batch,
		.context = &trial,
	};
	struct transmit_totals totals;

	if (setup_profile(&transmission.profile, engine, "%s", cases[index].profile) ||
	    setup_profile(&trial.reference, cpu, "%s", cases[index].profile)) {
		trial.fault = "the profile does not load";
	} else {
		trial.shape = crest_profile_shape(trial.reference);
		if (transmit(&transmission, &totals) || totals.blocks != cases[index].blocks)
			trial.fault = "the jobs do not complete";
	}
	crest_profile_free(trial.reference);
	crest_profile_free(transmission.profile);
	return trial.fault;
}

static int run_cases(const struct call *call, struct crest_engine *engine, struct crest_engine *cpu)
{
	const char *name = crest_engine_describe(engine)->name;
	json_t *tests = call->json ? json_array() : NULL;
	size_t failed = 0;
	int ret = 0;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *fault = run_case(i, engine, cpu);

		failed += !!fault;
		if (call->json)
			report_append(&tests, json_pack("{ss sb ss?}", "profile", cases[i].profile,
							"passed", !fault, "fault", fault));
		else if (fault)
			printf("FAIL  %s: %s\n", cases[i].profile, fault);
		else
			printf("ok    %s\n", cases[i].profile);
	}
	if (call->json)
		ret = report_print(json_pack("{so sb so}", "engine", report_text(name), "passed",
					     !failed, "tests", tests),
				   stdout);
	else
		printf("%s: %zu passed, %zu failed\n", name, ARRAY_SIZE(cases) - failed, failed);
	return failed ? EXIT_FAILED : ret;
}

static int run(const struct call *call)
{
	struct crest_engine *engine = NULL, *cpu = NULL;
	int ret = setup_engine(&engine, call);
	char spec[64];

	if (ret)
		return ret;
	/* A guest's CPU may lack the card's vector level. */
	snprintf(spec, sizeof(spec), CALLER_ENGINE ",simd=%s", crest_engine_describe(engine)->simd);
	if (crest_open(&cpu, spec, NULL))
		ret = setup_engine_named(&cpu, CALLER_ENGINE);
	ret = ret ?: run_cases(call, engine, cpu);
	crest_close(cpu);
	crest_close(engine);
	return ret;
}

const struct command selftest_command = {
	.name = "selftest",
	.summary = "check that an engine works",
	.usage = "  crest selftest [--engine NAME]\n",
	.about =
		"Stream random blocks through the engine with several profiles. The records must\n"
		"match the samples, the receiver must give back the bits, and the CPU must make\n"
		"the same signal one block at a time. The exit status is 1 if any of that fails.\n",
	.examples = "  crest selftest --engine card\n",
	.takes = TAKES_ENGINE | TAKES_THREADS,
	.run = run,
};

// SPDX-License-Identifier: MIT
/* What a stream's place does to a block: its prefix, and the carrier's phase. */
#include <complex.h>
#include <math.h>

#include "burst.h"

#define BLOCKS 17

static const char *const profiles[] = {
	"preset=nr100 carrier=3610565000 mod=256qam",
	"preset=nr20 carrier=3500000123 oversample=4 window=8 output=ci16",
	"preset=wifi20 window=2 scheme=slm,u=4",
	"fft=128 tones=-36..35 cp=10,9,9 half-shift window=4 mod=pi2bpsk scheme=dft,shape=0.28",
	"fft=32768 used=27264 cp=256,128 mod=16qam",
};

static void a_batch_is_its_blocks(void **state)
{
	struct crest_profile *profile =
		unit_profile(unit_engine("soft"), *(const char *const *)*state);
	const struct crest_shape *shape = crest_profile_shape(profile);
	size_t size = crest_profile_samples(profile, 0, BLOCKS) * shape->sample_size;
	size_t input_size = BLOCKS * shape->bits / 8 + 1;
	char *whole = unit_alloc(size), *single = unit_alloc(size);
	struct crest_job job = {
		.input = unit_random_bytes(input_size),
		.input_size = input_size,
		.output = whole,
		.output_size = size,
		.blocks = BLOCKS,
	};

	assert_done(crest_transmit(profile, &job, &unit_error));
	job.blocks = 1;
	for (uint64_t n = 0; n < BLOCKS; n++) {
		size_t at = crest_profile_samples(profile, 0, n) * shape->sample_size;
		bool lead_in = n && shape->window;

		job.first_block = n;
		job.flags = lead_in ? CREST_LEAD_IN : 0;
		job.bit_offset = (n - lead_in) * shape->bits;
		job.output = single + at;
		job.output_size = size - at;
		assert_done(crest_transmit(profile, &job, &unit_error));
	}
	assert_memory_equal(whole, single, size);
}

/* DC alone, so that each sample is the turn. The turns are from integers of unlimited size. */
static void the_phase_is_exact_in_any_block(void **state __attribute__((unused)))
{
	static const uint64_t cases[][2] = {
		{ 0ULL, 2112830849 },
		{ 1ULL, 1904914070 },
		{ 4294967297ULL, 1592708989 },
		{ 9007199254740993ULL, 511964249 },
		{ 9223372036854775811ULL, 1764983234 },
		{ 18446744073709551613ULL, 1833629002 },
	};
	struct crest_profile *profile = unit_profile(
		unit_engine("soft"),
		"fft=16 tones=0 mod=bpsk cp=3,2,1 rate=4294967291 carrier=999999999989");
	float complex samples[19];
	struct crest_job job = {
		.input = "",
		.input_size = 1,
		.output = samples,
		.output_size = sizeof(samples),
		.blocks = 1,
	};

	for (size_t i = 0; i < UNIT_COUNT(cases); i++) {
		job.first_block = cases[i][0];
		assert_done(crest_transmit(profile, &job, &unit_error));
		assert_near(cabs(4 * samples[0] - cexp(-2 * I * M_PI * cases[i][1] / 4294967291.0)),
			    0, 1e-6);
	}
}

int main(void)
{
	UNIT_ROWS(a_batch_is_its_blocks, profiles);
	UNIT_CASE(the_phase_is_exact_in_any_block);
	return unit_run();
}

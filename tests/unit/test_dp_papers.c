// SPDX-License-Identifier: MIT
/* What the schemes' papers prove or count. */
#include <math.h>
#include <sys/param.h>

#include "burst.h"
#include "rig.h"

#define BOUND_BLOCKS 2000
#define BOUND_TOLERANCE 1e-4
#define LEAK_BLOCKS 60

#define AT_BASE_RATE(text) text " peak-oversample=1"

/* Full grids, and those with stride x tones = N. */
static const char *const bounded[] = {
	AT_BASE_RATE("scheme=tpfdm,k=1"),
	AT_BASE_RATE("scheme=tpfdm,k=2"),
	AT_BASE_RATE("scheme=tpfdm,k=8"),
	AT_BASE_RATE("scheme=tpfdm,k=16"),
	AT_BASE_RATE("scheme=tpfdm,k=32"),
	AT_BASE_RATE("scheme=tpfdm,k=64"),
	AT_BASE_RATE("fft=60 scheme=tpfdm,k=20"),
	AT_BASE_RATE("fft=256 tones=0..252:4 scheme=tpfdm,k=16"),
	AT_BASE_RATE("fft=256 tones=3..251:8 scheme=tpfdm,k=32"),
	AT_BASE_RATE("fft=90 tones=1..88:3 scheme=tpfdm,k=10"),
};

/* Block 0 is the worst input: equal symbols, which each short transform gathers in one sample. */
static void tpfdm_keeps_and_reaches_its_bound(void **state)
{
	const struct rig *rig = rig_open(state);
	struct dp_job job = { .blocks = BOUND_BLOCKS };
	const struct crest_record *records;
	struct reference ref;
	double bound;

	ref_init(&ref, &rig->params);
	bound = (double)ref.data_count / ref_option(&ref, "k", 0);
	rig_fill(rig, &job);
	memset(job.data[CREST_RANGE_INPUT], 0, howmany(ref.bits, 8));
	rig_transmit(rig, &job);
	records = job.data[CREST_RANGE_RECORDS];
	for (uint32_t i = 0; i < job.blocks; i++)
		check(records[i].peak_power / rig->shape->nominal_power <=
			      bound * (1 + BOUND_TOLERANCE),
		      "block %u peaks at %g", i, records[i].peak_power);
	assert_near(records[0].peak_power / rig->shape->nominal_power, bound,
		    bound * BOUND_TOLERANCE);
}

static const struct crest_shape *shape_of(const char *text)
{
	return crest_profile_shape(unit_profile(unit_engine("soft,threads=0"), text));
}

static const struct saving {
	const char *shared, *plain;
	long percent;
} savings[] = {
	{ "fft=2048 scheme=lcpts,v=2", "fft=2048 scheme=pts,v=2", 27 },
	{ "fft=2048 scheme=lcpts,v=4", "fft=2048 scheme=pts,v=4", 41 },
	{ "fft=2048 scheme=lcpts,v=8", "fft=2048 scheme=pts,v=8", 48 },
	{ "fft=2048 scheme=pts,v=8,partition=comb", "fft=2048 scheme=pts,v=8", 48 },
};

static void shared_stages_save(void **state)
{
	const struct saving *row = *state;
	const struct crest_shape *shared = shape_of(row->shared), *plain = shape_of(row->plain);

	assert_string_equal(shared->arithmetic_source, plain->arithmetic_source);
	assert_int_equal(lround(100 - 100.0 * shared->multiplications / plain->multiplications),
			 row->percent);
	assert_int_equal(lround(100 - 100.0 * shared->additions / plain->additions), row->percent);
}

static const struct count {
	const char *text;
	uint64_t multiplications;
} counts[] = {
	{ "fft=128 repeat=4 oversample=4 scheme=twostage,u=8", 14848 },
	{ "fft=2048 repeat=8 oversample=4 scheme=twostage,u=16", 745344 },
	{ "fft=64", 192 },
	{ "fft=64 scheme=tpfdm,k=8", 96 },
	{ "fft=64 scheme=tpfdm,k=64", 0 },
};

static void counts_multiplications(void **state)
{
	const struct count *row = *state;
	const struct crest_shape *shape = shape_of(row->text);

	assert_non_null(shape->arithmetic_source);
	assert_int_equal(shape->multiplications, row->multiplications);
}

static const struct leak {
	const char *text;
	double share, tolerance;
} leaks[] = {
	{ "fft=2048 used=1702 scheme=lcpts,v=8,w=2", 0.14, 0.01 },
	{ "fft=2048 used=1702 scheme=pts,v=8,w=2,partition=comb", 0, 1e-10 },
};

static void puts_this_share_on_empty_tones(void **state)
{
	const struct leak *row = *state;
	struct burst burst = burst_sent(row->text, LEAK_BLOCKS, NULL);
	const float complex *samples = burst.whole.output;
	uint32_t fft = burst.shape->fft;
	double complex *bins = unit_alloc(fft * sizeof(*bins));
	double empty = 0, all = 0;

	for (uint32_t block = 0; block < LEAK_BLOCKS; block++) {
		for (uint32_t i = 0; i < fft; i++)
			bins[i] = *samples++;
		ref_dft(bins, fft, -1, 1);
		for (uint32_t i = 0; i < fft; i++) {
			all += ref_mean_power(&bins[i], 1);
			if (burst.shape->tone_map[i] == CREST_TONE_EMPTY)
				empty += ref_mean_power(&bins[i], 1);
		}
	}
	assert_near(empty / all, row->share, row->tolerance);
}

int main(void)
{
	RIG_ROWS(tpfdm_keeps_and_reaches_its_bound, bounded);
	UNIT_ROWS(shared_stages_save, savings);
	UNIT_ROWS(counts_multiplications, counts);
	UNIT_ROWS(puts_this_share_on_empty_tones, leaks);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* What cfr and tr,set=gradient guarantee, on random grids, pilots and schemes. */
#include <math.h>
#include <stdio.h>

#include "rig.h"

#define BLOCKS 6
#define EXACT 2e-4 /* of a tone's value, after two transforms in floats */

/* One profile's output, with neither prefix nor gain, on its peak grid. */
struct run {
	struct rig rig;
	struct dp_job job;
	const struct crest_record *records;
};

/* The rig's profile with more keys. Without @input, the job gets random input. */
static struct run prepare(const struct rig *base, const char *keys, const struct dp_job *input)
{
	struct run run = { .job = { .first_block = 1, .blocks = BLOCKS } };
	uint32_t oversample = base->shape->peak_oversample;
	char text[512];

	snprintf(
		text, sizeof(text),
		"%s half-shift=off cp=0 window=0 gain=0 output=cf32 oversample=%u peak-oversample=%u %s",
		base->text, oversample, oversample, keys);
	run.rig = *rig_variant(base, text);
	rig_fill(&run.rig, &run.job);
	for (unsigned int i = CREST_RANGE_INPUT; input && i < CREST_RANGES; i += CREST_RANGE_MASK) {
		run.job.data[i] = input->data[i];
		run.job.size[i] = input->size[i];
	}
	run.records = run.job.data[CREST_RANGE_RECORDS];
	return run;
}

static double complex *spectrum_of(const struct run *run, uint32_t block)
{
	const struct dp_shape *shape = run->rig.shape;
	size_t fft = shape->fft, size = fft * shape->oversample;
	const float complex *samples =
		(float complex *)run->job.data[CREST_RANGE_OUTPUT] + block * size;
	double complex *bins = unit_alloc(size * sizeof(*bins));

	check(run->records && run->job.data[CREST_RANGE_OUTPUT], "the job has no memory");
	for (size_t i = 0; i < size; i++)
		bins[i] = samples[i];
	assert_near(run->records[block].peak_power / ref_peak_power(bins, size), 1, 1e-4);
	ref_dft(bins, size, -1, sqrt(fft) / size);
	memmove(bins + (fft + 1) / 2, bins + size - fft / 2, fft / 2 * sizeof(*bins));
	return bins;
}

/* Only tones of @role differ; returns the rms of that over the rms of those tones before. */
static double change(const struct run *before, const struct run *after, uint32_t block,
		     enum dp_tone_role role)
{
	const double complex *a = spectrum_of(before, block), *b = spectrum_of(after, block);
	const struct dp_shape *shape = after->rig.shape;
	bool real = after->rig.desc->flags & CREST_PROFILE_REAL;
	double error = 0, power = 0;

	for (uint32_t bin = 0; bin < (real ? shape->fft / 2 + 1 : shape->fft); bin++) {
		check(shape->roles[bin] == role || cabs(b[bin] - a[bin]) < EXACT,
		      "block %u: bin %u moved by %g", block, bin, cabs(b[bin] - a[bin]));
		if (shape->roles[bin] == role) {
			error += pow(cabs(b[bin] - a[bin]), 2);
			power += pow(cabs(a[bin]), 2);
		}
	}
	return sqrt(error / power);
}

/* The median block's, so that some are under it. */
static double middling_target(const struct run *plain, double lower_db)
{
	double peaks[BLOCKS];

	check(plain->records, "the job has no records");
	for (uint32_t i = 0; i < BLOCKS; i++) {
		uint32_t at = i;

		for (; at && peaks[at - 1] > plain->records[i].peak_power; at--)
			peaks[at] = peaks[at - 1];
		peaks[at] = plain->records[i].peak_power;
	}
	return fmax(10 * log10(peaks[BLOCKS / 2] / plain->rig.shape->nominal_power) - lower_db, 0);
}

static float complex *receive(const struct run *run)
{
	float complex *symbols = unit_alloc(BLOCKS * run->rig.shape->symbols * sizeof(*symbols));
	struct dp_reception reception = {
		.first_block = run->job.first_block,
		.blocks = BLOCKS,
		.samples = run->job.data[CREST_RANGE_OUTPUT],
		.records = run->records,
		.symbols = (float *)symbols,
	};

	assert_int_equal(dp_receive(run->rig.plan, run->rig.scratch, &reception), CREST_STATUS_OK);
	return symbols;
}

/* The EVM that the receiver finds on the symbols that may move. */
static double heard(const struct run *plain, const struct run *run, uint32_t block)
{
	const float complex *before = receive(plain), *after = receive(run);
	const uint8_t *mask = run->job.data[CREST_RANGE_MASK];
	size_t count = run->rig.shape->symbols;
	double error = 0, power = 0;

	for (size_t i = block * count; i < (block + 1) * count; i++) {
		error += pow(cabsf(after[i] - before[i]), 2);
		power += mask && mask[i] ? 0 : pow(cabsf(before[i]), 2);
	}
	return sqrt(error / power);
}

static void assert_evm(const struct run *plain, const struct run *run, uint32_t block, double limit)
{
	const struct crest_profile_desc *desc = run->rig.desc;
	double on_tones = change(plain, run, block, DP_TONE_DATA), evm = run->records[block].evm;

	check(on_tones <= limit && evm <= limit, "block %u has an EVM of %g, over %g", block,
	      fmax(on_tones, evm), limit);
	if (!run->job.data[CREST_RANGE_MASK] && !strstr(run->rig.text, "shape="))
		assert_near(evm, on_tones, 1e-4);
	/* These receivers give other values than the tones have. */
	if (desc->scheme == CREST_SCHEME_TI || desc->scheme == CREST_SCHEME_SPR ||
	    desc->scheme == CREST_SCHEME_LCPTS)
		return;
	if (desc->repeat == 1)
		assert_near(evm, heard(plain, run, block), 1e-4);
	else
		check(heard(plain, run, block) < evm + 1e-4, "block %u: copies add error", block);
}

static void assert_cfr(const struct run *plain, const struct run *run, double evm)
{
	size_t bytes = run->job.size[CREST_RANGE_OUTPUT] / BLOCKS;
	double target = run->rig.shape->target_power;

	for (uint32_t i = 0; i < BLOCKS; i++) {
		const struct crest_record *before = &plain->records[i], *after = &run->records[i];

		assert_int_equal(after->choice, before->choice);
		assert_true(after->peak_power <= before->peak_power);
		assert_int_equal(after->flags,
				 after->peak_power > (float)target ? CREST_RECORD_MISSED : 0);
		assert_evm(plain, run, i, evm);
		if (before->peak_power <= (float)target)
			assert_memory_equal((char *)run->job.data[CREST_RANGE_OUTPUT] + i * bytes,
					    (char *)plain->job.data[CREST_RANGE_OUTPUT] + i * bytes,
					    bytes);
	}
}

static void cfr_keeps_its_word(void **state)
{
	static const struct {
		double lower_db, evm;
	} asks[] = { { 0.1, 30 }, { 1, 12 }, { 4, 3 } };
	const struct rig *rig = rig_open(state);
	struct run plain = prepare(rig, "", NULL);

	rig_transmit(&plain.rig, &plain.job);
	for (size_t i = 0; i < UNIT_COUNT(asks); i++) {
		char keys[64];
		struct run run;

		snprintf(keys, sizeof(keys), "cfr=target=%.3f,evm=%g,rounds=30",
			 middling_target(&plain, asks[i].lower_db), asks[i].evm);
		run = prepare(rig, keys, &plain.job);
		rig_transmit(&run.rig, &run.job);
		assert_cfr(&plain, &run, asks[i].evm / 100);
	}
}

static const char *const dense[] = {
	"fft=512 used=300 mod=64qam",
	"fft=64 used=52 pilots=-21=1,-7=1,7=1,21=-1 mod=16qam",
	"fft=512 tones=90..161 mod=16qam",
	"fft=512 tones=-200..-120,120..200 mod=16qam",
	"fft=256 used=200 mod=16qam peak-oversample=1",
	"fft=135 mod=16qam peak-oversample=3",
	"fft=256 real mod=16qam",
};

/* With two classes, a block that meets its limit is left to the splitting, which serves as the judge. */
static void a_limited_block_is_done_in_few_rounds(void **state)
{
	const struct rig *rig = rig_open(state);
	struct run few = prepare(rig, "cfr=target=4,evm=5,rounds=10", NULL);
	struct run many = prepare(rig, "cfr=target=4,rounds=300 evm-classes=5,5", &few.job);

	check(few.records && many.records, "the jobs have no records");
	rig_transmit(&few.rig, &few.job);
	rig_transmit(&many.rig, &many.job);
	for (uint32_t i = 0; i < BLOCKS; i++) {
		double over_db = 10 * log10(few.records[i].peak_power / many.records[i].peak_power);

		check(over_db < 0.02, "block %u is %.3f dB higher", i, over_db);
		assert_true(few.records[i].evm <= 0.05);
	}
}

/* Some symbols are zero and some masked, at other places in each block. */
static void exact_symbols_stay(void **state)
{
	const struct rig *rig = rig_open(state);
	struct run plain = prepare(rig, "scramble=off input=cf32", NULL), run, part;
	size_t count = (size_t)BLOCKS * rig->shape->symbols, offset[CREST_RANGES];
	float complex *input = plain.job.data[CREST_RANGE_INPUT], *before, *after;
	uint8_t *mask = unit_zeros(count);
	char keys[96];

	check(input, "the job has no input");
	for (size_t i = 0; i < count; i++) {
		mask[i] = !unit_draw(9);
		input[i] = unit_draw(11) ? input[i] : 0;
	}
	plain.job.data[CREST_RANGE_MASK] = mask;
	plain.job.size[CREST_RANGE_MASK] = count;
	rig_transmit(&plain.rig, &plain.job);
	snprintf(keys, sizeof(keys), "scramble=off input=cf32 cfr=target=%.3f,evm=15,rounds=30",
		 middling_target(&plain, 1));
	run = prepare(rig, keys, &plain.job);
	rig_transmit(&run.rig, &run.job);
	assert_cfr(&plain, &run, 0.15);

	before = receive(&plain);
	after = receive(&run);
	for (size_t i = 0; i < count; i++)
		check((input[i] && !mask[i]) || cabsf(after[i] - before[i]) < EXACT,
		      "symbol %zu moved by %g", i, cabsf(after[i] - before[i]));

	/* What is kept from block to block changes no byte. */
	part = run;
	part.job = rig_again(&run.job);
	for (uint32_t i = 0; i < BLOCKS; i++) {
		struct dp_job one;

		dp_job_slice(run.rig.plan, &part.job, i, 1, &one, offset);
		rig_transmit(&run.rig, &one);
	}
	rig_assert_same(&part.job, &run.job);
}

static const char *const reservations[] = {
	"fft=64 used=52 pilots=-7=1,7=-1 polarity=1,-1 mod=16qam scheme=tr,set=gradient,r=5",
	"fft=45 peak-oversample=3 scheme=tr,set=gradient,r=1,cap=0",
	"fft=127 scheme=tr,set=gradient,r=8",
	"fft=256 real mod=64qam scheme=tr,set=gradient,at=3/40/41/99/120,cap=3",
	"fft=300 tones=-100..139 repeat=2 scheme=tr,set=gradient,r=20,target=7,rounds=60",
};

static void gradient_keeps_its_word(void **state)
{
	const struct rig *rig = rig_open(state);
	struct run run = prepare(rig, "", NULL), plain;
	const struct dp_shape *shape = run.rig.shape;
	const char *cap = strstr(rig->text, "cap=");
	double most = pow(10, (cap ? strtod(cap + 4, NULL) : 10) / 20), gain = 0;
	char keys[128];

	/* With a target that every block meets, the reserved tones stay empty. */
	snprintf(keys, sizeof(keys), "%s,target=40", strstr(rig->text, "scheme="));
	plain = prepare(rig, keys, &run.job);
	rig_transmit(&plain.rig, &plain.job);
	rig_transmit(&run.rig, &run.job);
	for (uint32_t i = 0; i < BLOCKS; i++) {
		const double complex *bins = spectrum_of(&run, i);
		float peak = run.records[i].peak_power, target = shape->target_power;

		change(&plain, &run, i, DP_TONE_RESERVED);
		for (uint32_t bin = 0; bin < shape->fft; bin++)
			assert_true(shape->roles[bin] != DP_TONE_RESERVED ||
				    cabs(bins[bin]) < most + EXACT);
		assert_true(peak <= plain.records[i].peak_power);
		assert_int_equal(run.records[i].flags,
				 target && peak > target ? CREST_RECORD_MISSED : 0);
		gain += 10 * log10(plain.records[i].peak_power / peak) / BLOCKS;
	}
	check(gain > 0.3, "the peaks fell by only %.2f dB", gain);
}

int main(void)
{
	RIG_RANDOM(cfr_keeps_its_word, 60);
	RIG_RANDOM(exact_symbols_stay, 60);
	RIG_ROWS(cfr_keeps_its_word, reservations);
	RIG_ROWS(cfr_keeps_its_word, dense);
	RIG_ROWS(a_limited_block_is_done_in_few_rounds, dense);
	RIG_ROWS(gradient_keeps_its_word, reservations);
	return unit_run();
}

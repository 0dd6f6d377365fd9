// SPDX-License-Identifier: MIT
/*
 * What the solver may change, on random maps and levels: classes of error, ace and tr.
 * Arguments name the engines to use in place of the soft one.
 */
#include <complex.h>
#include <math.h>
#include <stdio.h>

#include "burst.h"

#define UNUSED __attribute__((unused))
#define BLOCKS 6UL
#define GRID "fft=256 tones=1..96 pilots=9=1,20=-1 oversample=4 mod=16qam input=cf32 "
#define CLASSES 5
#define ROUNDING 2e-5 /* of the symbols' rms */

struct trial {
	const char *engine, *keys;
};

/* Some blocks, sent and received again. */
struct sent {
	const struct crest_shape *shape;
	float complex *symbols, *samples;
	struct crest_block *records;
	size_t count;
};

static float complex *draw_symbols(size_t count, double rms)
{
	float complex *symbols = unit_alloc(count * sizeof(*symbols));

	for (size_t i = 0; i < count; i++) {
		double re = 2.0 * unit_draw(4) - 3;

		symbols[i] = (re + (2.0 * unit_draw(4) - 3) * I) * rms / sqrt(10);
	}
	return symbols;
}

static size_t symbols_in(struct crest_engine *engine, const char *text)
{
	return crest_profile_shape(unit_profile(engine, text))->symbols;
}

static struct sent send(struct crest_engine *engine, const char *text, const float complex *input,
			const uint8_t *mask)
{
	struct crest_profile *profile = unit_profile(engine, text);
	struct sent sent = { .shape = crest_profile_shape(profile) };
	size_t count = BLOCKS * sent.shape->symbols,
	       size = crest_profile_samples(profile, 0, BLOCKS) * sizeof(*input);

	sent.count = count;
	sent.symbols = unit_alloc(count * sizeof(*input));
	sent.samples = unit_alloc(size);
	sent.records = unit_alloc(BLOCKS * sizeof(*sent.records));
	assert_done(
		crest_transmit(profile,
			       &(struct crest_job){ .input = input,
						    .input_size = count * sizeof(*input),
						    .output = sent.samples,
						    .output_size = size,
						    .records = sent.records,
						    .records_size = BLOCKS * sizeof(*sent.records),
						    .mask = mask,
						    .mask_size = mask ? count : 0,
						    .blocks = BLOCKS },
			       &unit_error));
	assert_done(crest_receive(profile,
				  &(struct crest_reception){ .samples = sent.samples,
							     .samples_size = size,
							     .records = sent.records,
							     .records_size =
								     BLOCKS * sizeof(*sent.records),
							     .symbols = (float *)sent.symbols,
							     .symbols_size = count * sizeof(*input),
							     .blocks = BLOCKS },
				  &unit_error));
	return sent;
}

static double power_of(float complex value)
{
	return pow(cabsf(value), 2);
}

static void check_block(const struct sent *sent, size_t block, const float complex *input,
			const uint8_t *mask, const double *limits, double rms)
{
	double error[CLASSES] = { 0 }, signal[CLASSES] = { 0 }, all_error = 0, all_signal = 0;

	for (size_t i = block * sent->shape->symbols; i < (block + 1) * sent->shape->symbols; i++) {
		double limit = mask[i] < CLASSES ? limits[mask[i]] : 0;

		if (isinf(limit)) {
			check(power_of(sent->symbols[i]) <= 10.001 * rms * rms,
			      "free symbol %zu is over its cap", i);
		} else if (!limit || input[i] == 0) {
			check(cabsf(sent->symbols[i] - input[i]) < ROUNDING * rms,
			      "exact symbol %zu moved", i);
		} else {
			error[mask[i]] += power_of(sent->symbols[i] - input[i]);
			signal[mask[i]] += power_of(input[i]);
		}
	}
	for (size_t c = 0; c < CLASSES; c++) {
		check(!signal[c] || 100 * sqrt(error[c] / signal[c]) <= limits[c] * 1.001,
		      "class %zu of %g%% has %g%%", c, limits[c], 100 * sqrt(error[c] / signal[c]));
		all_error += error[c];
		all_signal += signal[c];
	}
	if (sent->shape->repeat == 1)
		assert_near(sent->records[block].evm, sqrt(all_error / all_signal), 1e-4);
}

static void each_class_keeps_its_limit(void **state)
{
	const struct trial *trial = *state;
	struct crest_engine *engine = unit_engine(trial->engine);

	for (unsigned int round = 0; round < 4; round++) {
		double limits[CLASSES] = { 1 + unit_draw(4), 0, 8, 10 + unit_draw(20),
					   round % 2 ? INFINITY : 0.5 };
		double rms = exp10((double)unit_draw(9) - 4), gain = 0;
		char text[512];
		int length = snprintf(text, sizeof(text), GRID "%s pilots=9=%g,20=-%g", trial->keys,
				      rms, rms);
		size_t count = BLOCKS * symbols_in(engine, text);
		float complex *input = draw_symbols(count, rms);
		uint8_t *mask = unit_alloc(count);
		struct sent plain, sent;

		for (size_t i = 0; i < count; i++) {
			mask[i] = unit_draw(10) ? unit_draw(CLASSES) :
						  CLASSES + unit_draw(256 - CLASSES);
			if (!unit_draw(12) || (mask[i] < CLASSES && isinf(limits[mask[i]])))
				input[i] = 0;
		}
		plain = send(engine, text, input, NULL);
		snprintf(text + length, sizeof(text) - length,
			 " cfr=target=%u,power=%.4f,rounds=40 evm-classes=%g,%g,%g,%g,%g",
			 3 + round, 10 * log10(rms * rms * 96 / 256), limits[0], limits[1],
			 limits[2], limits[3], limits[4]);
		sent = send(engine, text, input, mask);
		for (size_t block = 0; block < BLOCKS; block++) {
			const struct crest_block *record = &sent.records[block];

			check_block(&sent, block, input, mask, limits, rms);
			assert_true(record->peak_power <=
				    plain.records[block].peak_power * 1.00001);
			assert_int_equal(record->flags,
					 record->peak_power > (float)sent.shape->target_power);
			gain += 10 * log10(plain.records[block].peak_power / record->peak_power) /
				BLOCKS;
		}
		check(round > 1 || gain > 0.3, "%s gains %.2f dB", text, gain);
	}
}

static void protected_symbols_do_not_count(void **state)
{
	const struct trial *trial = *state;
	struct crest_engine *engine = unit_engine(trial->engine);
	const double limits[CLASSES] = { 3.5 };
	char text[256];
	size_t count;
	float complex *input;
	struct sent sent;
	uint8_t *mask;

	snprintf(text, sizeof(text), GRID "%s cfr=target=2,evm=3.5", trial->keys);
	count = BLOCKS * symbols_in(engine, text);
	input = draw_symbols(count, 1);
	mask = unit_alloc(count);
	for (size_t i = 0; i < count; i++)
		mask[i] = i % 2;
	sent = send(engine, text, input, mask);
	for (size_t block = 0; block < BLOCKS; block++) {
		check_block(&sent, block, input, mask, limits, 1);
		assert_near(sent.records[block].evm, 0.033, 0.0021);
	}
}

static void only_outermost_values_grow(void **state)
{
	const struct trial *trial = *state;
	struct crest_engine *engine = unit_engine(trial->engine);

	for (unsigned int round = 0; round < 4; round++) {
		double stretch = 1.1 + unit_draw(10) / 10.0, rms = exp10(round - 1.0), gain = 0;
		size_t count = BLOCKS * symbols_in(engine, GRID);
		float complex *input = draw_symbols(count, rms);
		uint8_t *mask = unit_alloc(count);
		struct sent plain, sent;
		char text[256];
		int length = snprintf(text, sizeof(text), GRID "pilots=9=%g,20=1e-9", rms);

		for (size_t i = 0; i < count; i++)
			mask[i] = !unit_draw(8);
		plain = send(engine, text, input, NULL);
		snprintf(text + length, sizeof(text) - length,
			 " scheme=ace,stretch=%g,symbol-power=%g", stretch, 20 * log10(rms));
		sent = send(engine, text, input, mask);
		for (size_t i = 0; i < 2 * count; i++) {
			double before = ((float *)input)[i],
			       growth = ((float *)sent.symbols)[i] / before;
			bool may = fabs(before) > 0.9 * rms && !mask[i / 2];

			check(growth > 0.9999 && growth < (may ? stretch : 1) + 1e-4,
			      "value %zu grew %g times", i, growth);
		}
		for (size_t block = 0; block < BLOCKS; block++) {
			const struct crest_block *before = &plain.records[block],
						 *after = &sent.records[block];

			assert_true(after->peak_power <= before->peak_power * 1.00001);
			assert_near((after->mean_power - after->added_power) / before->mean_power,
				    1, 1e-4);
			gain += 10 * log10(before->peak_power / after->peak_power) / BLOCKS;
		}
		check(gain > 0.4, "%s gains %.2f dB", text, gain);
	}
}

/* With no pilots, scaling the symbols must scale the whole signal and change nothing else. */
static void reserved_tones_follow_the_symbols(void **state)
{
	const struct trial *trial = *state;
	struct crest_engine *engine = unit_engine(trial->engine);
	char text[256];
	size_t count;
	float complex *unit, *small;
	struct sent plain, full, scaled;
	double gain = 0;

	snprintf(text, sizeof(text), GRID "pilots= %s,cap=-60", trial->keys);
	count = BLOCKS * symbols_in(engine, text);
	unit = draw_symbols(count, 1);
	small = unit_alloc(count * sizeof(*small));
	for (size_t i = 0; i < count; i++)
		small[i] = unit[i] / 16;
	plain = send(engine, text, unit, NULL);
	snprintf(text, sizeof(text), GRID "pilots= %s,cap=3,target=5", trial->keys);
	full = send(engine, text, unit, NULL);
	scaled = send(engine, text, small, NULL);
	for (size_t i = 0; i < count; i++)
		assert_near(cabsf(scaled.symbols[i] - small[i]), 0, ROUNDING);
	for (size_t block = 0; block < BLOCKS; block++) {
		assert_near(256 * scaled.records[block].peak_power / full.records[block].peak_power,
			    1, 0.01);
		assert_near(256 * scaled.records[block].mean_power / full.records[block].mean_power,
			    1, 0.01);
		assert_int_equal(scaled.records[block].flags, full.records[block].flags);
		gain += 10 *
			log10(plain.records[block].peak_power / full.records[block].peak_power) /
			BLOCKS;
	}
	check(gain > 0.8, "%s gains %.2f dB", text, gain);
}

static void a_program_can_measure_the_power(void **state UNUSED)
{
	struct crest_engine *engine = unit_engine("soft");
	struct crest_profile *profile = unit_profile(engine, GRID);
	size_t count = BLOCKS * crest_profile_shape(profile)->symbols;
	float complex *input = draw_symbols(count, 0.1);
	struct sent sent = send(engine, GRID, input, NULL);
	double symbol_db, power_db, mean = 0;

	for (size_t block = 0; block < BLOCKS; block++)
		mean += sent.records[block].mean_power / BLOCKS;
	assert_done(crest_profile_power(profile, input, count * sizeof(*input), &symbol_db,
					&power_db, &unit_error));
	assert_near(power_db, 10 * log10(mean), 1e-4);
	assert_near(symbol_db, -20, 0.3);
	assert_fails(crest_profile_power(profile, unit_zeros(8), 8, NULL, NULL, &unit_error),
		     EINVAL, "not all zero");
}

static const struct limit {
	const char *text;
	double percent;
} standard_limits[] = {
	{ "preset=wifi20 mod=64qam", 5.6 },
	{ "preset=wifi20 mod=16qam", 11.2 },
	{ "preset=wimax mod=64qam", 3.16 },
	{ "preset=lte5 mod=64qam", 8 },
	{ "preset=wifi20 mod=64qam evm-standard=3gpp", 8 },
	{ "preset=wifi20 mod=64qam evm-classes=3,9,inf", 9 },
};

static void the_limit_is_the_standards(void **state)
{
	const struct limit *limit = *state;
	char text[128];

	snprintf(text, sizeof(text), "%s cfr=target=7", limit->text);
	assert_near(100 * crest_profile_shape(unit_profile(unit_engine("soft"), text))->evm_limit,
		    limit->percent, 1e-9);
}

int main(int argc, char **argv)
{
	static const char *const grids[] = { "",
					     "scheme=slm,u=2",
					     "scheme=dft",
					     "scheme=dft,shape=0.1",
					     "scheme=tpfdm,k=2",
					     "repeat=2" };
	static const char *const reserving[] = { "scheme=tr,set=gradient,r=12",
						 "scheme=tr,set=gradient,r=12,search=quick",
						 "real scheme=tr,set=gradient,r=9,search=quick" };
	struct trial trials[UNIT_COUNT(grids) + UNIT_COUNT(reserving)], *trial = trials;
	const char *engine = argc > 1 ? argv[1] : "soft,threads=2";

	for (size_t i = 0; i < UNIT_COUNT(grids); i++, trial++) {
		*trial = (struct trial){ engine, grids[i] };
		unit_add(each_class_keeps_its_limit, trial, "each_class_keeps_its_limit: %s",
			 grids[i]);
		unit_add(protected_symbols_do_not_count, trial,
			 "protected_symbols_do_not_count: %s", grids[i]);
	}
	for (size_t i = 0; i < UNIT_COUNT(reserving); i++, trial++) {
		*trial = (struct trial){ engine, reserving[i] };
		unit_add(reserved_tones_follow_the_symbols, trial,
			 "reserved_tones_follow_the_symbols: %s", reserving[i]);
	}
	unit_add(only_outermost_values_grow, trials, "only_outermost_values_grow");
	UNIT_CASE(a_program_can_measure_the_power);
	UNIT_ROWS(the_limit_is_the_standards, standard_limits);
	return unit_run();
}

// SPDX-License-Identifier: MIT
/* Every kind of transform against a direct DFT in double, at every vector level. */
#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "datapath/fft/fft.h"
#include "datapath/fft/transform.h"

#define LIMIT_DB (-125)
#define MAX_POINTS 200 /* of a long transform, only so many outputs are worked out */
#define FEW_POINTS 40 /* and of the longest */

struct bench {
	struct dp_arena arena;
	char *scratch, *work;
	double error, power;
};

static void start(struct bench *bench, const struct dp_kernels *kernels)
{
	*bench = (struct bench){ .arena.kernels = kernels };
}

/* Scratch memory may hold anything, so give it NaN. */
static void *dirty(struct bench *bench, size_t size)
{
	void *memory = dp_alloc(&bench->arena, size, 1);

	assert_non_null(memory);
	return memset(memory, 0xff, size);
}

static void planned(struct bench *bench)
{
	size_t work;

	assert_true(dp_reserve_finish(&bench->arena, &work));
	bench->scratch = dirty(bench, bench->arena.scratch);
	bench->work = bench->scratch + work;
}

static struct dp_vec noise(struct bench *bench, uint32_t count)
{
	unsigned short seed[3] = { 1, 2, count };
	struct dp_vec vec = { dirty(bench, dp_padded(count) * sizeof(float)),
			      dirty(bench, dp_padded(count) * sizeof(float)) };

	for (uint32_t i = 0; i < count; i++) {
		vec.re[i] = erand48(seed) - 0.5;
		vec.im[i] = erand48(seed) - 0.5;
	}
	return vec;
}

static double complex at(struct dp_vec vec, size_t i)
{
	return vec.re[i] + I * vec.im[i];
}

static double complex turn(int64_t turns, int64_t of)
{
	return cexp(2 * M_PI * I * (turns % of) / of);
}

static double complex direct(struct dp_vec in, uint32_t size, uint32_t stride, uint32_t point)
{
	double complex sum = 0, step = turn(point, size), root = 1;

	for (size_t i = 0; i < size; i++, root *= step)
		sum += at(in, i * stride) * root;
	return sum;
}

/* Odd, so that the points fall on every lane. */
static uint32_t spacing(uint32_t size)
{
	return size / (size > 8192 ? FEW_POINTS : MAX_POINTS) | 1;
}

static void compare(struct bench *bench, double complex got, double complex wanted)
{
	bench->error += pow(cabs(got - wanted), 2);
	bench->power += pow(cabs(wanted), 2);
}

static void finish(struct bench *bench, uint32_t size)
{
	double error = 10 * log10(bench->error / bench->power);

	if (!(error < LIMIT_DB))
		fail_msg("%u lanes, size %u: the error is %.1f dB", bench->arena.kernels->lanes,
			 size, error);
	dp_arena_free(&bench->arena);
}

static void check_dft(const struct dp_kernels *kernels, uint32_t size)
{
	struct dp_vec in, out;
	struct bench bench;
	struct dp_fft fft;
	double peak = 0;

	start(&bench, kernels);
	assert_true(dp_fft_plan(&bench.arena, &fft, size, 0.5));
	planned(&bench);
	in = noise(&bench, size);
	out = noise(&bench, size);
	kernels->fft(&fft, out, out, NULL, bench.work);
	for (uint32_t i = 0; i < size; i += spacing(size))
		compare(&bench, at(out, i), 0.5 * direct(in, size, 1, i));

	for (uint32_t i = 0; i < size; i++)
		peak = fmax(peak, pow(cabs(at(out, i)), 2));
	assert_float_equal(kernels->fft_peak(&fft, in, NULL, false, INFINITY, bench.work), peak,
			   peak * 1e-6);
	finish(&bench, size);
}

/* Sample slice + slices * n lies at slice * lanes^2 + n. */
static void check_slices(const struct dp_kernels *kernels, uint32_t slices)
{
	uint32_t square = kernels->lanes * kernels->lanes, size = slices * square;
	struct dp_sliced sliced = { 0 };
	double peak = 0, real_peak = 0;
	struct dp_vec in, out;
	struct bench bench;
	float early;

	start(&bench, kernels);
	assert_true(dp_sliced_plan(&bench.arena, &sliced, size, 0.5));
	planned(&bench);
	in = noise(&bench, size);
	out = noise(&bench, size);
	kernels->sliced(&sliced, out, in, NULL, bench.work);
	for (uint32_t i = 0; i < size; i += spacing(size))
		compare(&bench, at(out, i % slices * square + i / slices),
			0.5 * direct(in, size, 1, i));

	for (uint32_t i = 0; i < size; i++) {
		peak = fmax(peak, pow(cabs(at(out, i)), 2));
		real_peak = fmax(real_peak, pow(out.re[i], 2));
	}
	assert_float_equal(kernels->sliced_peak(&sliced, in, NULL, false, INFINITY, bench.work),
			   peak, peak * 1e-6);
	assert_float_equal(kernels->sliced_peak(&sliced, in, NULL, true, INFINITY, bench.work),
			   real_peak, peak * 1e-6);
	early = kernels->sliced_peak(&sliced, in, NULL, false, peak / 2, bench.work);
	assert_true(early > peak / 2 && early < peak * 1.00001);
	finish(&bench, size);
}

static void slices_of_any_number(void **state)
{
	static const uint32_t counts[] = { 1, 2, 3, 4, 5, 6, 7, 8, 15, 16, 32 };

	for (size_t i = 0; i < DP_COUNT(counts); i++)
		check_slices(*state, counts[i]);
}

static void check_filter(const struct dp_kernels *kernels, uint32_t size, enum dp_filter_kind kind)
{
	struct dp_filter filter = { .kind = kind, .key = kind == DP_TURN ? 30 : 2 };
	struct dp_vec in, filtered, out;
	struct bench bench;
	struct dp_fft fft;
	double peak = 0;
	uint32_t *words;

	start(&bench, kernels);
	assert_true(dp_fft_plan(&bench.arena, &fft, size, 1));
	planned(&bench);
	in = noise(&bench, size);
	filtered = noise(&bench, size);
	out = noise(&bench, size);
	filter.words = words = dirty(&bench, dp_padded(size) * sizeof(*words));
	for (uint32_t i = 0; i < size; i++) {
		double complex value;

		words[i] = i * i % 7;
		value = at(in, i) * (kind == DP_TURN ? turn(words[i], 4) : words[i] == filter.key);
		dp_put(filtered, i, (struct dp_complex){ creal(value), cimag(value) });
	}
	kernels->fft(&fft, out, in, &filter, bench.work);
	for (uint32_t i = 0; i < size; i++) {
		compare(&bench, at(out, i), direct(filtered, size, 1, i));
		peak = fmax(peak, pow(out.re[i], 2));
	}
	assert_float_equal(kernels->fft_peak(&fft, in, &filter, true, INFINITY, bench.work), peak,
			   peak * 1e-6);
	finish(&bench, size);
}

static void filters_on_the_way_in(void **state)
{
	static const uint32_t sizes[] = { 11, 37, 64, 77, 127, 296 };

	for (size_t i = 0; i < DP_COUNT(sizes); i++) {
		check_filter(*state, sizes[i], DP_SELECT);
		check_filter(*state, sizes[i], DP_TURN);
	}
}

static void every_size_of_grid(void **state)
{
	for (uint32_t size = CREST_MIN_FFT; size <= CREST_MAX_FFT; size++)
		if (dp_fft_is_fast(size))
			check_dft(*state, size);
}

static void sizes_with_other_primes(void **state)
{
	static const uint32_t long_ones[] = { 961, 1702, 3276, 27265, 32749, 65521, 65535 };

	for (uint32_t size = 1; size <= 130; size++)
		check_dft(*state, size);
	for (size_t i = 0; i < DP_COUNT(long_ones); i++)
		check_dft(*state, long_ones[i]);
}

static void columns_of_a_matrix(void **state)
{
	for (uint32_t rows = 1; rows <= 36; rows++) {
		for (uint32_t width = 1; width < 40; width += 5) {
			struct dp_column column;
			struct dp_vec in, out;
			struct bench bench;

			start(&bench, *state);
			assert_true(dp_column_plan(&bench.arena, &column, rows));
			planned(&bench);
			in = noise(&bench, rows * width);
			out = noise(&bench, rows * width);
			bench.arena.kernels->columns(&column, out, in, width, bench.work);
			for (uint32_t i = 0; i < rows * width; i++)
				compare(&bench, at(out, i),
					direct(dp_from(in, i % width), rows, width, i / width));
			finish(&bench, rows);
		}
	}
}

static void check_synthesis(const struct dp_kernels *kernels, int32_t fft, uint32_t oversample,
			    int32_t low, int32_t high)
{
	uint32_t size = fft * oversample;
	const struct dp_band band = { fft, low, high, .scale = 1 / sqrt(fft) };
	struct dp_complex *samples;
	double peak = 0;
	struct dp_vec spectrum, back;
	struct dp_synth synth;
	struct bench bench;
	float *wave, highest;

	start(&bench, kernels);
	assert_true(dp_synth_plan(&bench.arena, &synth, &band, oversample));
	planned(&bench);
	spectrum = noise(&bench, fft);
	back = noise(&bench, fft);
	wave = dirty(&bench, dp_synth_bytes(&bench.arena, &synth));
	samples = dirty(&bench, dp_padded(size) * sizeof(*samples));
	highest = kernels->synthesise(&synth, wave, spectrum);
	kernels->analyse(&synth, back, wave, 0.5f / oversample, bench.work);
	kernels->interleave(&synth, wave, 1, 1, samples);

	for (int32_t k = low; k <= high; k += spacing(high - low))
		compare(&bench, 2 * at(back, (k + fft) % fft), at(spectrum, (k + fft) % fft));
	for (int64_t t = 0; t < size; t += spacing(size)) {
		double complex sum = 0, step = turn(t, size), root = turn(low * t, size);

		for (int32_t k = low; k <= high; k++, root *= step)
			sum += at(spectrum, (k + fft) % fft) * root;
		compare(&bench, samples[t].re + I * samples[t].im, sum / sqrt(fft));
	}
	for (uint32_t t = 0; t < size; t++)
		peak = fmax(peak, pow(hypot((double)samples[t].re, samples[t].im), 2));
	assert_float_equal(highest, peak, peak * 1e-6);
	finish(&bench, size);
}

static void oversampled_blocks(void **state)
{
	static const int32_t sizes[] = { 8,  9,	  11,  12,  25,	 37,   45,   64,
					 77, 127, 300, 592, 624, 1536, 2048, 32768 };
	static const uint32_t factors[] = { 1, 2, 3, 4, 7, 8, 31, 32 };

	for (size_t i = 0; i < DP_COUNT(sizes); i++) {
		for (size_t j = 0; j < DP_COUNT(factors); j++) {
			int32_t n = sizes[i];

			if (n * factors[j] > 2 * CREST_MAX_FFT)
				continue;
			check_synthesis(*state, n, factors[j], -(n / 2), (n - 1) / 2);
			check_synthesis(*state, n, factors[j], -n / 3, n / 4);
			check_synthesis(*state, n, factors[j], 2, 3);
			check_synthesis(*state, n, factors[j], -3, -3);
		}
	}
}

static void the_longest_blocks(void **state)
{
	check_synthesis(*state, 41472, 4, -12150, 12150);
	check_synthesis(*state, 65521, 4, -32760, 32760);
	check_synthesis(*state, 65536, 1, -32768, 32767);
	check_synthesis(*state, 65536, 4, -20000, 20000);
}

static void slow_sizes_weigh_more(void **state)
{
	(void)state;
	for (uint32_t size = CREST_MIN_FFT; size <= CREST_MAX_FFT; size++)
		assert_in_range(dp_fft_weight(size), 1, dp_fft_is_fast(size) ? 1 : 5);
	assert_int_equal(dp_fft_weight(624), 2);
	assert_int_equal(dp_fft_weight(31 * 31 * 31), 5);
	assert_int_equal(dp_fft_weight(65521), 5);
}

static void the_longest_convolution_fits(void **state)
{
	struct dp_transform *transform = dp_transform_new(65521 * CREST_MAX_OVERSAMPLE);

	(void)state;
	assert_non_null(transform);
	dp_transform_free(transform);
}

static void by_itself_in_both_directions(void **state)
{
	enum { SIZE = 74, TONE = 5 };
	struct dp_transform *transform = dp_transform_new(SIZE);
	float complex values[SIZE] = { [TONE] = I };

	(void)state;
	assert_null(dp_transform_new(0));
	assert_null(dp_transform_new(DP_MAX_TRANSFORM + 1));
	assert_non_null(transform);
	dp_transform_run(transform, (float *)values, (float *)values, true);
	for (int i = 0; i < SIZE; i++)
		assert_true(cabs(values[i] - I * turn(TONE * i, SIZE)) < 1e-5);
	dp_transform_run(transform, (float *)values, (float *)values, false);
	for (int i = 0; i < SIZE; i++)
		assert_true(cabs(values[i] / SIZE - (i == TONE ? I : 0)) < 1e-5);
	dp_transform_free(transform);
}

/* clang-format off */
#define AT_LEVEL(test, level) \
	{ .name = #test " " #level, .test_func = test, .initial_state = (void *)kernels_##level }
/* clang-format on */
#define ALL_TESTS(level)                                                                     \
	AT_LEVEL(every_size_of_grid, level), AT_LEVEL(sizes_with_other_primes, level),       \
		AT_LEVEL(columns_of_a_matrix, level), AT_LEVEL(oversampled_blocks, level),   \
		AT_LEVEL(filters_on_the_way_in, level), AT_LEVEL(the_longest_blocks, level), \
		AT_LEVEL(slices_of_any_number, level)

int main(void)
{
	const struct dp_kernels *kernels_generic = &dp_kernels_generic;
	const struct dp_kernels *kernels_wide = &dp_kernels_wide;
	const struct dp_kernels *kernels_avx2 = dp_simd_kernels(CREST_SIMD_AVX2);
	const struct dp_kernels *kernels_avx512 = dp_simd_kernels(CREST_SIMD_AVX512);
	const struct CMUnitTest all[] = { AT_LEVEL(by_itself_in_both_directions, generic),
					  AT_LEVEL(the_longest_convolution_fits, generic),
					  AT_LEVEL(slow_sizes_weigh_more, generic),
					  ALL_TESTS(generic),
					  ALL_TESTS(wide),
					  ALL_TESTS(avx2),
					  ALL_TESTS(avx512) };
	size_t count = 0;

	while (count < DP_COUNT(all) && all[count].initial_state)
		count++;
	return _cmocka_run_group_tests("fft", all, count, NULL, NULL);
}

// SPDX-License-Identifier: MIT
/*
 * The yardstick of `crest cfr`: one pass of clipping, whose error FFTW filters by overlap-save.
 *
 *   clipper LEVEL_DB WIDTH <in.cf32 >out.cf32
 *
 * WIDTH is the share of the rate around DC that keeps its error. The CPU seconds, without the
 * planning, go to standard error.
 */
#include <complex.h>
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SIZE 4096
#define RIM 512
#define FRESH (SIZE - 2 * RIM)

static _Alignas(64) float complex held[SIZE], cut[SIZE], bins[SIZE];
static _Alignas(64) float response[SIZE];

static void clip(float level)
{
	for (size_t i = 0; i < SIZE; i++) {
		float re = crealf(held[i]), im = cimagf(held[i]);
		float share = fminf(level / sqrtf(re * re + im * im + 1e-30f) - 1, 0);

		cut[i] = re * share + im * share * I;
	}
}

int main(int argc, char **argv)
{
	fftwf_plan there = fftwf_plan_dft_1d(SIZE, cut, bins, FFTW_FORWARD, FFTW_MEASURE);
	fftwf_plan back = fftwf_plan_dft_1d(SIZE, bins, cut, FFTW_BACKWARD, FFTW_MEASURE);
	clock_t start = clock();
	float level;

	if (argc != 3) {
		fputs("usage: clipper LEVEL_DB WIDTH <in.cf32 >out.cf32\n", stderr);
		return 2;
	}
	level = powf(10, strtof(argv[1], NULL) / 20);
	for (int bin = 0; bin <= strtod(argv[2], NULL) * SIZE / 2 && bin <= SIZE / 2; bin++)
		response[bin] = response[(SIZE - bin) % SIZE] = 1.0f / SIZE;
	while (fread(held + SIZE - FRESH, sizeof(*held), FRESH, stdin) == FRESH) {
		clip(level);
		fftwf_execute(there);
		for (size_t i = 0; i < SIZE; i++)
			bins[i] *= response[i];
		fftwf_execute(back);
		for (size_t i = RIM; i < SIZE - RIM; i++)
			cut[i] += held[i];
		fwrite(cut + RIM, sizeof(*cut), FRESH, stdout);
		memcpy(held, held + FRESH, (SIZE - FRESH) * sizeof(*held));
	}
	fprintf(stderr, "%f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
	return 0;
}

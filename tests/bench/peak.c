// SPDX-License-Identifier: MIT
/* peak SECONDS: the floating-point operations a second of one core that only multiplies and adds. */
#include <stdio.h>
#include <stdlib.h>

#include "now.h"

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX__)
#define LANES 8
#else
#define LANES 4
#endif
#define CHAINS 12 /* enough to hide each one's latency, and few enough for the registers */
#define STEPS 10000

typedef float vector __attribute__((vector_size(LANES * sizeof(float))));

int main(int argc, char **argv)
{
	double start = now(), seconds = argc == 2 ? strtod(argv[1], NULL) : 1, operations = 0;
	volatile float half = 0.5f, kept;
	vector chains[CHAINS], factor = (vector){ 0 } + half;

	for (int i = 0; i < CHAINS; i++)
		chains[i] = factor * half + (float)i;
	do {
		for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 16
			for (int i = 0; i < CHAINS; i++)
				chains[i] = chains[i] * factor + factor;
		}
		operations += 2.0 * LANES * CHAINS * STEPS;
	} while (now() - start < seconds);
	for (int i = 1; i < CHAINS; i++)
		chains[0] += chains[i];
	kept = chains[0][0];
	printf("%.0f\n", operations / (now() - start));
	return !kept;
}
